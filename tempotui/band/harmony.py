"""The notes that suit a bar's chords and the key, for a bass line or a lick."""

import itertools
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from functools import lru_cache

from tempotui.band.patterns import Cell
from tempotui.music.drum_loop import Stroke
from tempotui.music.harmony.chords import MAJOR, MINOR, NO_CHORD, TONIC, Chord
from tempotui.music.harmony.form import Chart, Place

MIXOLYDIAN = (0, 2, 4, 5, 7, 9, 10)
DORIAN = (0, 2, 3, 5, 7, 9, 10)
LYDIAN = (0, 2, 4, 6, 7, 9, 11)
MINOR_SEVENTH = 10  # semitones
BELOW = -1
ABOVE = 1
# These are symbols of a melody. The other digits are degrees of the chord.
ROOT = "1"
OCTAVE = "8"
LOW_FIFTH = "v"
COMING_ROOT = ">"
LEADING = {"u": BELOW, "d": ABOVE}  # Each leads into the next note from this side.


def tonic_of(chart: Chart) -> Chord:
    """The chart's own one chord, or a plain triad if it has none."""
    for chord in _chords_of(chart):
        if chord.root == chord.bass == TONIC:
            return chord
    return Chord(TONIC, "m", (3, 7), TONIC) if chart.key.minor else Chord(TONIC, "", (4, 7), TONIC)


def final_chord(place: Place) -> Chord:
    """The chord to end on: the last of the song's ending, if it has come to that, or else the tonic."""
    chart = place.chart
    if chart.ending and place.is_last_chorus and chart.numbers[-1] in (place.bar, place.next_bar):
        last = chart.ending[-1].chords[-1]
        if last != NO_CHORD:
            return last
    return tonic_of(chart)


@lru_cache(maxsize=4)
def scale_of(chart: Chart) -> frozenset[int]:
    """The pitch classes of the mode that holds most of its chords, since a key's name does not tell that."""
    notes: Counter[int] = Counter()
    for chord in _chords_of(chart):
        notes.update((chord.root.semitones + interval) % 12 for interval in (0, *chord.tones[:3]))
    modes = (MINOR, DORIAN) if tonic_of(chart).is_minor else (MAJOR, MIXOLYDIAN, LYDIAN)
    mode = max(modes, key=lambda steps: sum(notes[step] for step in steps))
    return frozenset((chart.key.pitch_class + step) % 12 for step in mode)


def _chords_of(chart: Chart) -> Iterable[Chord]:
    return (chord for bar in chart.bars for chord in bar.chords if chord != NO_CHORD)


def _pitch_classes(root: int, tones: tuple[int, ...]) -> set[int]:
    return {(root + interval) % 12 for interval in (0, *tones)}


@lru_cache(maxsize=64)
def _scale_over(root: int, tones: tuple[int, ...], key_scale: frozenset[int]) -> frozenset[int]:
    own = _pitch_classes(root, tones)
    borrowed = own - key_scale
    rubbing = {(tone + side) % 12 for tone in borrowed for side in (BELOW, ABOVE)}
    return (key_scale - rubbing) | own


class Harmony:
    """One bar of a chart. Positions count from its bar line."""

    def __init__(self, place: Place, beats: int, chromatic: bool, is_last: bool) -> None:
        """After a bar that `is_last` comes the final chord."""
        chart = place.chart
        self.key = chart.key
        self.beats = beats
        self._chromatic = chromatic
        next_bar = None if is_last else place.next_bar
        next_chord = final_chord(place) if next_bar is None else chart.bar(next_bar).chords[0]
        if next_bar == 0 and next_chord != NO_CHORD:  # The next chorus may be in another key.
            next_chord = next_chord.raised(self.key.degree_of(place.key_in(1)))
        self._chords = (*chart.chords(place.bar, beats), next_chord)  # one for each beat, and one more
        self._scale = scale_of(chart)
        self._silent_beats = [beat for beat, chord in enumerate(self._chords) if chord == NO_CHORD]
        changes = [beat for beat in range(1, beats) if self._chords[beat] != self._chords[beat - 1]]
        # These are the beats of each chord.
        self.spans = [range(start, stop) for start, stop in itertools.pairwise([0, *changes, beats])]

    def sounding(self, strokes: Iterable[Stroke]) -> list[Stroke]:
        """The strokes, less whatever falls where there is no chord."""
        if not self._silent_beats:
            return list(strokes)
        kept = []
        for stroke in strokes:
            silences = (beat for beat in self._silent_beats if beat >= int(stroke.position))
            silence = min(silences, default=math.inf)
            if silence > stroke.position:
                kept.append(stroke.no_longer_than(silence - stroke.position))
        return kept

    def chord_at(self, position: float) -> Chord:
        return self._chords[int(position)]

    def coming(self, position: float) -> Chord:
        """The chord on the next beat, or this one if that has none."""
        following = self._chords[int(position) + 1]
        return self.chord_at(position) if following == NO_CHORD else following

    def begins_chord(self, position: float) -> bool:
        """Whether a position is the bar line or a change of chord."""
        return any(position == span.start for span in self.spans)

    def end_of(self, position: float) -> int:
        """Where the chord at this position gives way, or the bar ends."""
        return next(span.stop for span in self.spans if math.floor(position) in span)

    def is_chromatic(self, chord: Chord) -> bool:
        """Whether passing notes may leave the key. Under plain triads they would sound wrong."""
        return self._chromatic and len(chord.tones) > 2

    def tones(self, chord: Chord) -> set[int]:
        """A chord's pitch classes."""
        return _pitch_classes(self.key.pitch_of(chord.root), chord.tones)

    def scale(self, chord: Chord) -> frozenset[int]:
        """A chord's pitch classes, and those of the key that do not rub against a borrowed one."""
        return _scale_over(self.key.pitch_of(chord.root), chord.tones, self._scale)

    def bass_of(self, chord: Chord, lowest: int) -> int:
        """The pitch of a chord's bass note, in the octave from `lowest`."""
        return lowest + (self.key.pitch_of(chord.bass) - lowest) % 12

    def degree(self, chord: Chord, symbol: str, lowest: int) -> int:
        """The pitch for a degree of a chord. One that does not suit gives way to a note of the chord."""
        if symbol == ROOT:
            return self.bass_of(chord, lowest)
        if symbol == OCTAVE:
            return self.bass_of(chord, lowest) + 12
        root = lowest + (self.key.pitch_of(chord.root) - lowest) % 12
        third, fifth, *upper = chord.tones
        seventh = upper[0] if upper else MINOR_SEVENTH
        low_fifth = fifth - 12 if root + fifth - 12 >= lowest else fifth
        intervals_by_preference = {
            "2": (2, third),
            "3": (third or fifth,),
            "4": (5, fifth),
            "5": (fifth,),
            "6": (9, MINOR_SEVENTH, 12),
            "7": (seventh, 12),
            "9": (14, 12),
            LOW_FIFTH: (low_fifth,),
        }
        scale = self.scale(chord)
        pitches = (root + interval for interval in intervals_by_preference[symbol])
        return next(pitch for pitch in pitches if pitch % 12 in scale)

    def neighbour(self, chord: Chord, goal: int, side: int) -> int:
        """The note that leads into the pitch `goal` from one side, which is BELOW or ABOVE."""
        near = (goal + side * step for step in range(1, 13))
        return next(pitch for pitch in near if self.is_chromatic(chord) or pitch % 12 in self.scale(chord))

    def line(self, cells: Sequence[Cell], lowest: int) -> list[int]:
        """A pitch for each cell of a melody, whose roots lie in the octave from `lowest`."""
        pitches = []
        following = self.bass_of(self._chords[-1], lowest)
        for cell in reversed(cells):  # A note may depend on the next.
            following = self._pitch_of(cell, following, lowest)
            pitches.append(following)
        return pitches[::-1]

    def _pitch_of(self, cell: Cell, following: int, lowest: int) -> int:
        chord = self.chord_at(cell.position)
        if cell.symbol in LEADING:
            pitch = self.neighbour(chord, following, LEADING[cell.symbol])
            return pitch + 12 if pitch < lowest else pitch
        if cell.symbol == COMING_ROOT:
            return self.bass_of(self.coming(cell.position), lowest)
        return self.degree(chord, cell.symbol, lowest)

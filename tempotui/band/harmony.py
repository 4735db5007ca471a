"""The notes that suit a bar's chords and the key, for a bass line or a lick."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import lru_cache

from tempotui.band.patterns import Cell
from tempotui.music.drum_loop import Stroke
from tempotui.music.harmony.chords import MAJOR, MINOR, NO_CHORD, TONIC, Chord
from tempotui.music.harmony.form import Chart

MIXOLYDIAN = (0, 2, 4, 5, 7, 9, 10)
DORIAN = (0, 2, 3, 5, 7, 9, 10)
LYDIAN = (0, 2, 4, 6, 7, 9, 11)
LEADING = {"u": -1, "d": 1}  # the symbols that lead into the next note, and the side that each comes from


def tonic_of(chart: Chart) -> Chord:
    """The chart's own one chord, if it has one."""
    chords = (
        chord
        for bar in chart.bars
        for chord in bar
        if chord.root == chord.bass == TONIC and chord != NO_CHORD
    )
    return next(chords, Chord(TONIC, "m" * chart.key.minor, (4 - chart.key.minor, 7), TONIC))


@lru_cache(maxsize=4)
def scale_of(chart: Chart) -> frozenset[int]:
    """The pitch classes of the mode that holds most of its chords, since a key's name does not tell that."""
    notes = Counter(
        (chord.root.semitones + up) % 12
        for bar in chart.bars
        for chord in bar
        if chord != NO_CHORD
        for up in (0, *chord.tones[:3])
    )
    modes = (MINOR, DORIAN) if tonic_of(chart).is_minor else (MAJOR, MIXOLYDIAN, LYDIAN)
    mode = max(modes, key=lambda steps: sum(notes[step] for step in steps))
    return frozenset((chart.key.pitch_class + step) % 12 for step in mode)


class Harmony:
    """One bar of a chart. Positions count from its bar line."""

    def __init__(self, chart: Chart, bar: int, beats: int, chromatic: bool, is_last: bool) -> None:
        """After a bar that `is_last` comes the final chord."""
        self.key = chart.key
        self.beats = beats
        self._chromatic = chromatic
        tonic = tonic_of(chart)
        self._chords = (*chart.chords(bar, beats), tonic if is_last else chart.chords(bar + 1, beats)[0])
        self._scale = scale_of(chart)

    def sounding(self, strokes: Iterable[Stroke]) -> list[Stroke]:
        """The strokes, less whatever falls where there is no chord."""
        silent = [beat for beat, chord in enumerate(self._chords) if chord == NO_CHORD]
        ends = (
            (s, min((beat for beat in silent if beat >= int(s.position)), default=math.inf)) for s in strokes
        )
        return [replace(s, beats=min(s.beats, end - s.position)) for s, end in ends if end > s.position]

    def chord_at(self, position: float) -> Chord:
        return self._chords[int(position)]

    def coming(self, position: float) -> Chord:
        """The chord on the next beat, or this one if that has none."""
        following = self._chords[int(position) + 1]
        return self.chord_at(position) if following == NO_CHORD else following

    def spans(self) -> Iterator[range]:
        """The beats of each chord."""
        starts = [
            beat for beat in range(self.beats) if not beat or self._chords[beat] != self._chords[beat - 1]
        ]
        return map(range, starts, [*starts[1:], self.beats])

    def end_of(self, position: float) -> int:
        """Where the chord at this position gives way, or the bar ends."""
        return next(span.stop for span in self.spans() if math.floor(position) in span)

    def is_chromatic(self, chord: Chord) -> bool:
        """Whether passing notes may leave the key. Under plain triads they would sound wrong."""
        return self._chromatic and len(chord.tones) > 2

    def tones(self, chord: Chord) -> set[int]:
        """Its pitch classes."""
        return {(self.key.pitch_of(chord.root) + up) % 12 for up in (0, *chord.tones)}

    def scale(self, chord: Chord) -> set[int]:
        """The chord's pitch classes, and those of the key that do not rub against a borrowed one."""
        tones = self.tones(chord)
        return tones | self._scale - {(tone + side) % 12 for tone in tones - self._scale for side in (-1, 1)}

    def bass_of(self, chord: Chord, lowest: int) -> int:
        return lowest + (self.key.pitch_of(chord.bass) - lowest) % 12

    def degree(self, chord: Chord, symbol: str, lowest: int) -> int:
        """The pitch for a degree of a chord. One that does not suit gives way to a note of the chord."""
        if symbol in "18":
            return self.bass_of(chord, lowest) + 12 * (symbol == "8")
        root = lowest + (self.key.pitch_of(chord.root) - lowest) % 12
        scale = self.scale(chord)
        third, fifth, seventh = (*chord.tones, 10)[:3]
        choices = {
            "2": (2, third), "3": (third or fifth,), "4": (5, fifth), "5": (fifth,), "6": (9, 10, 12),
            "7": (seventh, 12), "9": (14, 12), "v": (fifth - 12 * (root + fifth - 12 >= lowest),),
        }[symbol]  # fmt: skip
        return next(root + up for up in choices if (root + up) % 12 in scale)

    def neighbour(self, chord: Chord, goal: int, side: int) -> int:
        """The note that leads into the pitch `goal`, from below if `side` is -1 and from above if it is 1."""
        near = (goal + side * step for step in range(1, 13))
        return next(pitch for pitch in near if self.is_chromatic(chord) or pitch % 12 in self.scale(chord))

    def line(self, cells: Sequence[Cell], lowest: int) -> list[int]:
        """A pitch for each cell of a melody, whose roots lie in the octave from `lowest`."""
        pitches = [self.bass_of(self._chords[-1], lowest)]
        for position, symbol, _ in reversed(cells):  # backwards, since a note may depend on the next
            chord = self.chord_at(position)
            if symbol in LEADING:
                pitch = self.neighbour(chord, pitches[-1], LEADING[symbol])
                pitches.append(pitch + 12 * (pitch < lowest))
            elif symbol == ">":
                pitches.append(self.bass_of(self.coming(position), lowest))
            else:
                pitches.append(self.degree(chord, symbol, lowest))
        return pitches[:0:-1]

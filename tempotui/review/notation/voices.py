"""Sharing the notes out among parts, staves and voices."""

import itertools
import math
import statistics
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction

from tempotui.music.notes import Note
from tempotui.review.sheet import HALF, SWUNG, Sheet, Tone

MIDDLE_C = 60
CROSSING = 5  # semitones: a line that moves no further, and stays as near to middle C, keeps to its staff
GUITAR = range(40, 72)  # its first few positions
STRUM = 0.09  # seconds after its chord within which a stray note is part of it; later, it is a grace note
CHORDAL = 1.2  # notes to an attack, from which music may need two staves


class Clef(StrEnum):
    TREBLE = "treble"
    TENOR = "tenor"  # the treble clef, sounding an octave lower
    BASS = "bass"
    DRUMS = "drums"
    TAPS = "taps"


@dataclass(frozen=True)
class WrittenChord:
    start: Fraction
    end: Fraction
    notes: tuple[Note, ...]
    graces: tuple[Note, ...] = ()


@dataclass(frozen=True)
class Staff:
    clef: Clef
    voices: tuple[tuple[WrittenChord, ...], ...]  # the moving one, then any notes held through it


Staves = tuple[Staff, ...]  # of one part
_Placed = tuple[Fraction, Tone, bool]  # with its start, and whether it is a grace note


def arrange(sheet: Sheet) -> list[Staves]:
    """A part each for the pitched notes, the drums and the taps. Swung eighths are written straight."""
    kinds: dict[Clef | None, list[_Placed]] = defaultdict(list)
    struck = -math.inf
    for attack in sheet.attacks:
        grace = attack.stray and attack.time - struck > STRUM and struck > -math.inf
        struck = struck if attack.stray else attack.time
        for tone in attack.tones:
            kind = Clef.TAPS if tone.note.pitch is None else Clef.DRUMS if tone.note.is_drum else None
            kinds[kind].append((attack.position, tone, grace))
    parts = [_hands(kinds[None])] if kinds[None] else []
    parts += [[(clef, kinds[clef])] for clef in (Clef.DRUMS, Clef.TAPS) if kinds[clef]]
    return [tuple(_staff(clef, placed, sheet.swung) for clef, placed in part) for part in parts]


def _hands(placed: Sequence[_Placed]) -> list[tuple[Clef, Sequence[_Placed]]]:
    pitches = sorted(tone.note.pitch or 0 for _, tone, _ in placed)
    low, high = pitches[len(pitches) // 20], pitches[-1 - len(pitches) // 20]
    if low >= MIDDLE_C - 5:
        return [(Clef.TREBLE, placed)]
    if high <= MIDDLE_C + 2:
        return [(Clef.BASS, placed)]
    is_line = len(placed) < CHORDAL * len({start for start, _, _ in placed}) and high - low <= 30
    if is_line or (pitches[0] in GUITAR and high in GUITAR):
        return [(Clef.TENOR if statistics.median(pitches) < MIDDLE_C + 5 else Clef.TREBLE, placed)]
    hands: dict[Clef, list[_Placed]] = {Clef.TREBLE: [], Clef.BASS: []}
    clef, line = Clef.TREBLE, math.inf  # the staff of the last note, and its pitch if it was struck alone
    for _, group in itertools.groupby(placed, lambda item: item[0]):
        chord = list(group)
        for item in chord:
            pitch = item[1].note.pitch or 0
            if len(chord) > 1 or max(abs(pitch - line), abs(pitch - MIDDLE_C)) > CROSSING:
                clef = Clef.TREBLE if pitch >= MIDDLE_C else Clef.BASS
            hands[clef].append(item)
        line = pitch if len(chord) == 1 else math.inf
    return list(hands.items())


def _staff(clef: Clef, placed: Sequence[_Placed], swung: bool) -> Staff:
    tones: dict[Fraction, list[Tone]] = defaultdict(list)
    graces: dict[Fraction, list[Note]] = defaultdict(list)
    waiting: list[_Placed] = []
    for start, tone, grace in placed:
        if grace:
            waiting.append((start, tone, grace))
        else:
            tones[start].append(tone)
            graces[start] += [waited.note for _, waited, _ in waiting]
            waiting = []
    for start, tone, _ in waiting:  # with nothing to lead to
        tones[start].append(tone)

    moving: list[WrittenChord] = []
    held: list[WrittenChord] = []
    starts = sorted(tones)
    for start, following in zip(starts, [*starts[1:], None], strict=False):
        free = not held or held[-1].end <= start
        long = [t for t in tones[start] if free and following is not None and t.end >= following + 1]
        short = [tone for tone in tones[start] if tone not in long]
        if long:
            held.append(_chord(start, long, min(t.end for t in long), [] if short else graces[start]))
        if short:
            end = max(tone.end for tone in short)
            moving.append(
                _chord(start, short, end if following is None else min(end, following), graces[start])
            )
    voices = [moving, held] if held else [moving]
    return Staff(clef, tuple(tuple(_tidied(voice, swung)) for voice in voices))


def _chord(start: Fraction, tones: Sequence[Tone], end: Fraction, graces: Sequence[Note]) -> WrittenChord:
    notes = {tone.note.pitch or 0: tone.note for tone in tones}
    return WrittenChord(start, end, tuple(notes[pitch] for pitch in sorted(notes)), tuple(graces))


def _tidied(voice: Sequence[WrittenChord], swung: bool) -> Iterator[WrittenChord]:
    """The voice as it is written.

    No beat is divided finely just for a note's end, and a beat that only swings is made straight.
    """
    parts: dict[int, set[Fraction]] = defaultdict(lambda: {Fraction(0)})
    for chord in voice:
        parts[math.floor(chord.start)].add(chord.start % 1)

    def written(position: Fraction) -> Fraction:
        beat, part = divmod(position, 1)
        if swung and parts[beat] <= {0, SWUNG}:
            return beat + (Fraction(0) if part == 0 else HALF if part <= SWUNG else Fraction(1))
        division = math.lcm(*(start.denominator for start in parts[beat]))
        if division == 1 and part.denominator <= 3:
            return position
        return beat + Fraction(math.ceil(part * max(2, division)), max(2, division))

    return (replace(chord, start=written(chord.start), end=written(chord.end)) for chord in voice)

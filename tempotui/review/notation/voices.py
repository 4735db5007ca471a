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
from tempotui.music.written.sheet import Sheet, Tone
from tempotui.review.notation.fingering import can_be_held
from tempotui.review.notation.hands import MIDDLE_C, splits_for
from tempotui.review.notation.repeated_figures import respelt
from tempotui.review.sheet_writer import HALF, SWUNG

GUITAR = range(40, 85)
STRUMMED = 0.97  # the share of the chords that a guitar must be able to hold, for them to be written as its
DOUBLE_STOP = 0.1  # seconds for which two notes of a single line must sound together, to be written so
STRUM = 0.09  # seconds after its chord within which a stray note is part of it; later, it is a grace note


class Clef(StrEnum):
    TREBLE = "treble"
    TENOR = "tenor"  # the treble clef, sounding an octave lower
    BASS = "bass"
    DRUMS = "drums"
    TAPS = "taps"
    TAB = "tab"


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
    kinds = _by_kind(sheet)
    parts = list[Staves]()
    if pitched := kinds[None]:
        if clef := _single_clef(pitched, sheet.is_line):
            parts.append((Staff(clef, (_one_voice(pitched, sheet),)),))
        else:
            parts.append(tuple(_staff(clef, placed, sheet.swung) for clef, placed in _hands(pitched)))
    return parts + [
        (_staff(clef, kinds[clef], sheet.swung),) for clef in (Clef.DRUMS, Clef.TAPS) if kinds[clef]
    ]


def guitar_voice(sheet: Sheet) -> tuple[WrittenChord, ...]:
    """All the pitched notes as one voice, whatever played them."""
    return _one_voice(_by_kind(sheet)[None], sheet)


def _by_kind(sheet: Sheet) -> dict[Clef | None, list[_Placed]]:
    """The notes of the drums and of the taps under their clefs, and the pitched ones under None."""
    kinds: dict[Clef | None, list[_Placed]] = defaultdict(list)
    struck = -math.inf
    for attack in respelt(sheet):
        grace = attack.stray and attack.time - struck > STRUM and struck > -math.inf
        struck = struck if attack.stray else attack.time
        for tone in attack.tones:
            kind = Clef.TAPS if tone.note.pitch is None else Clef.DRUMS if tone.note.is_drum else None
            kinds[kind].append((attack.position, tone, grace))
    return kinds


def _chords_of(placed: Sequence[_Placed]) -> list[list[_Placed]]:
    return [list(group) for _, group in itertools.groupby(placed, lambda item: item[0])]


def _pitches(placed: Sequence[_Placed]) -> list[int]:
    return sorted(tone.note.pitch or 0 for _, tone, _ in placed)


def _usual_range(placed: Sequence[_Placed]) -> tuple[int, int]:
    """The lowest and the highest pitch, but for a twentieth of the notes at each end."""
    pitches = _pitches(placed)
    return pitches[len(pitches) // 20], pitches[-1 - len(pitches) // 20]


def _single_clef(placed: Sequence[_Placed], is_line: bool) -> Clef | None:
    """The clef of a line or of a guitar, which are written as one voice. None for a keyboard."""
    low, high = _usual_range(placed)
    if not ((is_line and high - low <= 30) or _is_guitar(placed)) or _is_in_two_parts(placed):
        return None
    if low >= MIDDLE_C - 5:
        return Clef.TREBLE
    if high <= MIDDLE_C + 2 and (is_line or low not in GUITAR):
        return Clef.BASS
    return Clef.TENOR if statistics.median(_pitches(placed)) < MIDDLE_C + 5 else Clef.TREBLE


def _is_in_two_parts(placed: Sequence[_Placed]) -> bool:
    """Whether single notes are often held, one at a time, right through a line that moves."""
    chords = _chords_of(placed)
    held = [
        (start, tone.end)
        for chord, later in zip(chords, chords[2:], strict=False)
        for start, tone, _ in chord
        if tone.end >= later[0][0] + 1
    ]
    in_turn = all(before[1] <= after[0] for before, after in itertools.pairwise(held))
    return in_turn and len(held) >= len(chords) / 8


def _is_guitar(placed: Sequence[_Placed]) -> bool:
    chords = [_pitches(chord) for chord in _chords_of(placed)]
    held = sum(chord[0] in GUITAR and chord[-1] in GUITAR and can_be_held(chord) for chord in chords)
    return held >= STRUMMED * len(chords)


def _hands(placed: Sequence[_Placed]) -> list[tuple[Clef, list[_Placed]]]:
    (low, high), chords = _usual_range(placed), _chords_of(placed)
    if low >= MIDDLE_C - 5:
        return [(Clef.TREBLE, list(placed))]
    if high <= MIDDLE_C + 2:
        return [(Clef.BASS, list(placed))]
    hands: dict[Clef, list[_Placed]] = {Clef.TREBLE: [], Clef.BASS: []}
    for chord, split in zip(chords, splits_for(list(map(_pitches, chords))), strict=True):
        for item in chord:
            hands[Clef.TREBLE if (item[1].note.pitch or 0) >= split else Clef.BASS].append(item)
    return list(hands.items())


def _one_voice(placed: Sequence[_Placed], sheet: Sheet) -> tuple[WrittenChord, ...]:
    """Each note or strum lasts until the next, unless there is a real rest between them."""
    tones, graces = _at_each_start(placed if sheet.is_line else list(_strummed(placed)))
    starts = sorted(tones)
    voice = []
    for start, following in zip(starts, [*starts[1:], None], strict=False):
        its = tones[start]
        if sheet.is_line:  # notes that only follow one another closely are no chord
            slurred = [t for t in its[:-1] if (t.stopped or math.inf) < its[-1].note.time + DOUBLE_STOP]
            its = [t for t in its if t not in slurred]
            graces[start] = graces[start] + [t.note for t in slurred]
        end = max(tone.end for tone in its)
        if following is not None and (end > following or following - end < HALF):
            end = following
        # A strum rings, and needs no more than one tie to say so.
        if not sheet.is_line and end > start // 1 + 1:
            end = min(Fraction(end // 1), _longest_tie(start, sheet.meter.beats))
        voice.append(_chord(start, its, end, graces[start]))
    return tuple(_tidied(voice, sheet.swung))


def _strummed(placed: Sequence[_Placed]) -> Iterator[_Placed]:
    """The strings that a slow strum reaches last go with its first, wherever they were read."""
    strum: list[_Placed] = []
    for start, tone, grace in placed:
        is_tail = strum and tone.note.time - strum[-1][1].note.time < STRUM and start - strum[0][0] < HALF / 2
        if not (is_tail and all(tone.note.pitch != other.note.pitch for _, other, _ in strum)):
            strum = []
        strum.append((strum[0][0], tone, strum[0][2]) if strum else (start, tone, grace))
        yield strum[-1]


def _longest_tie(start: Fraction, beats: int) -> Fraction:
    """Where a chord must end that begins here: with its bar, or with the next if it anticipates that."""
    return Fraction(beats * (math.ceil(start) // beats + 1))


def _at_each_start(
    placed: Sequence[_Placed],
) -> tuple[dict[Fraction, list[Tone]], dict[Fraction, list[Note]]]:
    """The tones that begin at each position, and the grace notes that lead to them."""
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
    return tones, graces


def _staff(clef: Clef, placed: Sequence[_Placed], swung: bool) -> Staff:
    tones, graces = _at_each_start(placed)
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

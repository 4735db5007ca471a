"""Sharing the notes out among parts, staves and voices."""

import itertools
import statistics
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

from tempotui.music.notes import Note
from tempotui.music.written.sheet import Sheet
from tempotui.review.notation.fingering import can_be_held
from tempotui.review.notation.hands import MIDDLE_C, splits_for
from tempotui.review.notation.repeated_figures import respelt
from tempotui.review.notation.written_chords import (
    HELD_THROUGH_BEATS,
    STRUM_GAP_SECONDS,
    PlacedTone,
    Voice,
    moving_and_held_voices,
    one_voice,
)

GUITAR_PITCHES = range(40, 85)
LEAST_GUITAR_SHARE = 0.97  # of the chords, which a guitar must be able to hold for them to be written as its
WIDEST_LINE_SEMITONES = 30  # that is written on one staff
LEAST_HELD_SHARE = 1 / 8  # held notes for each chord, from which the playing is in two parts
LOWEST_TREBLE_PITCH = MIDDLE_C - 5
HIGHEST_BASS_PITCH = MIDDLE_C + 2
LOWEST_TREBLE_MEDIAN = MIDDLE_C + 5  # A wide voice whose median pitch is lower gets the tenor clef.


class Clef(StrEnum):
    TREBLE = "treble"
    TENOR = "tenor"  # the treble clef, sounding an octave lower
    BASS = "bass"
    DRUMS = "drums"
    TAPS = "taps"
    TAB = "tab"


@dataclass(frozen=True)
class Staff:
    clef: Clef
    voices: tuple[Voice, ...]  # the moving one, then any notes held through it


Staves = tuple[Staff, ...]  # of one part


def arrange(sheet: Sheet) -> list[Staves]:
    """Write a part each for the pitched notes, the drums and the taps. Swung eighths are written straight."""
    by_clef = _by_clef(sheet)
    parts: list[Staves] = []
    if pitched := by_clef[None]:
        parts.append(_pitched_part(pitched, sheet))
    for clef in (Clef.DRUMS, Clef.TAPS):
        if by_clef[clef]:
            staff = Staff(clef, moving_and_held_voices(by_clef[clef], sheet.swung))
            parts.append((staff,))
    return parts


def guitar_voice(sheet: Sheet) -> Voice:
    """Write all the pitched notes as one voice, whatever played them."""
    return one_voice(_by_clef(sheet)[None], sheet)


def _by_clef(sheet: Sheet) -> dict[Clef | None, list[PlacedTone]]:
    """The notes of the drums and of the taps under their clefs, and the pitched ones under None."""
    by_clef: dict[Clef | None, list[PlacedTone]] = defaultdict(list)
    last_struck = None  # the time of the latest attack that was no stray
    for attack in respelt(sheet):
        if not attack.stray:
            last_struck = attack.time
        # A stray is part of the chord before it, unless it comes too late for that.
        is_grace = last_struck is not None and attack.time - last_struck > STRUM_GAP_SECONDS
        for tone in attack.tones:
            by_clef[_unpitched_clef(tone.note)].append(PlacedTone(attack.position, tone, is_grace))
    return by_clef


def _unpitched_clef(note: Note) -> Clef | None:
    if note.pitch is None:
        return Clef.TAPS
    return Clef.DRUMS if note.is_drum else None


def _pitched_part(placed: Sequence[PlacedTone], sheet: Sheet) -> Staves:
    """Write a line or a guitar as one voice, and a keyboard with a staff for each hand."""
    low, high = _usual_range(placed)
    is_narrow_line = sheet.is_line and high - low <= WIDEST_LINE_SEMITONES
    if (is_narrow_line or _is_guitar(placed)) and not _is_in_two_parts(placed):
        staff = Staff(_single_clef(placed, sheet.is_line), (one_voice(placed, sheet),))
        return (staff,)
    hands = _hands(placed)
    return tuple(Staff(clef, moving_and_held_voices(hand, sheet.swung)) for clef, hand in hands.items())


def _chords_of(placed: Sequence[PlacedTone]) -> list[list[PlacedTone]]:
    return [list(chord) for _, chord in itertools.groupby(placed, lambda each: each.start)]


def _pitches(placed: Sequence[PlacedTone]) -> list[int]:
    return sorted(each.pitch for each in placed)


def _usual_range(placed: Sequence[PlacedTone]) -> tuple[int, int]:
    """The lowest and the highest pitch, but for a twentieth of the notes at each end."""
    pitches = _pitches(placed)
    outliers = len(pitches) // 20
    return pitches[outliers], pitches[-1 - outliers]


def _single_clef(placed: Sequence[PlacedTone], is_line: bool) -> Clef:
    low, high = _usual_range(placed)
    if low >= LOWEST_TREBLE_PITCH:
        return Clef.TREBLE
    if high <= HIGHEST_BASS_PITCH and (is_line or low not in GUITAR_PITCHES):
        return Clef.BASS
    return Clef.TENOR if statistics.median(_pitches(placed)) < LOWEST_TREBLE_MEDIAN else Clef.TREBLE


def _is_in_two_parts(placed: Sequence[PlacedTone]) -> bool:
    """Whether single notes are often held, one at a time, right through a line that moves."""
    chords = _chords_of(placed)
    held = []
    for chord, next_but_one in zip(chords, chords[2:], strict=False):
        held += [each for each in chord if each.tone.end >= next_but_one[0].start + HELD_THROUGH_BEATS]
    in_turn = all(before.tone.end <= after.start for before, after in itertools.pairwise(held))
    return in_turn and len(held) >= LEAST_HELD_SHARE * len(chords)


def _is_guitar(placed: Sequence[PlacedTone]) -> bool:
    chords = [_pitches(chord) for chord in _chords_of(placed)]
    in_range = (chord for chord in chords if chord[0] in GUITAR_PITCHES and chord[-1] in GUITAR_PITCHES)
    playable = [chord for chord in in_range if can_be_held(chord)]
    return len(playable) >= LEAST_GUITAR_SHARE * len(chords)


def _hands(placed: Sequence[PlacedTone]) -> dict[Clef, list[PlacedTone]]:
    """Share a keyboard's notes between two staves, unless one will hold them all."""
    low, high = _usual_range(placed)
    if low >= LOWEST_TREBLE_PITCH:
        return {Clef.TREBLE: list(placed)}
    if high <= HIGHEST_BASS_PITCH:
        return {Clef.BASS: list(placed)}
    chords = _chords_of(placed)
    splits = splits_for([_pitches(chord) for chord in chords])
    hands: dict[Clef, list[PlacedTone]] = {Clef.TREBLE: [], Clef.BASS: []}
    for chord, split in zip(chords, splits, strict=True):
        for each in chord:
            hands[Clef.TREBLE if each.pitch >= split else Clef.BASS].append(each)
    return hands

"""Gathering the notes of one staff into the chords of one voice or two, with ends that are easy to read."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from tempotui.music.notes import Note
from tempotui.music.written.sheet import Sheet, Tone
from tempotui.review.sheet_writer import HALF, SWUNG

DOUBLE_STOP_SECONDS = 0.1  # for which two notes of a single line must sound together, to be written so
STRUM_GAP_SECONDS = 0.09  # A note that comes this soon after a chord may be part of it.
LONGEST_STRUM_BEATS = Fraction(1, 4)
SHORTEST_REST_BEATS = Fraction(1, 2)  # in a single voice
HELD_THROUGH_BEATS = 1  # A note that lasts this far past the start of another is in a voice of its own.


@dataclass(frozen=True)
class WrittenChord:
    start: Fraction
    end: Fraction
    notes: tuple[Note, ...]
    graces: tuple[Note, ...] = ()


Voice = tuple[WrittenChord, ...]


class PlacedTone(NamedTuple):
    start: Fraction
    tone: Tone
    is_grace: bool

    @property
    def pitch(self) -> int:
        return self.tone.note.pitch or 0


class _Struck(NamedTuple):
    """The tones that begin at one position."""

    start: Fraction
    tones: list[Tone]
    graces: list[Note]  # that lead to them
    next_start: Fraction | None


def one_voice(placed: Sequence[PlacedTone], sheet: Sheet) -> Voice:
    """Write a line or a guitar. Each note or strum lasts until the next, unless there is a real rest."""
    if not sheet.is_line:
        placed = list(_strummed(placed))
    voice = []
    for start, tones, graces, next_start in _by_start(placed):
        if sheet.is_line:
            slurred = _slurred(tones)
            tones = [tone for tone in tones if tone not in slurred]
            graces = graces + [tone.note for tone in slurred]
        end = max(tone.end for tone in tones)
        if next_start is not None and next_start - end < SHORTEST_REST_BEATS:
            end = next_start
        # A strum rings, and needs no more than one tie to say so.
        if not sheet.is_line and end > math.floor(start) + 1:
            end = min(Fraction(math.floor(end)), _longest_tie(start, sheet.meter.beats))
        voice.append(_chord(start, tones, end, graces))
    return _tidied(voice, sheet.swung)


def moving_and_held_voices(placed: Sequence[PlacedTone], swung: bool) -> tuple[Voice, ...]:
    """Write a hand or a drum kit: a voice that moves, and a second if any notes are held through it."""
    moving: list[WrittenChord] = []
    held: list[WrittenChord] = []
    for start, tones, graces, next_start in _by_start(placed):
        is_held_voice_free = not held or held[-1].end <= start
        long = []
        if is_held_voice_free and next_start is not None:
            long = [tone for tone in tones if tone.end >= next_start + HELD_THROUGH_BEATS]
        short = [tone for tone in tones if tone not in long]
        if long:
            end = min(tone.end for tone in long)
            held.append(_chord(start, long, end, [] if short else graces))
        if short:
            end = max(tone.end for tone in short)
            if next_start is not None:
                end = min(end, next_start)
            moving.append(_chord(start, short, end, graces))
    voices = [moving, held] if held else [moving]
    return tuple(_tidied(voice, swung) for voice in voices)


def _slurred(tones: Sequence[Tone]) -> list[Tone]:
    """The tones that stop about when the last one starts, and so only lead to it."""
    *earlier, last = tones
    return [tone for tone in earlier if tone.stopped and tone.stopped < last.note.time + DOUBLE_STOP_SECONDS]


def _strummed(placed: Sequence[PlacedTone]) -> Iterator[PlacedTone]:
    """Put the strings that a slow strum reaches last with its first, wherever they were read."""
    strum: list[PlacedTone] = []
    for each in placed:
        if strum and _continues(strum, each):
            strum.append(strum[0]._replace(tone=each.tone))
        else:
            strum = [each]
        yield strum[-1]


def _continues(strum: Sequence[PlacedTone], placed: PlacedTone) -> bool:
    return (
        placed.tone.note.time - strum[-1].tone.note.time < STRUM_GAP_SECONDS
        and placed.start - strum[0].start < LONGEST_STRUM_BEATS
        and all(placed.pitch != other.pitch for other in strum)
    )


def _longest_tie(start: Fraction, beats: int) -> Fraction:
    """Where a chord must end that begins here: with its bar, or with the next if it anticipates that."""
    return Fraction(beats * (math.ceil(start) // beats + 1))


def _by_start(placed: Sequence[PlacedTone]) -> Iterator[_Struck]:
    """Gather the tones that begin together, in order, and give each grace note to those that follow it."""
    tones: dict[Fraction, list[Tone]] = defaultdict(list)
    graces: dict[Fraction, list[Note]] = defaultdict(list)
    waiting: list[PlacedTone] = []
    for each in placed:
        if each.is_grace:
            waiting.append(each)
        else:
            tones[each.start].append(each.tone)
            graces[each.start] += [grace.tone.note for grace in waiting]
            waiting = []
    for each in waiting:  # These have nothing to lead to, so they are written in full.
        tones[each.start].append(each.tone)
    starts = sorted(tones)
    for start, next_start in zip(starts, [*starts[1:], None], strict=False):
        yield _Struck(start, tones[start], graces[start], next_start)


def _chord(start: Fraction, tones: Sequence[Tone], end: Fraction, graces: Sequence[Note]) -> WrittenChord:
    by_pitch = {tone.note.pitch or 0: tone.note for tone in tones}
    return WrittenChord(start, end, tuple(by_pitch[pitch] for pitch in sorted(by_pitch)), tuple(graces))


def _tidied(voice: Sequence[WrittenChord], swung: bool) -> Voice:
    """Straighten each beat that only swings, and divide no beat finely just for a note's end."""
    starts_in: dict[int, set[Fraction]] = defaultdict(lambda: {Fraction(0)})
    for chord in voice:
        starts_in[math.floor(chord.start)].add(chord.start % 1)

    def written(position: Fraction) -> Fraction:
        beat, part = divmod(position, 1)
        if swung and starts_in[beat] <= {0, SWUNG}:
            return beat + _straightened(part)
        division = math.lcm(*(start.denominator for start in starts_in[beat]))
        if division == 1 and part.denominator <= 3:
            return position
        division = max(2, division)
        return beat + Fraction(math.ceil(part * division), division)

    return tuple(replace(chord, start=written(chord.start), end=written(chord.end)) for chord in voice)


def _straightened(part: Fraction) -> Fraction:
    """Where a place within a swung beat is written: on the beat, on its straight off-beat, or on the next."""
    if part == 0:
        return Fraction(0)
    return HALF if part <= SWUNG else Fraction(1)

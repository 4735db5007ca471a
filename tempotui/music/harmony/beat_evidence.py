"""Describing each beat of some playing by the pitch classes in it, for the naming of chords."""

import functools
import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from tempotui.maths import clamp
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.notes import CHROMA_LAG, HIGHEST_LEVEL, Chroma, Note, Played, Release

# These say in which beats a note counts.
PUSH_BEATS = 0.2  # A note this early belongs to the next beat.
SHORTEST_NOTE_BEATS = 0.3  # for which a note is taken to sound
LONGEST_NOTE_BEATS = 8.0  # for which one is
TRAILING_BEATS = 0.15  # A note that ends so soon after a beat is no part of it.
STRUM_SECONDS = 0.06  # within which notes are struck together

# These say how much it counts, by its pitch.
BASS_BELOW_PITCH = 64  # Under it a note begins to count as a bass note.
BASS_FADE_SEMITONES = 24  # further down, where it counts in full
LEAST_LOWEST_NOTE_WEIGHT = 0.25
MELODY_ABOVE_PITCH = 76  # Above it a note says little of the chord.
MELODY_FADE_SEMITONES = 16  # further down, where it counts in full
LEAST_MELODY_WEIGHT = 0.02
RINGING_SHARE = 0.5  # for which a note counts that rings on under a strum

WIDEST_GUITAR_SEMITONES = 30  # A wider chord is a keyboard's.

_NOTE_OR_RELEASE = (Note, Release)


class Evidence(NamedTuple):
    """What one beat holds."""

    features: list[float]  # four for each pitch class, in rows of twelve; none if it is silent
    source: str  # the name of its weights
    notes_at_once: int = 0  # the most that are struck together

    @property
    def pitch_classes(self) -> list[float]:
        """The strength of each pitch class, from 0 to 1."""
        return self.features[:12] or [0.0] * 12

    @property
    def bass(self) -> int:
        """The pitch class that is strongest in the bass."""
        return max(range(12), key=self.features[12:24].__getitem__)


class HeldNote(NamedTuple):
    pitch: int
    began: float
    ended: float


class _Sounding(NamedTuple):
    pitch: int
    share: float  # of the beat
    struck: float | None  # when, if it was in this beat


def evidence_of(events: Iterable[Played | Chroma], times: Sequence[float]) -> list[Evidence]:
    """Describe each beat between these `times`: by its notes if it has any, and else by its sound."""
    events = list(events)
    by_notes = evidence_of_notes(held_notes(events), times)
    return [
        _of_sound(chroma) if chroma and not beat.features else beat
        for beat, chroma in zip(by_notes, _chroma_by_beat(events, times), strict=True)
    ]


def evidence_of_notes(notes: Iterable[HeldNote], times: Sequence[float]) -> list[Evidence]:
    notes_by_beat = _notes_by_beat(notes, times)
    source = "keyboard" if _is_keyboard(notes_by_beat) else "guitar"
    return [_of_notes(sounding, source) for sounding in notes_by_beat]


def evidence_of_strum(struck: Iterable[int], ringing: Iterable[int]) -> Evidence:
    """Describe a moment by the pitches that are struck in it, and those that ring on from before."""
    notes = [_Sounding(pitch, 1.0, 0.0) for pitch in struck]
    notes += [_Sounding(pitch, RINGING_SHARE, None) for pitch in ringing]
    return _of_notes(notes, "guitar")


def _position_at(time: float, times: Sequence[float]) -> float:
    """The beats since the first of these `times`. Beyond either end, the tempo is that of the end."""
    beat = bisect_right(times, time, 1, len(times) - 1) - 1
    return beat + (time - times[beat]) / max(1e-6, times[beat + 1] - times[beat])


def _chroma_by_beat(events: Sequence[Played | Chroma], times: Sequence[float]) -> list[list[Chroma]]:
    by_beat: list[list[Chroma]] = [[] for _ in times[1:]]
    for event in events:
        if isinstance(event, Chroma):
            position = _position_at(event.time - CHROMA_LAG, times)
            if 0 <= position < len(by_beat):
                by_beat[int(position)].append(event)
    return by_beat


def _notes_by_beat(notes: Iterable[HeldNote], times: Sequence[float]) -> list[list[_Sounding]]:
    by_beat: list[list[_Sounding]] = [[] for _ in times[1:]]
    for pitch, began, ended in notes:
        start = _position_at(began, times)
        end = clamp(_position_at(ended, times), start + SHORTEST_NOTE_BEATS, start + LONGEST_NOTE_BEATS)
        first = math.floor(start + PUSH_BEATS)
        after_last = max(first + 1, math.ceil(end - TRAILING_BEATS))
        for beat in range(max(0, first), min(len(by_beat), after_last)):
            share = max(PUSH_BEATS, min(end, beat + 1) - max(start, beat))
            by_beat[beat].append(_Sounding(pitch, share, began if beat == first else None))
    return by_beat


def held_notes(events: Sequence[Played | Chroma]) -> Iterator[HeldNote]:
    """Each pitched note. An end that is not known is its start."""
    down: dict[int, float] = {}
    for event in events:
        if isinstance(event, _NOTE_OR_RELEASE) and event.pitch is not None and event.channel != DRUM_CHANNEL:
            if event.pitch in down:
                began = down.pop(event.pitch)
                ended = event.time if isinstance(event, Release) else began
                yield HeldNote(event.pitch, began, ended)
            if isinstance(event, Note):
                down[event.pitch] = event.time
    for pitch, began in down.items():
        yield HeldNote(pitch, began, began)


def _is_keyboard(notes_by_beat: Sequence[Sequence[_Sounding]]) -> bool:
    """Whether over a tenth of the beats that have notes are too wide for a guitar."""
    chords = [[note.pitch for note in notes] for notes in notes_by_beat if notes]
    wide = [chord for chord in chords if max(chord) - min(chord) > WIDEST_GUITAR_SEMITONES]
    return 10 * len(wide) > len(chords)


def _of_notes(notes: list[_Sounding], source: str) -> Evidence:
    """Measure how much each pitch class sounds: in all, as the lowest, under the top, and in the bass."""
    if not notes:
        return Evidence([], source)
    in_all = [0.0] * 12
    under_top = [0.0] * 12
    in_bass = [0.0] * 12
    pitches = [note.pitch for note in notes]
    top = max(pitches)
    for pitch, share, _ in notes:
        pitch_class = pitch % 12
        in_all[pitch_class] += share * _chord_weight(pitch)
        if pitch < top:
            under_top[pitch_class] += share
        if pitch < BASS_BELOW_PITCH:
            in_bass[pitch_class] = max(in_bass[pitch_class], share * _lowness(pitch))
    bottom = min(pitches)
    as_lowest = [0.0] * 12
    as_lowest[bottom % 12] = max(LEAST_LOWEST_NOTE_WEIGHT, _lowness(bottom))
    features = [*_scaled(in_all), *as_lowest, *_scaled(under_top), *in_bass]
    return Evidence(features, source, _most_struck_together(notes))


@functools.cache
def _chord_weight(pitch: int) -> float:
    return max(LEAST_MELODY_WEIGHT, min(1.0, (MELODY_ABOVE_PITCH - pitch) / MELODY_FADE_SEMITONES))


@functools.cache
def _lowness(pitch: int) -> float:
    return min(1.0, (BASS_BELOW_PITCH - pitch) / BASS_FADE_SEMITONES)


def _most_struck_together(notes: Sequence[_Sounding]) -> int:
    times = sorted(note.struck for note in notes if note.struck is not None)
    counts = (bisect_right(times, time + STRUM_SECONDS) - index for index, time in enumerate(times))
    return max(counts, default=0)


def _of_sound(chroma: Sequence[Chroma]) -> Evidence:
    """Measure the lower two registers together, since the third is mostly overtones, and then each alone."""
    frames = [frame.levels for frame in chroma]
    means = [sum(levels) / (HIGHEST_LEVEL * len(frames)) for levels in zip(*frames, strict=True)]
    together = [(low + middle) ** 2 for low, middle in zip(means[:12], means[12:24], strict=True)]
    return Evidence([*_scaled(together), *means], "sound")


def _scaled(totals: list[float]) -> list[float]:
    """The square root of each one's share of the largest."""
    largest = max(totals) or 1
    return [math.sqrt(total / largest) for total in totals]

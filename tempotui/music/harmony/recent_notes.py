"""The player's latest notes, as evidence of the chords that they mean."""

import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.harmony.beat_evidence import (
    LONGEST_NOTE_BEATS,
    PUSH_BEATS,
    STRUM_SECONDS,
    Evidence,
    HeldNote,
    evidence_of_notes,
    held_notes,
)
from tempotui.music.harmony.recognition import Scores, place_of, scores_of
from tempotui.music.notes import Note, Release

EVENTS_KEPT = 600  # enough for three bars of hard strumming

# These tell chords, or two hands, from a single line.
WIDEST_STEP_SEMITONES = 2  # Notes that are as close as this are an ornament.
SHORTEST_OVERLAP_BEATS = 0.5  # A shorter one is only legato.
BARS_JUDGED = 4
LEAST_HARMONISED_SHARE = 0.25  # of their notes
LEAST_HEARD_HARMONISED_SHARE = 0.6  # In sound, overtones and ringing strings add notes to a line.


class _Texture(NamedTuple):
    """The notes that begin in a bar, and how many of them sound with another."""

    notes: int
    harmonised: int


class RecentNotes:
    """Keeps the pitched notes and their ends, whether they came as MIDI or were heard in sound."""

    def __init__(self) -> None:
        self.is_heard = False  # whether the latest was heard in sound
        self._events: deque[Note | Release] = deque(maxlen=EVENTS_KEPT)
        self._textures: deque[_Texture] = deque(maxlen=BARS_JUDGED)

    def add(self, event: Note | Release, is_heard: bool) -> None:
        if event.pitch is not None and event.channel != DRUM_CHANNEL:
            self._events.append(event)
            self.is_heard = is_heard

    def until(self, time: float) -> list[HeldNote]:
        """The notes that have begun by this time. Any that is still down ends there."""
        return list(held_notes(self._between(-math.inf, time)))

    def close_bar(self, times: Sequence[float]) -> list[Scores] | None:
        """Score every chord on each beat between these `times`. A rest or a single line gives None."""
        evidence = self.describe_bar(times)
        if not evidence:
            return None
        return [scores_of(evidence, beat, place_of(beat, len(evidence))) for beat in range(len(evidence))]

    def describe_bar(self, times: Sequence[float]) -> list[Evidence] | None:
        """Close a bar likewise, but return the evidence of each beat, for the caller to score."""
        period = times[1] - times[0]
        events = self._between(times[0] - LONGEST_NOTE_BEATS * period, times[-1] - PUSH_BEATS * period)
        start = times[0] - PUSH_BEATS * period
        sounding = [note for note in held_notes(events) if note.ended >= start]
        texture = _texture_of(sounding, start, period)
        self._textures.append(texture)
        notes = sum(bar.notes for bar in self._textures)
        harmonised = sum(bar.harmonised for bar in self._textures)
        least_share = LEAST_HEARD_HARMONISED_SHARE if self.is_heard else LEAST_HARMONISED_SHARE
        if not texture.harmonised or harmonised < least_share * notes:
            return None
        return evidence_of_notes(sounding, times)

    def _between(self, start: float, end: float) -> list[Note | Release]:
        """The events of this time. Notes that are still down are ended, unless the instrument ends none."""
        events = [event for event in self._events if start < event.time <= end]
        if any(isinstance(event, Release) for event in self._events):
            pitches = {event.pitch for event in events if event.pitch is not None}
            events += [Release(end, pitch) for pitch in sorted(pitches)]
        return events


def _texture_of(sounding: Sequence[HeldNote], start: float, period: float) -> _Texture:
    notes = 0
    harmonised = 0
    for index, note in enumerate(sounding):
        if note.began >= start:
            notes += 1
            # The search begins beside the note, where the rest of a chord is.
            others = (sounding[(index + step) % len(sounding)] for step in range(-1, len(sounding) - 1))
            if any(sound_together(note, other, period) for other in others):
                harmonised += 1
    return _Texture(notes, harmonised)


def sound_together(one: HeldNote, other: HeldNote, period: float) -> bool:
    """Whether two notes make a harmony. A line in octaves is still one line."""
    semitones = abs(one.pitch - other.pitch)
    if semitones <= WIDEST_STEP_SEMITONES or semitones % 12 == 0:
        return False
    if abs(one.began - other.began) < STRUM_SECONDS:
        return True
    return min(one.ended, other.ended) - max(one.began, other.began) > SHORTEST_OVERLAP_BEATS * period

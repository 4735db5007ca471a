"""A student at the app, who reads the screen, plays along with the band, and presses no key."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from tempotui.engine.messages import Snapshot
from tempotui.music.notes import Note, Played, Release
from tempotui.music.written.named_chords import named_chord
from tempotui.ui.engine_client import JamState

LOWEST_PITCH = 52
SWING = 2 / 3
NOTE_BEATS = 0.3
RIFF = (0, 4, 7, 9, 10, 9, 7, 4)  # semitones over the root, for each eighth of a bar
MINOR_RIFF = (0, 3, 7, 10, 12, 10, 7, 3)


class Skill(NamedTuple):
    timing_seconds: float = 0.008  # the standard deviation of their notes
    rush_seconds: float = 0.0  # by which they are ahead of the band
    lick_slips: float = 0.0  # the share of a lick's notes that they get wrong


class Student:
    """Plays a boogie line on the chords, and answers licks. Each beat is planned just before it."""

    def __init__(self, skill: Skill, seed: int = 0) -> None:
        self.skill = skill
        self.is_there = True
        self._random = np.random.default_rng(seed)
        self._planned_beat: int | None = None
        self._coming: list[Played] = []

    def watch(self, view: JamState, now: float) -> None:
        """Look at a snapshot that has just come."""
        snapshot = view.snapshot
        if not (self.is_there and snapshot and snapshot.bpm and snapshot.position is not None):
            self._planned_beat = None
            return
        beat = math.floor(snapshot.position + 0.5)
        is_in_time_to_plan = beat - snapshot.position > 0.2
        if beat < 0 or beat == self._planned_beat or not is_in_time_to_plan:
            return
        self._planned_beat = beat
        period = 60 / snapshot.bpm
        for position, pitch in self._notes_in(beat, view, snapshot):
            error = self._random.normal(-self.skill.rush_seconds, self.skill.timing_seconds)
            time = max(now, now + (position - snapshot.position) * period + error)
            velocity = int(self._random.integers(60, 100))
            self._coming += [Note(time, pitch, velocity), Release(time + NOTE_BEATS * period, pitch)]

    def count_off(self, now: float, period: float = 0.6) -> None:
        for beat in range(4):
            time = now + (beat + 1) * period
            self._coming += [Note(time, LOWEST_PITCH, 80), Release(time + 0.1, LOWEST_PITCH)]

    def played_by(self, now: float) -> list[Played]:
        due = sorted((event for event in self._coming if event.time <= now), key=lambda event: event.time)
        self._coming = [event for event in self._coming if event.time > now]
        return due

    def _notes_in(self, beat: int, view: JamState, snapshot: Snapshot) -> Iterator[tuple[float, int]]:
        status = snapshot.drill
        if status and status.lick:
            for note in status.lick.notes:
                position = status.answer_start + status.lick.played_at(note.position)
                if beat <= position < beat + 1:
                    is_slip = self._random.random() < self.skill.lick_slips
                    yield position, note.target + 1 if is_slip else note.target
            return
        drill = view.setup.band.drill
        bar, beat_in_bar = divmod(beat, view.setup.song.meter.beats)
        if drill and drill.cue(bar + 1):
            return
        root, riff = _riff_for(view, snapshot, is_next_bar=beat_in_bar == 0 and beat > 0)
        off_beat = SWING if view.setup.song.genre.name in ("blues", "jazz") else 0.5
        for eighth, within_beat in enumerate((0, off_beat), 2 * beat_in_bar):
            yield beat + within_beat, root + riff[eighth % len(riff)]


def _riff_for(view: JamState, snapshot: Snapshot, is_next_bar: bool) -> tuple[int, tuple[int, ...]]:
    """The root and the riff for the first chord of this bar, or of the next."""
    place = snapshot.place
    if not place:
        return LOWEST_PITCH, RIFF
    bar = (place.bar + 1) % len(place.chart.bars) if is_next_bar else place.bar
    chord = named_chord(place.chart.names(bar).split()[0])
    if not chord:
        return LOWEST_PITCH, RIFF
    root = LOWEST_PITCH + (chord.root.pitch_class - LOWEST_PITCH) % 12
    return root, RIFF if chord.note("b3") is None else MINOR_RIFF

"""The default tracker."""

import math
from dataclasses import replace
from typing import SupportsInt

from tempotui.music.genre import SLOTS
from tempotui.music.notes import Onset
from tempotui.music.setup import Setup
from tempotui.music.timeline import Reading, Rival, Timeline
from tempotui.tracking.arrays import chance_of
from tempotui.tracking.consensus import consensus, strongest_rival
from tempotui.tracking.ear import odds_of_being_right
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.lock import LockJudge
from tempotui.tracking.particle_filter import Generation
from tempotui.tracking.running_filter import RunningFilter

PICKUP = 0.85  # beats before the start from which a note is tracked; earlier ones are part of the count-in


class ParticleTracker:
    """Infers score position and tempo together."""

    def __init__(self, setup: Setup, given: Timeline | None) -> None:
        self.timeline = given
        self._meter, self._filter = setup.meter, RunningFilter(setup, given)
        self._judge = LockJudge(counted_in=given is not None)
        self._began = given.time - PICKUP * given.period if given else -math.inf
        self._tracking = False
        self._last_position: float | None = None

    @property
    def rival(self) -> Rival | None:
        hypotheses = self._filter.hypotheses
        return strongest_rival(hypotheses, self.timeline.period) if hypotheses and self.timeline else None

    def hear(self, onset: Onset) -> Reading:
        """Update `timeline`, and say where the onset lies."""
        if self.timeline and onset.time < self._began:
            position = round(self.timeline.position_at(onset.time) * 4) / 4
            reading = Reading(position, 0.0, onset.time - self.timeline.time_of(position))
        elif generation := self._filter.hear(onset):
            reading = self._conclude(generation, onset.time)
        else:
            reading = self._open(onset.time)
        if not self._tracking:  # so far the filter has no onset of its own to measure from
            before = reading.position if self._last_position is None else self._last_position
            reading = replace(reading, interval=max(0.0, reading.position - before), stray=False)
            self._tracking, self._last_position = onset.time >= self._began, reading.position
        return reading

    def _open(self, time: float) -> Reading:
        """A first note, with no count-in."""
        assert self._filter.hypotheses
        agreed = consensus(self._filter.hypotheses, self._meter)
        self.timeline, self._began = (
            Timeline(time, agreed.position, agreed.period, self._judge.hear(0, 0)),
            time,
        )
        return Reading(_position(self._filter.hypotheses.step[agreed.speaker]), 0.0, 0.0)

    def _conclude(self, generation: Generation, time: float) -> Reading:
        survivors, parent = generation.survivors, generation.parent
        agreed = consensus(survivors, self._meter)
        agreement, sureness = agreed.votes.sum(), agreed.votes @ generation.branches.opinion.sureness[parent]
        odds = odds_of_being_right(self._filter.ear, agreement, sureness / agreement)
        confidence = float(chance_of(odds))
        lock = self._judge.hear(confidence, (time - self._began) / agreed.period)
        genre, speaker = self._filter.contest.winner, agreed.speaker
        self.timeline = Timeline(
            time, agreed.position, agreed.period, lock, confidence, agreed.bar_confidence, genre
        )
        before, position = (
            _position(generation.parents.step[parent[speaker]]),
            _position(survivors.step[speaker]),
        )
        lateness = generation.branches.error.item(generation.rows[speaker])
        return Reading(position, position - before, lateness, stray=position == before)


def _position(step: SupportsInt) -> float:
    beat, slot = divmod(int(step), PER_BEAT)
    return float(beat + SLOTS[slot])

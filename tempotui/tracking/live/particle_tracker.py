"""Turns a particle filter's belief into a Timeline, a lock and a reading of each onset."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol, SupportsInt

from tempotui.music.choices.genre import SLOTS
from tempotui.music.meter import Meter
from tempotui.music.notes import Onset
from tempotui.music.readings import Reading
from tempotui.music.timeline import Rival, Timeline
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.live.consensus import consensus, strongest_rival
from tempotui.tracking.live.hypotheses import Belief
from tempotui.tracking.lock import LockDetector

PICKUP = 0.85  # beats before the start from which a note is tracked; earlier ones are part of the count-in


class Filter(Protocol):
    @property
    def genre(self) -> str:
        """The one that is winning, if several compete."""

    def update(self, onset: Onset) -> Belief: ...


def tracked_from(given: Timeline | None) -> float:
    """The time before which notes are part of the count-in."""
    return given.time - PICKUP * given.period if given else -math.inf


class ParticleTracker:
    """Infers score position and tempo together."""

    def __init__(self, particles: Filter, meter: Meter, given: Timeline | None) -> None:
        self.timeline = given
        self._filter = particles
        self._meter = meter
        self.other_bars: Sequence[float] = ()  # the shares of belief that count 1, 2, … beats further
        self._belief: Belief | None = None
        self._lock = LockDetector(given)
        self._began = tracked_from(given)
        self._last_position: float | None = None

    @property
    def rival(self) -> Rival | None:
        return strongest_rival(self._belief, self.timeline.period) if self._belief and self.timeline else None

    def track(self, onset: Onset) -> Reading:
        """Update `timeline`, and say where the onset lies."""
        is_first = self._belief is None  # so the filter has no onset of its own to measure from
        if self.timeline and is_first and onset.time < self._began:
            position = round(self.timeline.position_at(onset.time) * 4) / 4
            reading = Reading(position, 0.0, onset.time - self.timeline.time_of(position))
        else:
            reading = self._conclude(self._filter.update(onset), onset.time)
        if is_first:
            before = reading.position if self._last_position is None else self._last_position
            reading = replace(reading, interval=max(0.0, reading.position - before), stray=False)
            self._last_position = reading.position
        return reading

    def _conclude(self, belief: Belief, time: float) -> Reading:
        self._belief, agreed = belief, consensus(belief, self._meter)
        confidence = agreed.confidence
        if self.timeline is None:  # one note shows no beat
            self._began = time
            confidence = 0.0
        lock = self._lock.update(confidence, (time - self._began) / agreed.period)
        representative = agreed.representative
        (bar, *self.other_bars), genre = agreed.bars, self._filter.genre
        self.timeline = Timeline(time, agreed.position, agreed.period, lock, confidence, bar, genre)
        before = _position(belief.before[representative])
        position = _position(belief.step[representative])
        return Reading(
            position, position - before, belief.lateness.item(representative), stray=position == before
        )


def _position(step: SupportsInt) -> float:
    beat, slot = divmod(int(step), PER_BEAT)
    return float(beat + SLOTS[slot])

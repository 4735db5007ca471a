"""Turns a particle filter's belief into a Timeline, a lock and a reading of each onset."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Protocol

from tempotui.music.choices.genre import SLOTS
from tempotui.music.meter import Meter
from tempotui.music.notes import Onset
from tempotui.music.readings import Reading
from tempotui.music.timeline import Rival, Timeline
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.live.consensus import consensus, strongest_rival
from tempotui.tracking.live.hypotheses import Belief
from tempotui.tracking.lock import LockDetector

PICKUP_BEATS = 0.85  # before the start, from which a note is tracked; earlier ones are part of the count-in
COUNT_IN_DIVISIONS = 4  # of a beat, to which those earlier notes are rounded


class Filter(Protocol):
    """A particle filter: the default one, or that of the papers."""

    @property
    def genre(self) -> str:
        """The name of the genre that is winning, or nothing if none compete."""

    def update(self, onset: Onset) -> Belief:
        """Take in the next onset, and return what the particles make of it."""


def tracked_from(given: Timeline | None) -> float:
    """The time before which notes are part of the count-in."""
    return given.time - PICKUP_BEATS * given.period if given else -math.inf


class ParticleTracker:
    """The `BeatTracker` of a particle filter. It publishes the beat that most of the weight agrees on."""

    def __init__(self, particles: Filter, meter: Meter, given: Timeline | None) -> None:
        self.timeline = given
        self.other_bars: Sequence[float] = ()  # the shares of belief that count 1, 2, … beats further
        self._filter = particles
        self._meter = meter
        self._belief: Belief | None = None  # None until the filter has had an onset
        self._lock = LockDetector(given)
        self._began = tracked_from(given)  # With no count-in, it becomes the time of the first note.
        self._count_in_position: float | None = None  # of the last note that was played during the count-in

    @property
    def rival(self) -> Rival | None:
        if self._belief is None or self.timeline is None:
            return None
        return strongest_rival(self._belief, self.timeline.period)

    def track(self, onset: Onset) -> Reading:
        """Update `timeline`, and say where the onset lies."""
        if self._belief is not None:
            return self._follow(onset)
        if self.timeline and onset.time < self._began:
            reading = _read_by_count_in(onset.time, self.timeline)
        else:
            reading = self._follow(onset)

        # The filter has had no earlier onset, so it cannot know the interval from one.
        interval = 0.0
        if self._count_in_position is not None:
            interval = max(0.0, reading.position - self._count_in_position)
        self._count_in_position = reading.position
        return replace(reading, interval=interval, stray=False)

    def _follow(self, onset: Onset) -> Reading:
        time = onset.time
        belief = self._filter.update(onset)
        agreed = consensus(belief, self._meter)
        confidence = agreed.confidence
        if self.timeline is None:  # One note shows no beat.
            self._began = time
            confidence = 0.0
        lock = self._lock.update(confidence, (time - self._began) / agreed.period)

        self._belief = belief
        self.other_bars = agreed.other_bars
        self.timeline = Timeline(
            time, agreed.position, agreed.period, lock, confidence, agreed.bar_confidence, self._filter.genre
        )

        before = _position(belief.before.item(agreed.representative))
        position = _position(belief.step.item(agreed.representative))
        lateness = belief.lateness.item(agreed.representative)
        return Reading(position, position - before, lateness, stray=position == before)


def _read_by_count_in(time: float, count_in: Timeline) -> Reading:
    position = round(count_in.position_at(time) * COUNT_IN_DIVISIONS) / COUNT_IN_DIVISIONS
    return Reading(position, 0.0, time - count_in.time_of(position))


def _position(step: int) -> float:
    """Convert one step to beats, which is quicker without numpy."""
    beat, slot = divmod(step, PER_BEAT)
    return float(beat + SLOTS[slot])

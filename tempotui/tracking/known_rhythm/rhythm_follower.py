"""Following a known rhythm with a switching Kalman filter (van Kasteren 2006, section 4.1).

The score gives each step's interval. A player misses notes and adds others, so a few alignments of which
written note was the last one played are kept side by side, each with its own filter.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.music.notes import Onset
from tempotui.music.readings import Reading
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM, Lock, Rival, Timeline
from tempotui.music.written.rhythm import Rhythm
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.known_rhythm.kalman import TimeAndPeriod, predict, residual, update

TIMING = 0.025  # seconds: the standard deviation of a note around its place
PHASE, TEMPO = 0.012, 0.008  # shares of the period by which phase and tempo wander in one beat
MISS = math.log(0.08)  # the chance that a written note is left out
LONGEST_MISS = 3  # notes: to leave out more is to rest, and no less likely
EXTRA = math.log(0.06)  # notes that are not written, each second
ALIGNMENTS = 16
NEAR = np.arange(-2, 2)  # the written notes that are tried, around the one that is next by the clock
MEMORY = 0.7  # of the share of notes that have fitted lately


class Alignments(NamedTuple):
    """The different ways of matching the onsets so far to the written notes, best first."""

    number: Ints  # of the written note last played; -1 before the first
    position: Floats  # at which `state` stands
    state: TimeAndPeriod
    score: Floats  # log probability, up to a constant
    parent: Ints  # the alignment that this one continues
    matched: Ints  # 1 if the latest onset was a written note


def wander(beats: Floats | float, period: Floats | float) -> tuple[Floats | float, Floats | float]:
    """The variances that a step adds to the time and to the period."""
    return beats * (PHASE * period) ** 2, beats * (TEMPO * period) ** 2


class RhythmFollower:
    """A Tracker for a player who means to play `rhythm`, round and round."""

    def __init__(self, rhythm: Rhythm, bpm: float, given: Timeline | None) -> None:
        """With no beat `given`, the first onset is the rhythm's first note, and `bpm` only a guess."""
        self.timeline = given
        self.rival: Rival | None = None
        self.other_bars: Sequence[float] = ()
        self.alignments = self._opening(given, 0.03) if given else None
        self._rhythm = rhythm
        self._bpm = bpm
        self._fit = 1.0 if given else 0.0
        self._last: float | None = None

    def track(self, onset: Onset) -> Reading:
        """An extra note is a stray."""
        guess = Timeline(onset.time, self._rhythm.position(0), 60 / self._bpm)
        self.alignments = alignments = self._step(self.alignments or self._opening(guess, 0.3), onset.time)
        weight = np.exp(alignments.score)
        line = Timeline(
            float(alignments.state.time[0]), float(alignments.position[0]), float(alignments.state.period[0])
        )
        believed = alignments.position + (onset.time - alignments.state.time) / alignments.state.period
        sure = float(weight[np.abs(believed - believed[0]) < 0.1].sum() / weight.sum())
        self._fit = MEMORY * self._fit + (1 - MEMORY) * int(alignments.matched[0])
        lock = Lock.LOCKED if sure > 0.7 and self._fit > 0.6 else Lock.UNSURE
        if lock is Lock.UNSURE and (not self.timeline or self.timeline.lock is Lock.LISTENING):
            lock = Lock.LISTENING
        self.timeline = Timeline(line.time, line.position, line.period, lock, sure * self._fit, sure)
        position = line.position if alignments.matched[0] else nearest_place(line.position_at(onset.time))
        interval = 0.0 if self._last is None else max(0.0, position - self._last)
        self._last = position
        return Reading(
            position, interval, onset.time - line.time_of(position), stray=not alignments.matched[0]
        )

    @staticmethod
    def _opening(line: Timeline, doubt: float) -> Alignments:
        values = line.time, line.period, TIMING**2, 0.0, (doubt * line.period) ** 2
        none = np.zeros(1, np.intp)
        state = TimeAndPeriod(*(np.array([value]) for value in values))
        return Alignments(none - 1, np.array([line.position]), state, np.zeros(1), none, none)

    def _step(self, old: Alignments, time: float) -> Alignments:
        due = old.position + (time - old.state.time) / old.state.period
        near = np.array([self._rhythm.number_from(position) for position in due.tolist()])[:, None] + NEAR
        parent, column = np.nonzero(near > old.number[:, None])
        number = near[parent, column]
        position = np.array([self._rhythm.position(n) for n in number.tolist()])
        before = TimeAndPeriod(*(part[parent] for part in old.state))
        beats = position - old.position[parent]
        expected = predict(before, beats, *wander(np.abs(beats), before.period))
        error, variance = residual(expected, time, TIMING**2)
        state = update(expected, error, variance)
        state = state._replace(period=state.period.clip(60 / FASTEST_BPM, 60 / SLOWEST_BPM))
        missed = np.minimum(number - old.number[parent] - 1, LONGEST_MISS)
        score = old.score[parent] + missed * MISS - (error**2 / variance + np.log(2 * np.pi * variance)) / 2

        # Each alignment may also take the onset for an extra note, and stay as it is.
        numbers = np.r_[number, old.number]
        scores = np.r_[score, old.score + EXTRA]
        periods = np.r_[state.period, old.state.period]
        matched = np.r_[np.ones_like(number), np.zeros_like(old.number)]
        order = np.argsort(-scores, kind="stable")
        # Of alignments that agree on the note and nearly on the tempo, only the best is worth keeping.
        kinds = np.c_[numbers, matched, np.rint(20 * np.log(periods))][order]
        kept = order[np.sort(np.unique(kinds, axis=0, return_index=True)[1])[:ALIGNMENTS]]
        return Alignments(
            numbers[kept],
            np.r_[position, old.position][kept],
            TimeAndPeriod(*(np.r_[new, was][kept] for new, was in zip(state, old.state, strict=True))),
            scores[kept] - scores[kept[0]],
            np.r_[parent, np.arange(len(old.number))][kept],
            matched[kept],
        )


def nearest_place(position: float) -> float:
    """The nearest sixteenth or triplet: where an extra note is shown."""
    return min(round(position * 4) / 4, round(position * 3) / 3, key=lambda place: abs(place - position))

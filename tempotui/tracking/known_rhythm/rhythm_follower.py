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
from tempotui.tracking.arrays import Flags, Floats, Ints
from tempotui.tracking.known_rhythm.kalman import TimeAndPeriod, predict, residual, update

TIMING_SECONDS = 0.025  # the standard deviation of a note around its place
# The standard deviations by which the pulse wanders in one beat, as shares of the period.
PHASE_WANDER = 0.012
TEMPO_WANDER = 0.008
# The standard deviation of the first period, as a share of it.
COUNTED_PERIOD_SPREAD = 0.03
GUESSED_PERIOD_SPREAD = 0.3

MISS_LOG_CHANCE = math.log(0.08)  # that a written note is left out
MOST_MISSES = 3  # in a row: to leave out more is to rest, and no less likely
EXTRA_LOG_RATE = math.log(0.06)  # of notes that are not written, each second
MOST_ALIGNMENTS = 16
TRIED_NOTES = np.arange(-2, 2)  # around the written one that is next by the clock
TEMPO_BINS_A_LOG_PERIOD = 20  # Alignments in one bin count as having the same tempo.

AGREEING_BEATS = 0.1  # within which an alignment agrees with the best one
FIT_MEMORY = 0.7  # the part of the old fit that is left after each onset
LOCKED_AGREEMENT = 0.7  # the share of the weight that must agree with the best alignment
LOCKED_FIT = 0.6


class Alignments(NamedTuple):
    """Ways of matching the onsets so far to the written notes. The follower keeps them best first."""

    number: Ints  # of the written note last played; -1 before the first
    position: Floats  # at which `state` stands
    state: TimeAndPeriod
    log_chance: Floats  # up to a constant
    parent: Ints  # the alignment that this one continues
    matched: Flags  # whether the latest onset was a written note

    def take(self, rows: Ints) -> "Alignments":
        return Alignments(
            self.number[rows],
            self.position[rows],
            TimeAndPeriod._make(part[rows] for part in self.state),
            self.log_chance[rows],
            self.parent[rows],
            self.matched[rows],
        )

    def join(self, other: "Alignments") -> "Alignments":
        return Alignments(
            np.append(self.number, other.number),
            np.append(self.position, other.position),
            TimeAndPeriod._make(map(np.append, self.state, other.state)),
            np.append(self.log_chance, other.log_chance),
            np.append(self.parent, other.parent),
            np.append(self.matched, other.matched),
        )

    def position_at(self, time: float) -> Floats:
        """Where in the score each one is at this time."""
        return self.position + (time - self.state.time) / self.state.period


class RhythmFollower:
    """A Tracker for a player who means to play `rhythm`, round and round."""

    def __init__(self, rhythm: Rhythm, bpm: float, given: Timeline | None) -> None:
        """With no beat `given`, the first onset is the rhythm's first note, and `bpm` only a guess."""
        self.timeline = given
        self.rival: Rival | None = None
        self.other_bars: Sequence[float] = ()
        self.alignments = _opening(given, COUNTED_PERIOD_SPREAD) if given else None
        self._rhythm = rhythm
        self._bpm = bpm
        self._fit = 1.0 if given else 0.0  # the share of the latest onsets that were written notes
        self._last_position: float | None = None

    def track(self, onset: Onset) -> Reading:
        """Take in an onset, and return where it is in the rhythm. An extra note is a stray."""
        old = self.alignments
        if old is None:
            guess = Timeline(onset.time, self._rhythm.position(0), 60 / self._bpm)
            old = _opening(guess, GUESSED_PERIOD_SPREAD)
        self.alignments = _best_of(self._as_written_note(old, onset.time).join(_as_extra_note(old)))
        is_written = bool(self.alignments.matched[0])
        self._fit *= FIT_MEMORY
        if is_written:
            self._fit += 1 - FIT_MEMORY
        timeline = self._timeline_of(self.alignments, onset.time)
        self.timeline = timeline

        position = timeline.position if is_written else nearest_place(timeline.position_at(onset.time))
        interval = 0.0 if self._last_position is None else max(0.0, position - self._last_position)
        self._last_position = position
        return Reading(position, interval, onset.time - timeline.time_of(position), stray=not is_written)

    def _as_written_note(self, old: Alignments, time: float) -> Alignments:
        """Continue each alignment with each later written note that an onset at this time could be."""
        due = np.array([self._rhythm.number_from(position) for position in old.position_at(time).tolist()])
        tried = due[:, None] + TRIED_NOTES
        parent, column = np.nonzero(tried > old.number[:, None])
        before = old.take(parent)
        number = tried[parent, column]
        position = np.array([self._rhythm.position(note) for note in number.tolist()])

        beats = position - before.position
        expected = predict(before.state, beats, *wander(np.abs(beats), before.state.period))
        error, variance = residual(expected, time, TIMING_SECONDS**2)
        state = update(expected, error, variance)
        state = state._replace(period=state.period.clip(60 / FASTEST_BPM, 60 / SLOWEST_BPM))

        misses = np.minimum(number - before.number - 1, MOST_MISSES)
        log_timing = -(error**2 / variance + np.log(2 * np.pi * variance)) / 2
        log_chance = before.log_chance + misses * MISS_LOG_CHANCE + log_timing
        return Alignments(number, position, state, log_chance, parent, matched=np.ones(len(number), bool))

    def _timeline_of(self, alignments: Alignments, time: float) -> Timeline:
        """The best alignment's timeline. It is as sure as the others agree with it, and the notes fit."""
        weight = np.exp(alignments.log_chance)
        position = alignments.position_at(time)
        agrees = np.abs(position - position[0]) < AGREEING_BEATS
        agreement = float(weight[agrees].sum() / weight.sum())
        if agreement > LOCKED_AGREEMENT and self._fit > LOCKED_FIT:
            lock = Lock.LOCKED
        elif self.timeline is None or self.timeline.lock is Lock.LISTENING:
            lock = Lock.LISTENING
        else:
            lock = Lock.UNSURE
        return Timeline(
            time=float(alignments.state.time[0]),
            position=float(alignments.position[0]),
            period=float(alignments.state.period[0]),
            lock=lock,
            confidence=agreement * self._fit,
            bar_confidence=agreement,
        )


def wander(beats: Floats | float, period: Floats | float) -> tuple[Floats | float, Floats | float]:
    """The variances that a step adds to the time and to the period."""
    return beats * (PHASE_WANDER * period) ** 2, beats * (TEMPO_WANDER * period) ** 2


def nearest_place(position: float) -> float:
    """The nearest sixteenth or triplet: where an extra note is shown."""
    sixteenth = round(position * 4) / 4
    triplet = round(position * 3) / 3
    return min(sixteenth, triplet, key=lambda place: abs(place - position))


def _opening(timeline: Timeline, period_spread: float) -> Alignments:
    """The one alignment that there is before any note is played."""
    state = TimeAndPeriod(
        time=np.array([timeline.time]),
        period=np.array([timeline.period]),
        time_var=np.array([TIMING_SECONDS**2]),
        covar=np.zeros(1),
        period_var=np.array([(period_spread * timeline.period) ** 2]),
    )
    return Alignments(
        number=np.array([-1]),
        position=np.array([timeline.position]),
        state=state,
        log_chance=np.zeros(1),
        parent=np.array([0]),
        matched=np.array([False]),
    )


def _as_extra_note(old: Alignments) -> Alignments:
    """Continue each alignment as it is, taking the onset for a note that is not written."""
    count = len(old.number)
    return old._replace(
        log_chance=old.log_chance + EXTRA_LOG_RATE, parent=np.arange(count), matched=np.zeros(count, bool)
    )


def _best_of(alignments: Alignments) -> Alignments:
    """The likeliest few, best first. Of those that agree on the note and the tempo, only the best is kept."""
    order = np.argsort(-alignments.log_chance, kind="stable")
    tempo_bin = np.rint(TEMPO_BINS_A_LOG_PERIOD * np.log(alignments.state.period))
    kinds = np.column_stack([alignments.number, alignments.matched, tempo_bin])
    _, first_of_kind = np.unique(kinds[order], axis=0, return_index=True)
    kept = alignments.take(order[np.sort(first_of_kind)[:MOST_ALIGNMENTS]])
    return kept._replace(log_chance=kept.log_chance - kept.log_chance[0])

"""How likely a score is, given every onset, in the published model (Cemgil and Kappen 2003).

A score is a sequence of intervals in ticks. The pulse is integrated out: by a Kalman filter for the onsets up
to some point, and by a `Future` for those after it. So changing an interval costs the same in any length of
take. As in the live filter, a state's time counts from its own onset.
"""

from typing import NamedTuple

import numpy as np

from tempotui.tracking import tempo_model
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import TICKS
from tempotui.tracking.tempo_model import OBSERVED, TIME, State

_IDENTITY = np.eye(len(OBSERVED))
_OBSERVED_OUTER = np.outer(OBSERVED, OBSERVED)


class Past(NamedTuple):
    """Several readings of the onsets so far, along the last axis."""

    state: State
    place: Ints  # ticks into the bar
    log_chance: Floats  # of these onsets and this reading of them

    def take(self, rows: Ints) -> "Past":
        return Past(self.state.take(rows), self.place[rows], self.log_chance[rows])


class Future(NamedTuple):
    """What all later onsets and intervals say of a state and a place, as a log chance up to a constant.

    For a state z, that is slope · z - z · curvature · z / 2.
    """

    slope: Floats
    curvature: Floats
    places: Floats  # for each tick of the bar: the prior of all later places

    def log_chance(self, past: Past) -> Floats:
        """The log chance of each reading of the past, followed by this future, whatever the state."""
        mean = past.state.mean.T
        covariance = np.moveaxis(past.state.covariance, -1, 0)
        slope_at_mean = self.slope - mean @ self.curvature
        widening = _IDENTITY + covariance @ self.curvature
        shift = np.linalg.solve(widening, covariance @ slope_at_mean[..., None])[..., 0]
        at_best_state = np.vecdot(mean, self.slope + slope_at_mean) + np.vecdot(shift, slope_at_mean)
        fit = at_best_state - np.log(np.linalg.det(widening))
        log_chance: Floats = past.log_chance + fit / 2 + self.places[past.place]
        return log_chance


class Posterior(NamedTuple):
    """The model of one performance. Its arrays are by interval, each of which leads up to one onset."""

    start: Past  # one reading, of the onset before the first interval
    gap: Floats  # seconds
    timing: Floats  # the variance of the onset's time
    drifts: Floats  # [interval, source]
    log_prior: Floats  # by tick of the bar
    options: Ints  # [interval, option]: the lengths that it may have

    def extend(self, past: Past, at: int, ticks: Ints) -> Past:
        """Extend each reading to onset `at` by each of `ticks`. The new interval varies fastest."""
        count = len(past.place)
        past = past.take(np.arange(count).repeat(len(ticks)))
        ticks = np.tile(ticks, count)
        transition = tempo_model.transition(ticks / TICKS, self.drifts[at, :, None])
        state = tempo_model.predict(past.state, transition)
        state.mean[TIME] -= self.gap[at]
        error = -OBSERVED @ state.mean
        variance = _OBSERVED_OUTER.ravel() @ state.covariance.reshape(-1, len(ticks)) + self.timing[at]
        place = (past.place + ticks) % len(self.log_prior)
        log_timing = -(error**2 / variance + np.log(2 * np.pi * variance)) / 2
        log_chance = self.log_prior[place] + log_timing
        return Past(tempo_model.update(state, error, 1 / variance), place, past.log_chance + log_chance)

    def log_chances(self, score: Ints) -> Floats:
        """The log chance of each onset and its place, given those before. A search maximises their sum."""
        past = self.start
        totals = [self.start.log_chance]
        for at in range(len(score)):
            past = self.extend(past, at, score[at : at + 1])
            totals.append(past.log_chance)
        return np.diff(np.concatenate(totals))

    def futures(self, score: Ints) -> list[Future]:
        """The backward pass: what follows each interval. No noise is inverted, so any may be zero."""
        transitions = tempo_model.transition(score / TICKS, self.drifts.T)
        matrices = np.moveaxis(transitions.matrix, -1, 0)
        loadings = np.moveaxis(transitions.loading, -1, 0)
        noises = loadings * transitions.variance.T[:, None] @ loadings.mT
        futures = [self.no_future]
        bar = np.arange(len(self.log_prior))
        for at in range(len(score) - 1, 0, -1):
            # Take in this onset, and then go back through the interval that leads up to it.
            later = futures[-1]
            curvature = later.curvature + _OBSERVED_OUTER / self.timing[at]
            back = matrices[at].T @ np.linalg.inv(_IDENTITY + curvature @ noises[at])
            slope = back @ (later.slope + curvature[TIME] * self.gap[at])
            places = (later.places + self.log_prior).take(bar + score[at], mode="wrap")
            futures.append(Future(slope, back @ curvature @ matrices[at], places))
        return futures[::-1]

    @property
    def no_future(self) -> Future:
        """What follows the last onset, and so says nothing."""
        return Future(np.zeros_like(OBSERVED), np.zeros_like(_IDENTITY), np.zeros_like(self.log_prior))

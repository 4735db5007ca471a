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
_OBSERVED_TWICE = np.outer(OBSERVED, OBSERVED)


class Past(NamedTuple):
    """Several readings of the onsets so far, along the last axis."""

    state: State
    place: Ints  # ticks into the bar
    log_chance: Floats  # of these onsets and this reading of them

    def take(self, rows: Ints) -> "Past":
        return Past(self.state.take(rows), self.place[rows], self.log_chance[rows])


class Future(NamedTuple):
    """What all later onsets and intervals say of a state and a place, as a log chance up to a constant."""

    slope: Floats  # in the state
    curve: Floats  # negated
    places: Floats  # for each tick of the bar: the prior of all later places

    def log_chance(self, past: Past) -> Floats:
        """The past's, with the future's averaged over its state."""
        mean = past.state.mean.T
        covariance = np.moveaxis(past.state.covariance, -1, 0)
        pull = self.slope - mean @ self.curve
        widening = _IDENTITY + covariance @ self.curve
        shift = np.linalg.solve(widening, covariance @ pull[..., None])[..., 0]
        fit = np.vecdot(mean, self.slope + pull) + np.vecdot(shift, pull) - np.log(np.linalg.det(widening))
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
        """Each reading, gone on by each of `ticks` to onset `at`. The new interval varies fastest."""
        count = len(past.place)
        past = past.take(np.arange(count).repeat(len(ticks)))
        ticks = np.tile(ticks, count)
        state = tempo_model.predict(
            past.state, tempo_model.transition(ticks / TICKS, self.drifts[at, :, None])
        )
        state.mean[TIME] -= self.gap[at]
        error = -OBSERVED @ state.mean
        variance = _OBSERVED_TWICE.ravel() @ state.covariance.reshape(-1, len(ticks)) + self.timing[at]
        place = (past.place + ticks) % len(self.log_prior)
        log_chance = self.log_prior[place] - (error**2 / variance + np.log(2 * np.pi * variance)) / 2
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
        matrices, loadings = (np.moveaxis(part, -1, 0) for part in transitions[:2])
        noises = loadings * transitions.variance.T[:, None] @ loadings.mT
        futures = [self.no_future]
        bar = np.arange(len(self.log_prior))
        for at in range(len(score) - 1, 0, -1):
            slope, curve, places = futures[-1]
            curve = curve + _OBSERVED_TWICE / self.timing[at]
            blur = matrices[at].T @ np.linalg.inv(_IDENTITY + curve @ noises[at])
            slope = blur @ (slope + curve[TIME] * self.gap[at])
            places = (places + self.log_prior).take(bar + score[at], mode="wrap")
            futures.append(Future(slope, blur @ curve @ matrices[at], places))
        return futures[::-1]

    @property
    def no_future(self) -> Future:
        return Future(0 * OBSERVED, 0 * _IDENTITY, np.zeros_like(self.log_prior))

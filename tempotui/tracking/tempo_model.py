"""How a player's pulse moves: a Kalman filter for many hypotheses at once, along the last axis.

The state has four parts, all in seconds: the time of the pulse at the last written note, the period, a
short-lived sway of the period, and the player's lag behind the pulse. An onset shows time plus lag.
With no lag this is Cemgil and Kappen's model of order 3, and with no sway either, that of order 2.
"""

from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, Ints, library_of

TIME, PERIOD, SWAY, LAG = range(4)
PASSING = 3.0  # beats in which a sway or a lag falls to 1/e
OBSERVED = np.array([1.0, 0.0, 0.0, 1.0])

_DIAGONAL = np.eye(4)[:, :, None]
_IN_BEATS = np.array([1, 1, 1, 0])[:, None]  # which sources of noise are given as shares of the period

# A move's matrix and its loading, each as a sum of the `_terms`.
_MOVE = np.zeros((2, 4, 4, 4))
_MOVE[0, range(4), range(4), [0, 0, 3, 3]] = _MOVE[1, range(4), range(4), 0] = 1
# The tempo wanders all through an interval, so half of its change is in the onset's time already.
_MOVE[:, TIME, [PERIOD, SWAY], [1, 2]] = np.array([[1], [0.5]])


class State(NamedTuple):
    mean: Floats  # [4, hypotheses]
    covariance: Floats  # [4, 4, hypotheses]

    def take(self, rows: Ints) -> "State":
        return State(self.mean.take(rows, 1), self.covariance.take(rows, 2))


class Move(NamedTuple):
    """What some beats do to the state. Each of its four parts has its own source of noise."""

    matrix: Floats  # [4, 4, hypotheses]
    loading: Floats  # [4, source, hypotheses]: how a source's noise spreads over the state
    variance: Floats  # [source, hypotheses]


def drift(noise: Floats, period: Floats) -> Floats:
    """The variance of each source, in seconds squared, from the phase, tempo, sway and lag of a `Noise`."""
    variance: Floats = (noise * (_IN_BEATS * period + (1 - _IN_BEATS))) ** 2
    return variance


def move(beats: Floats, drifts: Floats) -> Move:
    terms = _terms(beats)
    matrix, loading = (_MOVE.reshape(-1, 4) @ terms).reshape(2, 4, 4, -1)
    renewed = 1 - terms[LAG] ** 2
    return Move(matrix, loading, drifts * library_of(beats).array([beats, beats, renewed, renewed]))


def predict(state: State, by: Move) -> State:
    half = (by.matrix[:, :, None] * state.covariance).sum(axis=1)
    terms = half[:, None] * by.matrix + by.loading[:, None] * (by.loading * by.variance)
    return State((by.matrix * state.mean).sum(axis=1), terms.sum(axis=2))


def forecast(state: State, beats: Floats, drifts: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of the onset that `predict` would expect, for several `beats` of each state."""
    terms = _terms(beats)
    known = ((state.covariance[:, :, None] * terms).sum(axis=1) * terms).sum(axis=0)
    return (state.mean[:, None] * terms).sum(axis=0), known + _wander(terms, drifts)


def wander(beats: Floats, drifts: Floats) -> Floats:
    """The variance that some beats add to an onset's time."""
    return _wander(_terms(beats), drifts)


def update(state: State, error: Floats, precision: Floats) -> State:
    """The prediction, corrected by an onset's error. `precision` is 1 / its variance, or 0 to ignore it."""
    shared = state.covariance[TIME] + state.covariance[LAG]
    gain = shared * precision
    return State(state.mean + gain * error, state.covariance - gain[:, None] * shared)


def vague(time: Floats, period: Floats, spread: Floats) -> State:
    """A state from a time and a period. `spread` is each part's standard deviation, in seconds."""
    mean = library_of(time).array([time, period, 0 * time, 0 * time])
    return State(mean, _DIAGONAL * spread**2)


def _terms(beats: Floats) -> Floats:
    """How much each part of the state adds to the time of an onset that is `beats` later."""
    xp = library_of(beats)
    kept = xp.exp(beats / -PASSING)
    terms: Floats = xp.array([beats**0, beats, PASSING - PASSING * kept, kept])
    return terms


def _wander(terms: Floats, drifts: Floats) -> Floats:
    (_, slope, swayed, kept), quarters = terms**2, drifts / 4
    passing = (1 - kept) * (quarters[SWAY] * swayed + drifts[LAG])
    variance: Floats = terms[PERIOD] * (drifts[TIME] + quarters[PERIOD] * slope) + passing
    return variance

"""The tempo model: Cemgil and Kappen's (2003) switching Kalman filter, with one more part to its state.

The review's smoother and the papers' filters use it as it stands. `live/pulse_model.py` is the same model,
rearranged for speed. docs/methods/model.md goes through both.

    the paper   here            meaning
    y_k         onset time      when onset k was played, in seconds
    c_k         position        its place in the score, in beats
    gamma_k     beats           the written interval, c_k - c_(k-1)
    z_k         State.mean      the four parts below, in seconds
    tau_k       TIME            when the pulse reached c_k
    Delta_k     PERIOD          the length of a beat
    (order 3)   SWAY            a departure from that period, which dies away
    (none)      LAG             how far the notes sit behind the pulse, which dies away too
    A(gamma)    matrix          z_k = A z_(k-1) + G w_k
    Q(gamma)    loading, variance   Q = G diag(variance) G', the covariance of G w_k
    C           OBSERVED        y_k = C z_k + noise, so an onset shows time plus lag
    R           Noise.timing squared    the variance of that noise

With no lag this is their model of order 3, and with no sway either, that of order 2. Every array has the
hypotheses along its last axis.
"""

from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, Ints

TIME, PERIOD, SWAY, LAG = range(4)
# The beats in which a sway or a lag falls to 1/e. It is under a bar, so that one laid-back phrase is
# forgotten by the next, and is not taken for a change of tempo.
DECAY_BEATS = 3.0
OBSERVED = np.array([1.0, 0.0, 0.0, 1.0])

_DIAGONAL = np.eye(4)[:, :, None]
_IS_SHARE_OF_PERIOD = np.array([True, True, True, False])[
    :, None
]  # by source of noise; the lag is in seconds


class State(NamedTuple):
    """The Gaussian belief of each hypothesis's Kalman filter."""

    mean: Floats  # [4, hypotheses]
    covariance: Floats  # [4, 4, hypotheses]

    def take(self, rows: Ints) -> "State":
        return State(self.mean.take(rows, 1), self.covariance.take(rows, 2))


class Transition(NamedTuple):
    """What a written interval does to the state. Each of its four parts has its own source of noise."""

    matrix: Floats  # A, as [4, 4, hypotheses]
    loading: Floats  # G, as [4, source, hypotheses]: how a source's noise spreads over the state
    variance: Floats  # [source, hypotheses]


def drift(noise: Floats, period: Floats) -> Floats:
    """The variance of each source, in seconds squared, from the phase, tempo, sway and lag of a `Noise`."""
    unit_seconds = np.where(_IS_SHARE_OF_PERIOD, period, 1.0)
    variance: Floats = (noise * unit_seconds) ** 2
    return variance


def transition(beats: Floats, drifts: Floats) -> Transition:
    """A and Q for each interval of `beats`, where `drifts` is each source's variance as `drift` gives it."""
    one, _, swayed, kept = _onset_row(beats)
    zero = 0 * one
    matrix = np.array([
        [one,  beats, swayed, zero],
        [zero, one,   zero,   zero],
        [zero, zero,  kept,   zero],
        [zero, zero,  zero,   kept],
    ])  # fmt: skip
    # The tempo wanders all through an interval, so half of its change is in the onset's time already.
    loading = np.array([
        [one,  beats / 2, swayed / 2, zero],
        [zero, one,       zero,       zero],
        [zero, zero,      one,        zero],
        [zero, zero,      zero,       one],
    ])  # fmt: skip
    # Time and period are random walks. Sway and lag are renewed just enough to keep their variance.
    renewed = 1 - kept**2
    return Transition(matrix, loading, drifts * np.array([beats, beats, renewed, renewed]))


def predict(state: State, by: Transition) -> State:
    """The Kalman prediction: the mean A z, and the covariance A P A' + Q."""
    mean = (by.matrix * state.mean).sum(axis=1)
    moved = (by.matrix[:, :, None] * state.covariance).sum(axis=1)  # A P
    # These are the terms of A P A' and of Q, as [4, 4, term, hypotheses].
    carried = moved[:, None] * by.matrix
    added = by.loading[:, None] * (by.loading * by.variance)
    return State(mean, (carried + added).sum(axis=2))


def update(state: State, error: Floats, precision: Floats) -> State:
    """The Kalman update by an onset's error. `precision` is 1 / the error's variance, or 0 to ignore it."""
    with_onset = state.covariance[TIME] + state.covariance[LAG]  # P C'
    gain = with_onset * precision
    return State(state.mean + gain * error, state.covariance - gain[:, None] * with_onset)


def forecast(state: State, beats: Floats, drifts: Floats) -> tuple[Floats, Floats]:
    """The mean and variance of the onset's time that `predict` would expect, without the cost of calling it.

    `beats` and both results are [interval, hypotheses], so each state can try several intervals.
    """
    row = _onset_row(beats)
    mean = (state.mean[:, None] * row).sum(axis=0)
    with_onset = (state.covariance[:, :, None] * row).sum(axis=1)
    carried = (with_onset * row).sum(axis=0)
    return mean, carried + _added_variance(row, drifts)


def initial_state(time: Floats, period: Floats, spread: Floats) -> State:
    """A state from a time and a period. `spread` is each part's standard deviation, in seconds."""
    return State(np.array([time, period, 0 * time, 0 * time]), _DIAGONAL * spread**2)


def _onset_row(beats: Floats) -> Floats:
    """C A: how much each part of the state adds to the time of an onset that is `beats` later."""
    kept = np.exp(beats / -DECAY_BEATS)
    swayed = DECAY_BEATS - DECAY_BEATS * kept
    return np.array([np.ones_like(kept), beats, swayed, kept])


def _added_variance(row: Floats, drifts: Floats) -> Floats:
    """C Q C': the variance that an interval adds to an onset's time, given its `_onset_row`."""
    _, beats_squared, swayed_squared, kept_squared = row**2
    beats = row[PERIOD]
    # Half of a change of period or sway is in the onset's time, and so a quarter of its variance.
    quarters = drifts / 4
    walking = beats * (drifts[TIME] + quarters[PERIOD] * beats_squared)
    decaying = (1 - kept_squared) * (quarters[SWAY] * swayed_squared + drifts[LAG])
    variance: Floats = walking + decaying
    return variance

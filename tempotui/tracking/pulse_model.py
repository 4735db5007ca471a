"""How a player's pulse moves from one onset to the next: a Kalman filter for many hypotheses at once.

This is `tempo_model` with its axes swapped. That one steps by a written interval and predicts a time, so
every reading needs its own matrices. This one steps by the seconds that have passed and predicts a position,
so one matrix serves all hypotheses, which is several times quicker.

The state has four parts: the beats since the last written note, the rate in beats a second, a short-lived
sway of that rate, and the beats by which the player's notes lead the pulse. An onset shows phase plus lead.
"""

from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, library_of, maths_for
from tempotui.tracking.tempo_model import OBSERVED, State

PHASE, RATE, SWAY, LEAD = range(4)
# The power of the rate that turns the square of each field of a `Noise` into this state's units.
RATE_POWERS = (2, 1, 3, 2, 2)
OBSERVED_VARIANCE = np.outer(OBSERVED, OBSERVED).ravel()  # as a sum over a flattened covariance


class Move(NamedTuple):
    """What some seconds do to the state."""

    matrix: Floats  # [4, 4]
    spread: Floats  # [4, 4, source]: the covariance that each source of noise adds, for a variance of 1


def move(gap: float, passing: float) -> Move:
    """For `gap` seconds. A sway or a lead falls to 1/e in `passing` seconds."""
    kept = maths_for(gap).exp(-gap / passing)
    swayed, walked, renewed = passing * (1 - kept), gap**0.5, (1 - kept * kept) ** 0.5
    # The tempo wanders all through a gap, so half of its change is in the phase already.
    both = library_of(gap).array([
        [1, gap, swayed, 0,     walked, walked * gap / 2, renewed * swayed / 2, 0],
        [0, 1,   0,      0,     0,      walked,           0,                    0],
        [0, 0,   kept,   0,     0,      0,                renewed,              0],
        [0, 0,   0,      kept,  0,      0,                0,                    renewed],
    ])  # fmt: skip
    loading = both[:, 4:]
    return Move(both[:, :4], loading[:, None] * loading)


def predict_covariance(covariance: Floats, by: Move, drifts: Floats) -> Floats:
    """`drifts` is the variance of each source, as [source, hypothesis]."""
    half = by.matrix.dot(covariance.reshape(4, -1)).reshape(covariance.shape)
    predicted: Floats = by.matrix @ half + by.spread @ drifts
    return predicted


def update(state: State, error: Floats, precision: Floats) -> State:
    """The prediction, corrected by an onset `error` beats late. `precision` is 1 / the error's variance."""
    shared = state.covariance[PHASE] + state.covariance[LEAD]
    gain = shared * precision
    return State(state.mean - gain * error, state.covariance - gain[:, None] * shared)

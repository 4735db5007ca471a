"""How a player's pulse moves from one onset to the next: a Kalman filter for many hypotheses at once.

This is `tracking/tempo_model.py` with its axes swapped. That one steps by a written interval and predicts a
time, so every reading needs its own matrices. This one steps by the seconds that have passed and predicts a
position, so one matrix serves all hypotheses, which is several times quicker. See docs/methods/model.md.

The state has four parts: the beats since the last written note, the rate in beats a second, a short-lived
sway of that rate, and the beats by which the player's notes lead the pulse. An onset shows phase plus lead.
"""

import numpy as np

from tempotui.tracking.arrays import Floats, library_of, maths_for
from tempotui.tracking.tempo_model import OBSERVED, State

PHASE, RATE, SWAY, LEAD = range(4)
# The power of the rate that turns the square of each field of a `Noise` into this state's units.
RATE_POWERS = (2, 1, 3, 2, 2)
OBSERVED_VARIANCE = np.outer(OBSERVED, OBSERVED).ravel()  # as a sum over a flattened covariance

# A flattened covariance moves by the Kronecker product of the matrix with itself, and each source of noise
# adds the outer product of its loading. These say which two of a move's numbers make each entry of both.
_MATRIX, _LOADING, _SAME = *np.hsplit(np.arange(32).reshape(4, 8), 2), np.ones((4, 4), int)
_LEFT = np.hstack([np.kron(_MATRIX, _SAME), _LOADING.repeat(4, 0)])
_RIGHT = np.hstack([np.kron(_SAME, _MATRIX), np.tile(_LOADING, (4, 1))])


def transition(gap: float, decay: float) -> Floats:
    """What `gap` seconds do, flattened: the state's matrix, and beside it how each source of noise spreads.

    A sway or a lead falls to 1/e in `decay` seconds.
    """
    kept = maths_for(gap).exp(-gap / decay)
    swayed = decay * (1 - kept)
    walked = gap**0.5
    renewed = (1 - kept * kept) ** 0.5
    # The tempo wanders all through a gap, so half of its change is in the phase already.
    both: Floats = library_of(gap).array([
        1.0, gap, swayed, 0.0,      walked, walked * gap / 2, renewed * swayed / 2, 0.0,
        0.0, 1.0, 0.0,    0.0,      0.0,    walked,           0.0,                  0.0,
        0.0, 0.0, kept,   0.0,      0.0,    0.0,              renewed,              0.0,
        0.0, 0.0, 0.0,    kept,     0.0,    0.0,              0.0,                  renewed,
    ])  # fmt: skip
    return both


def predict_mean(mean: Floats, by: Floats) -> Floats:
    predicted: Floats = by.take(_MATRIX).dot(mean)
    return predicted


def predict_covariance(covariance: Floats, by: Floats, drifts: Floats) -> tuple[Floats, Floats]:
    """The predicted covariance, and the variance of what an onset shows.

    `drifts` is the variance of each source, as [source, hypothesis].
    """
    xp = library_of(covariance)
    flat = (by.take(_LEFT) * by.take(_RIGHT)).dot(xp.concatenate((covariance.reshape(16, -1), drifts)))
    return flat.reshape(covariance.shape), flat.T.dot(OBSERVED_VARIANCE)


def update(state: State, error: Floats, variance: Floats) -> State:
    """The prediction, corrected by an onset `error` beats late, with this variance."""
    shared = state.covariance[PHASE] + state.covariance[LEAD]
    gain = shared / variance
    return State(state.mean - gain * error, state.covariance - gain[:, None] * shared)

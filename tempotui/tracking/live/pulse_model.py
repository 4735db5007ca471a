"""How a player's pulse moves from one onset to the next: a Kalman filter for many hypotheses at once.

This is `tracking/tempo_model.py` with its axes swapped. That one steps by a written interval and predicts a
time, so every reading needs its own matrices. This one steps by the seconds that have passed and predicts a
position, so one matrix serves all hypotheses, which is several times quicker. See docs/methods/model.md.

A mean is [4, hypothesis], and a covariance is [4, 4, hypothesis]. The four parts of the state are:

    PHASE   the beats since the last written note
    RATE    the tempo, in beats a second
    SWAY    a departure from that rate, which dies away
    LEAD    the beats by which the player's notes are ahead of the pulse, which die away too

An onset shows the phase plus the lead. Each part has its own source of noise.
"""

import numpy as np

from tempotui.tracking.arrays import Floats, library_of, maths_for
from tempotui.tracking.tempo_model import OBSERVED, State

PHASE, RATE, SWAY, LEAD = range(4)
# The power of the rate that turns the square of each field of a `Noise` into this state's units.
RATE_POWERS = (2, 1, 3, 2, 2)

# A transition is the matrix A and the loading G side by side, flattened. These are the indices of each.
_TRANSITION_INDICES = np.arange(32).reshape(4, 8)
_MATRIX = _TRANSITION_INDICES[:, :4]
_LOADING = _TRANSITION_INDICES[:, 4:]

# The prediction A P A' + G diag(drifts) G' is linear in the 16 numbers of P and the 4 drifts, so one product
# with a [16, 20] matrix makes it for all hypotheses. That matrix is the Kronecker product of A with itself,
# beside the outer product of each column of G. So each entry is the product of two numbers of the transition,
# and these are their indices.
_ONES = np.ones((4, 4), int)
_FIRST_FACTOR = np.hstack([np.kron(_MATRIX, _ONES), _LOADING.repeat(4, 0)])
_SECOND_FACTOR = np.hstack([np.kron(_ONES, _MATRIX), np.tile(_LOADING, (4, 1))])

_OBSERVED_VARIANCE = np.outer(OBSERVED, OBSERVED).ravel()  # C P C', as a sum over a flattened P


def transition(gap: float, decay: float) -> Floats:
    """What `gap` seconds do to the state: A, and beside it G, which spreads each source of noise, as [32].

    A sway or a lead falls to 1/e in `decay` seconds.
    """
    kept = maths_for(gap).exp(-gap / decay)  # the share of a sway or a lead that is left
    swayed = decay * (1 - kept)  # the beats that a sway of one adds meanwhile
    walked = gap**0.5  # how far a random walk goes
    renewed = (1 - kept * kept) ** 0.5  # the noise that keeps the variance of a sway or a lead as it was
    # The tempo wanders all through a gap, so half of its change is in the phase already.
    matrix_and_loading: Floats = library_of(gap).array([
        1.0, gap, swayed, 0.0,      walked, walked * gap / 2, renewed * swayed / 2, 0.0,
        0.0, 1.0, 0.0,    0.0,      0.0,    walked,           0.0,                  0.0,
        0.0, 0.0, kept,   0.0,      0.0,    0.0,              renewed,              0.0,
        0.0, 0.0, 0.0,    kept,     0.0,    0.0,              0.0,                  renewed,
    ], float)  # fmt: skip
    return matrix_and_loading


def predict_mean(mean: Floats, by: Floats) -> Floats:
    """The mean after a `transition`. It comes first, since the noise depends on the network's view of it."""
    predicted: Floats = by.take(_MATRIX).dot(mean)
    return predicted


def predict_covariance(covariance: Floats, by: Floats, drifts: Floats) -> tuple[Floats, Floats]:
    """The covariance after a `transition`, and by hypothesis the variance of what an onset shows.

    `drifts` is the variance of each source of noise, as [source, hypothesis].
    """
    xp = library_of(covariance)
    linear_map = by.take(_FIRST_FACTOR) * by.take(_SECOND_FACTOR)
    flattened = linear_map.dot(xp.concatenate((covariance.reshape(16, -1), drifts)))
    return flattened.reshape(covariance.shape), flattened.T.dot(_OBSERVED_VARIANCE)


def update(state: State, error: Floats, variance: Floats) -> State:
    """The Kalman update of a predicted state, by an onset that is `error` beats late, with this variance."""
    with_onset = state.covariance[PHASE] + state.covariance[LEAD]  # P C'
    gain = with_onset / variance
    return State(state.mean - gain * error, state.covariance - gain[:, None] * with_onset)

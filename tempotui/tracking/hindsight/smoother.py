"""The tempo model along a known score, forward and back, for several performances side by side.

This is Durbin and Koopman's disturbance smoother. It inverts no matrix, so any noise may be zero.
"""

from typing import NamedTuple

import numpy as np

from tempotui.tracking import tempo_model
from tempotui.tracking.arrays import Floats
from tempotui.tracking.tempo_model import OBSERVED, State

LEFT_OUT = 1e6  # the timing variance of an onset that is to have no say


class Smoothed(NamedTuple):
    """The smoother's result. Its arrays are by onset, then by performance."""

    mean: Floats  # [onset, 4, performance]: the state, given every onset
    excess: Floats  # [onset, 5, performance]: each noise's expected square, over its variance
    surprise: Floats  # seconds by which it is later than all the other onsets would have it
    doubt: Floats  # the variance of that


def smooth(start: State, time: Floats, beats: Floats, timing: Floats, drifts: Floats) -> Smoothed:
    """Smooth the state along a score. `beats` lead up to each onset, and `timing` is its variance."""
    onsets, count = time.shape
    flat = tempo_model.transition(
        beats.ravel(), np.broadcast_to(drifts, (onsets, 4, count)).swapaxes(0, 1).reshape(4, -1)
    )
    # From here on, matrices are the last two axes.
    matrix, loading = (np.moveaxis(part, -1, 0).reshape(onsets, count, 4, 4) for part in flat[:2])
    variance = flat.variance.T.reshape(onsets, count, 4)
    added = loading * variance[:, :, None] @ loading.mT

    mean = start.mean.T
    covariance = np.moveaxis(start.covariance, -1, 0)
    means = np.empty((onsets, count, 4))
    covariances = np.empty_like(matrix)
    gains = np.empty_like(means)
    errors = np.empty_like(time)
    spreads = np.empty_like(time)
    for n in range(onsets):
        means[n] = mean = np.vecdot(matrix[n], mean[:, None])
        covariances[n] = covariance = matrix[n] @ covariance @ matrix[n].mT + added[n]
        shared = covariance @ OBSERVED
        errors[n], spreads[n] = time[n] - mean @ OBSERVED, shared @ OBSERVED + timing[n]
        gains[n] = shared / spreads[n, :, None]
        mean = mean + gains[n] * errors[n, :, None]
        covariance = covariance - gains[n, :, :, None] * shared[:, None]

    # The slope and curvature of the log likelihood of all later onsets, in the predicted state.
    slopes = np.empty_like(means)
    curves = np.empty_like(matrix)
    doubts = np.empty_like(time)
    slope = np.zeros((count, 4))
    curve = np.zeros((count, 4, 4))
    unexplained = np.eye(4) - gains[..., None] * OBSERVED
    own_curves = np.outer(OBSERVED, OBSERVED) / spreads[..., None, None]
    for n in reversed(range(onsets)):
        doubts[n] = 1 / spreads[n] + np.vecdot(gains[n], np.vecdot(curve, gains[n, :, None]))
        slopes[n] = slope + OBSERVED * (errors[n] / spreads[n] - np.vecdot(gains[n], slope))[:, None]
        curves[n] = own_curves[n] + unexplained[n].mT @ curve @ unexplained[n]
        slope = np.vecdot(matrix[n].mT, slopes[n, :, None])
        curve = matrix[n].mT @ curves[n] @ matrix[n]

    means += np.vecdot(covariances, slopes[:, :, None])
    error = time - means @ OBSERVED
    pull = np.vecdot(loading.mT, slopes[:, :, None])
    stiffness = (loading * (curves @ loading)).sum(axis=2)
    excess = np.dstack((error**2 / timing + 1 - timing * doubts, 1 + variance * (pull**2 - stiffness)))
    return Smoothed(means.swapaxes(1, 2), excess.swapaxes(1, 2), error / timing / doubts, 1 / doubts)

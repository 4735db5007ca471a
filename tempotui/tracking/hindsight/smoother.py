"""The tempo model along a known score, forward and back, for several performances side by side.

This is Durbin and Koopman's disturbance smoother. It inverts no matrix, so any noise may be zero. Within it,
arrays are by onset, then by performance, and a vector or a matrix over the state is their last axes.
"""

from typing import NamedTuple

import numpy as np

from tempotui.tracking import tempo_model
from tempotui.tracking.arrays import Floats
from tempotui.tracking.tempo_model import OBSERVED, State

LEFT_OUT = 1e6  # the timing variance of an onset that is to have no say
STATE_SIZE = len(OBSERVED)


class Smoothed(NamedTuple):
    """The smoother's result. Its arrays have the onsets first, and the performances last."""

    mean: Floats  # [onset, 4, performance]: the state, given every onset
    excess: Floats  # [onset, 5, performance]: each noise's expected square, over its variance
    surprise: Floats  # seconds by which an onset is later than all the others would have it
    doubt: Floats  # the variance of that


class _Steps(NamedTuple):
    """The transition that leads up to each onset, as in `tempo_model.Transition`."""

    matrix: Floats
    loading: Floats
    variance: Floats


class _Forward(NamedTuple):
    """What the Kalman filter had at each onset, from those before it."""

    mean: Floats  # of the predicted state
    covariance: Floats
    error: Floats  # of the onset's time
    error_variance: Floats
    gain: Floats


class _Backward(NamedTuple):
    """The log likelihood of each onset and all later ones, as a function of its predicted state."""

    slope: Floats
    curvature: Floats  # negated
    precision: Floats  # of the onset's time, given all the other onsets


def smooth(start: State, time: Floats, beats: Floats, timing: Floats, drifts: Floats) -> Smoothed:
    """Smooth the state along a score.

    Each onset has its `time`, the `beats` that lead up to it, and the variance of its `timing`, all as
    [onset, performance]. `drifts` broadcasts to [onset, source, performance].
    """
    steps = _steps_of(beats, drifts)
    forward = _filter_forward(start, steps, time, timing)
    backward = _pass_back(steps, forward)

    mean = forward.mean + np.vecdot(forward.covariance, backward.slope[:, :, None])
    error = time - mean @ OBSERVED
    timing_excess = error**2 / timing + 1 - timing * backward.precision
    slope_by_source = np.vecdot(steps.loading.mT, backward.slope[:, :, None])
    curvature_by_source = (steps.loading * (backward.curvature @ steps.loading)).sum(axis=2)
    drift_excess = 1 + steps.variance * (slope_by_source**2 - curvature_by_source)
    return Smoothed(
        mean=mean.swapaxes(1, 2),
        excess=np.dstack((timing_excess, drift_excess)).swapaxes(1, 2),
        surprise=error / timing / backward.precision,
        doubt=1 / backward.precision,
    )


def _steps_of(beats: Floats, drifts: Floats) -> _Steps:
    onsets, performances = beats.shape
    by_source = np.broadcast_to(drifts, (onsets, STATE_SIZE, performances)).swapaxes(0, 1)
    flat = tempo_model.transition(beats.ravel(), by_source.reshape(STATE_SIZE, -1))
    matrices = onsets, performances, STATE_SIZE, STATE_SIZE
    return _Steps(
        matrix=np.moveaxis(flat.matrix, -1, 0).reshape(matrices),
        loading=np.moveaxis(flat.loading, -1, 0).reshape(matrices),
        variance=flat.variance.T.reshape(onsets, performances, STATE_SIZE),
    )


def _filter_forward(start: State, steps: _Steps, time: Floats, timing: Floats) -> _Forward:
    added = steps.loading * steps.variance[:, :, None] @ steps.loading.mT
    means = np.empty((*time.shape, STATE_SIZE))
    covariances = np.empty_like(steps.matrix)
    errors = np.empty_like(time)
    error_variances = np.empty_like(time)
    gains = np.empty_like(means)
    mean = start.mean.T
    covariance = np.moveaxis(start.covariance, -1, 0)
    for onset, matrix in enumerate(steps.matrix):
        mean = np.vecdot(matrix, mean[:, None])
        covariance = matrix @ covariance @ matrix.mT + added[onset]
        means[onset] = mean
        covariances[onset] = covariance

        shared = covariance @ OBSERVED
        errors[onset] = time[onset] - mean @ OBSERVED
        error_variances[onset] = shared @ OBSERVED + timing[onset]
        gains[onset] = shared / error_variances[onset, :, None]
        mean = mean + gains[onset] * errors[onset, :, None]
        covariance = covariance - gains[onset, :, :, None] * shared[:, None]
    return _Forward(means, covariances, errors, error_variances, gains)


def _pass_back(steps: _Steps, forward: _Forward) -> _Backward:
    unexplained = np.eye(STATE_SIZE) - forward.gain[..., None] * OBSERVED
    own_curvatures = np.outer(OBSERVED, OBSERVED) / forward.error_variance[..., None, None]
    slopes = np.empty_like(forward.mean)
    curvatures = np.empty_like(steps.matrix)
    precisions = np.empty_like(forward.error)
    # These two are of the later onsets alone, in the state just after this one.
    slope = np.zeros(slopes.shape[1:])
    curvature = np.zeros(curvatures.shape[1:])
    for onset in reversed(range(len(slopes))):
        gain = forward.gain[onset]
        variance = forward.error_variance[onset]
        precisions[onset] = 1 / variance + np.vecdot(gain, np.vecdot(curvature, gain[:, None]))
        weighted_error = forward.error[onset] / variance - np.vecdot(gain, slope)
        slopes[onset] = slope + OBSERVED * weighted_error[:, None]
        curvatures[onset] = own_curvatures[onset] + unexplained[onset].mT @ curvature @ unexplained[onset]

        matrix = steps.matrix[onset]
        slope = np.vecdot(matrix.mT, slopes[onset, :, None])
        curvature = matrix.mT @ curvatures[onset] @ matrix
    return _Backward(slopes, curvatures, precisions)

import numpy as np
import pytest

from tempotui.tracking.hindsight.smoother import smooth
from tempotui.tracking.known_rhythm import kalman
from tempotui.tracking.tempo_model import (
    OBSERVED,
    drift,
    forecast,
    initial_state,
    predict,
    transition,
    update,
)

PERIOD = np.array([0.5])
START = initial_state(np.array([1.0]), PERIOD, np.array([[0.03], [0.02], [0.01], [0.01]]))
DRIFTS = drift(np.array([[0.02], [0.01], [0.03], [0.015]]), PERIOD)
BEATS = np.array([1, 0.5, 0.25, 0, 4, 2 / 3])
TIMES = 1 + 0.52 * BEATS.cumsum() + np.random.default_rng(0).normal(0, 0.02, len(BEATS))


def test_a_forecast_is_what_the_prediction_would_expect():
    means, variances = forecast(START, BEATS[:, None], DRIFTS)
    for beats, mean, variance in zip(BEATS, means, variances, strict=True):
        state = predict(START, transition(np.array([beats]), DRIFTS))
        assert mean == pytest.approx(OBSERVED @ state.mean)
        assert variance == pytest.approx(OBSERVED @ state.covariance[..., 0] @ OBSERVED)


def test_with_no_sway_or_lag_it_is_the_filter_of_the_thesis():
    ours = initial_state(np.array([1.0]), PERIOD, np.array([[0.03], [0.02], [0], [0]]))
    theirs = kalman.TimeAndPeriod(*np.array([[1.0], [0.5], [0.03**2], [0], [0.02**2]]))
    drifts = drift(np.array([[0.02], [0], [0], [0]]), PERIOD)
    for beats, time in zip(BEATS[:, None], TIMES, strict=True):
        mean, variance = forecast(ours, beats[None], drifts)
        ours = update(predict(ours, transition(beats, drifts)), time - mean[0], 1 / (variance[0] + 1e-4))
        theirs = kalman.predict(theirs, beats, drifts[0] * beats, 0.0)
        theirs = kalman.update(theirs, *kalman.residual(theirs, time, 1e-4))
    assert ours.mean[:2] == pytest.approx(np.array(theirs[:2]))


def test_the_smoother_agrees_with_conditioning_on_everything_at_once():
    # Each state as a linear function of the start and of every step's noise.
    rows = []
    variances = [np.diagonal(START.covariance)[0]]
    weights = np.eye(4, 4 + 4 * len(BEATS))
    for n, beats in enumerate(BEATS[:, None], 1):
        step = transition(beats, DRIFTS)
        weights = step.matrix[..., 0] @ weights
        weights[:, 4 * n : 4 * n + 4] = step.loading[..., 0]
        rows.append(weights)
        variances.append(step.variance[:, 0])
    states = np.array(rows)
    prior = np.diag(np.concatenate(variances))
    seen = OBSERVED @ states
    mean = states[..., :4] @ START.mean[:, 0]
    precision = np.linalg.inv(seen @ prior @ seen.T + 1e-4 * np.eye(len(BEATS)))
    pull = precision @ (TIMES - mean @ OBSERVED)

    result = smooth(START, TIMES[:, None], BEATS[:, None], np.full((len(BEATS), 1), 1e-4), DRIFTS)
    assert result.mean[..., 0] == pytest.approx(mean + states @ prior @ seen.T @ pull)
    assert result.doubt[:, 0] == pytest.approx(1 / precision.diagonal())
    assert result.surprise[:, 0] == pytest.approx(pull / precision.diagonal())

"""The Kalman filter over onset time and period, for many hypotheses at once.

A score interval of g beats moves the state by the matrix [[1, g], [0, 1]], and only the time is observed
(van Kasteren 2006, chapter 4). The 2×2 algebra is written out, so that every term broadcasts.
"""

from typing import NamedTuple

from tempotui.tracking.arrays import Floats


class TimeAndPeriod(NamedTuple):
    """The Kalman state: the means of time and period in seconds, and their covariance."""

    time: Floats
    period: Floats
    time_var: Floats
    covar: Floats  # between the two
    period_var: Floats


def predict(
    state: TimeAndPeriod, beats: Floats | float, time_noise: Floats | float, period_noise: Floats | float
) -> TimeAndPeriod:
    """The state `beats` later. The noises are the variances that the step adds."""
    covar = state.covar + beats * state.period_var
    return TimeAndPeriod(
        time=state.time + beats * state.period,
        period=state.period,
        time_var=state.time_var + beats * (state.covar + covar) + time_noise,
        covar=covar,
        period_var=state.period_var + period_noise,
    )


def residual(state: TimeAndPeriod, time: float, noise: Floats | float) -> tuple[Floats, Floats]:
    """How late an onset is against the prediction, and the variance expected of that."""
    return time - state.time, state.time_var + noise


def update(state: TimeAndPeriod, error: Floats, variance: Floats) -> TimeAndPeriod:
    """The prediction, corrected by its residual."""
    time_gain = state.time_var / variance
    period_gain = state.covar / variance
    return TimeAndPeriod(
        time=state.time + time_gain * error,
        period=state.period + period_gain * error,
        time_var=state.time_var * (1 - time_gain),
        covar=state.covar * (1 - time_gain),
        period_var=state.period_var - period_gain * state.covar,
    )

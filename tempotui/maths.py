"""Arithmetic on plain numbers, for code that must not wait for numpy."""

from bisect import bisect_right
from collections.abc import Sequence


def clamp_size(value: float, limit: float) -> float:
    """The nearest number from -limit to limit."""
    return limit if value > limit else -limit if value < -limit else value


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    after = bisect_right(xs, x, 1, len(xs) - 1)
    slope = (ys[after] - ys[after - 1]) / (xs[after] - xs[after - 1])
    return ys[after - 1] + slope * (x - xs[after - 1])

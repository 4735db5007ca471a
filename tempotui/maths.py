"""Arithmetic on plain numbers, for code that must not wait for numpy."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any


def clamp_size(value: float, limit: float) -> float:
    """The nearest number from -limit to limit."""
    return limit if value > limit else -limit if value < -limit else value


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    after = bisect_right(xs, x, 1, len(xs) - 1)
    slope = (ys[after] - ys[after - 1]) / (xs[after] - xs[after - 1])
    return ys[after - 1] + slope * (x - xs[after - 1])


def traced_back(last: int, sources: Sequence[Any]) -> list[int]:
    """The states of a best path, in order. `sources` has, for each step, the best state before each one."""
    path = [last]
    for source in reversed(sources):
        path.append(int(source[path[-1]]))
    return path[::-1]

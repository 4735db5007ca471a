"""Arithmetic on plain numbers, for code that must not wait for numpy."""

from bisect import bisect_right
from collections.abc import Sequence
from typing import Any, TypeVar

Real = TypeVar("Real", int, float)
Item = TypeVar("Item")


def clamp(value: Real, low: Real, high: Real) -> Real:
    """The nearest number from `low` to `high`. It is quicker than `min` and `max`."""
    if value > high:
        return high
    if value < low:
        return low
    return value


def clamp_size(value: float, limit: float) -> float:
    """The nearest number from -limit to limit."""
    if value > limit:
        return limit
    if value < -limit:
        return -limit
    return value


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    """The value at `x` of the straight lines that join these points, and go on beyond both ends."""
    after = bisect_right(xs, x, 1, len(xs) - 1)
    slope = (ys[after] - ys[after - 1]) / (xs[after] - xs[after - 1])
    return ys[after - 1] + slope * (x - xs[after - 1])


def next_in_cycle(item: Item, cycle: Sequence[Item]) -> Item:
    return cycle[(cycle.index(item) + 1) % len(cycle)]


def traced_back(last: int, sources: Sequence[Any]) -> list[int]:
    """Follow a best path back from its `last` state, and return its states in order.

    `sources[step][state]` is the best state to have come from.
    """
    path = [last]
    for source in reversed(sources):
        path.append(int(source[path[-1]]))
    return path[::-1]

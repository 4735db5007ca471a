"""A pulse that bends: time and score position, joined at the beats."""

from bisect import bisect_right
from collections.abc import Sequence
from dataclasses import dataclass


@dataclass(frozen=True)
class TempoMap:
    """Straight between its points, of which there are at least two, and straight on beyond them."""

    positions: tuple[float, ...]
    times: tuple[float, ...]

    def time_of(self, position: float) -> float:
        return interpolate(position, self.positions, self.times)

    def position_at(self, time: float) -> float:
        return interpolate(time, self.times, self.positions)

    def bpm(self, start: float, end: float) -> float:
        """The mean tempo between two positions."""
        return 60 * (end - start) / (self.time_of(end) - self.time_of(start))


def interpolate(x: float, xs: Sequence[float], ys: Sequence[float]) -> float:
    after = bisect_right(xs, x, 1, len(xs) - 1)
    slope = (ys[after] - ys[after - 1]) / (xs[after] - xs[after - 1])
    return ys[after - 1] + slope * (x - xs[after - 1])

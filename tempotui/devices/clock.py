"""The one clock that all of the product's processes share."""

import itertools
import math
import time
from collections.abc import Sequence

now = time.perf_counter  # system-wide, and finer than `monotonic` on Windows
sleep = time.sleep

DRIFT = 0.0003  # seconds a second by which a driver's clock may run slow
RESYNC = 0.25  # seconds: a stamp this stale means that the driver's clock has jumped


class DriverClock:
    """Turns a driver's own times into ours.

    An event can reach us late but never early, so the earliest one yet gives the offset between the clocks.
    """

    def __init__(self) -> None:
        self._offset = math.inf
        self._elapsed = 0.0

    def stamp(self, deltas: Sequence[float], arrived: float) -> list[float]:
        """The true times of events that had all reached us by `arrived`, given the time before each."""
        if not deltas:
            return []
        elapsed = list(itertools.accumulate(deltas, initial=self._elapsed))[1:]
        self._elapsed, latest = elapsed[-1], arrived - elapsed[-1]
        self._offset = min(self._offset + DRIFT * sum(deltas), latest)
        if latest - self._offset > RESYNC:
            self._offset = latest
        return [time + self._offset for time in elapsed]

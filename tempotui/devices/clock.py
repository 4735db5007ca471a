"""The one clock that all of the product's processes share."""

import itertools
import math
import time
from collections import deque
from collections.abc import Sequence

now = time.perf_counter  # system-wide, and finer than `monotonic` on Windows
sleep = time.sleep

DRIFT = 0.0003  # seconds a second by which a driver's clock may run slow
RESYNC = 0.25  # seconds: a stamp this stale means that the driver's clock has jumped
RECENT = 0.4  # seconds of sound from which a stream's offset is taken: longer than any driver's burst
DROPOUT = 0.003  # seconds: a stream that loses this much at once has dropped out


class DriverClock:
    """Turns a MIDI driver's own times into ours.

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
        self._elapsed = elapsed[-1]
        latest = arrived - elapsed[-1]
        self._offset = min(self._offset + DRIFT * sum(deltas), latest)
        if latest - self._offset > RESYNC:
            self._offset = latest
        return [time + self._offset for time in elapsed]


class StreamClock:
    """Turns a sound stream's count of samples into our time.

    The count is no clock: a dropout loses time, and no driver reports it. So the offset is that of the
    earliest of the recent blocks only, and a dropout is over when they have all come after it.
    """

    def __init__(self) -> None:
        self.dropouts: deque[float] = deque(maxlen=16)  # when the latest were noticed
        self._elapsed = 0.0
        self._offset = math.inf
        self._earliest: deque[tuple[float, float]] = deque()  # elapsed times with their offsets, both rising

    def stamp(self, seconds: float, arrived: float) -> float:
        """The true time of the end of a block so many `seconds` long, whose callback came at `arrived`."""
        self._elapsed += seconds
        offset = arrived - self._elapsed
        earliest = self._earliest
        while earliest and (earliest[-1][1] >= offset or offset - self._offset > RESYNC):
            earliest.pop()
        earliest.append((self._elapsed, offset))
        while earliest[0][0] < self._elapsed - RECENT:
            earliest.popleft()
        lost = earliest[0][1] - self._offset
        self._offset = earliest[0][1]
        # A stream takes a moment to settle, and one dropout can show in several steps.
        if (
            lost > DROPOUT
            and self._elapsed > 2 * RECENT
            and (not self.dropouts or arrived > self.dropouts[-1] + RECENT)
        ):
            self.dropouts.append(arrived)
        return self._elapsed + self._offset

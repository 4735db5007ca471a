"""The one clock that all of the product's processes share."""

import itertools
import math
import time
from collections import deque
from collections.abc import Sequence
from datetime import datetime
from typing import NamedTuple

now = time.perf_counter  # It is system-wide, and finer than `monotonic` on Windows.
sleep = time.sleep

MOST_DRIFT = 0.0003  # seconds a second by which a driver's clock may run slow
CLOCK_JUMP_SECONDS = 0.25  # A stamp this stale means that the driver's clock has jumped.
RECENT_SECONDS = 0.4  # of sound from which a stream's offset is taken: longer than any driver's burst
SETTLING_SECONDS = 2 * RECENT_SECONDS  # at the start of a stream, in which lost time is no dropout
DROPOUT_SECONDS = 0.003  # A stream that loses this much at once has dropped out.
KEPT_DROPOUTS = 16


def local_time() -> datetime:
    """The musician's date and time of day, by which takes are filed."""
    return datetime.now().astimezone()


class DriverClock:
    """Turns a MIDI driver's own times into ours.

    An event can reach us late but never early, so the earliest one yet gives the offset between the clocks.
    """

    def __init__(self) -> None:
        self._offset = math.inf
        self._elapsed = 0.0

    def stamp(self, deltas: Sequence[float], arrived: float) -> list[float]:
        """Return the true times of events that had all reached us by the time `arrived`.

        `deltas` are the driver's seconds from each event's forerunner to itself.
        """
        if not deltas:
            return []
        driver_times = list(itertools.accumulate(deltas, initial=self._elapsed))[1:]
        self._elapsed = driver_times[-1]
        latest_offset = arrived - self._elapsed
        self._offset = min(self._offset + MOST_DRIFT * sum(deltas), latest_offset)
        if latest_offset - self._offset > CLOCK_JUMP_SECONDS:
            self._offset = latest_offset
        return [driver_time + self._offset for driver_time in driver_times]


class _BlockArrival(NamedTuple):
    elapsed: float  # the seconds of sound up to the block's end
    offset: float  # the time at which it arrived, less those


class StreamClock:
    """Turns a sound stream's count of samples into our time.

    The count is no clock: a dropout loses time, and no driver reports it. So the offset is that of the
    earliest of the recent blocks only, and a dropout is over when they have all come after it.
    """

    def __init__(self) -> None:
        self.dropouts: deque[float] = deque(maxlen=KEPT_DROPOUTS)  # when the latest were noticed
        self._elapsed = 0.0
        self._offset = math.inf
        # These are the recent blocks that arrived earlier than all since, so the first has the least offset.
        self._earliest: deque[_BlockArrival] = deque()

    def stamp(self, seconds: float, arrived: float) -> float:
        """Return the true time of the end of a block so many `seconds` long, which came at `arrived`."""
        self._elapsed += seconds
        offset = self._earliest_offset(arrived - self._elapsed)
        lost_seconds = offset - self._offset
        self._offset = offset
        if lost_seconds > DROPOUT_SECONDS and self._is_new_dropout(arrived):
            self.dropouts.append(arrived)
        return self._elapsed + self._offset

    def _earliest_offset(self, offset: float) -> float:
        """Add the newest block's offset, and return the least of those within RECENT_SECONDS."""
        if offset - self._offset > CLOCK_JUMP_SECONDS:
            self._earliest.clear()
        while self._earliest and self._earliest[-1].offset >= offset:
            self._earliest.pop()
        self._earliest.append(_BlockArrival(self._elapsed, offset))
        while self._earliest[0].elapsed < self._elapsed - RECENT_SECONDS:
            self._earliest.popleft()
        return self._earliest[0].offset

    def _is_new_dropout(self, time: float) -> bool:
        """A stream takes a moment to settle, and one dropout can show in several steps."""
        if self._elapsed <= SETTLING_SECONDS:
            return False
        return not self.dropouts or time > self.dropouts[-1] + RECENT_SECONDS

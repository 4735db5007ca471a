"""Time with the band's waits taken out, in which a take that has them runs on like any other."""

from bisect import bisect_right
from collections.abc import Sequence
from itertools import accumulate

from tempotui.music.band_events import Wait

LEAD_SECONDS = 0.08  # A wait is cut out from so long before it, so that the chord that ends it is kept whole.


class RunningClock:
    """Converts between a take's own time and its running time."""

    def __init__(self, waits: Sequence[Wait] = ()) -> None:
        """They must be in order."""
        self._waits = tuple(waits)
        self._starts = [wait.time - LEAD_SECONDS for wait in waits]
        self._seconds_before = [0.0, *accumulate(wait.seconds for wait in waits)]
        self._running_starts = [
            start - gone for start, gone in zip(self._starts, self._seconds_before, strict=False)
        ]

    def at(self, time: float) -> Wait | None:
        """The wait that was going on at this time, if any."""
        index = bisect_right(self._starts, time) - 1
        is_within = index >= 0 and time < self._starts[index] + self._waits[index].seconds
        return self._waits[index] if is_within else None

    def running(self, time: float) -> float:
        """The running time, which stands still during a wait."""
        begun = bisect_right(self._starts, time)
        if not begun:
            return time
        return max(self._running_starts[begun - 1], time - self._seconds_before[begun])

    def real(self, running: float) -> float:
        return running + self._seconds_before[bisect_right(self._running_starts, running)]

    def as_resumed(self, time: float) -> float:
        """When a beat of the band's counts as played. One that led into a wait counts from the end of it."""
        wait = self.at(time)
        return time + wait.seconds if wait else time

"""The player counts the band in, with taps or notes."""

import math

from tempotui.music.meter import Meter
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM, Timeline

EVEN_WITHIN_LOG_RATIO = 0.3  # of a gap between two taps to the one before


class CountOff:
    def __init__(self, meter: Meter) -> None:
        self._taps_needed = meter.count_off_beats
        self._taps: list[float] = []

    def taps_so_far(self, now: float) -> int:
        """How many taps there have been of a count that may still go on."""
        may_go_on = self._taps and now - self._taps[-1] < 60 / SLOWEST_BPM
        return len(self._taps) if may_go_on else 0

    def tap(self, time: float) -> Timeline | None:
        """Count a tap, and with the last one return the beat one that follows. An uneven tap starts again."""
        if self._taps and time - self._taps[-1] < 60 / FASTEST_BPM:
            return None
        if not self.taps_so_far(time):
            self._taps = []
        elif self._is_uneven(time):
            self._taps = self._taps[-1:]
        self._taps.append(time)
        if len(self._taps) < self._taps_needed:
            return None
        taps = self._taps
        self._taps = []
        period = (taps[-1] - taps[0]) / (len(taps) - 1)
        # It is measured from the middle of the count, so that no one tap decides it.
        middle = sum(taps) / len(taps)
        return Timeline.certain(middle + (len(taps) + 1) / 2 * period, 0, period)

    def _is_uneven(self, time: float) -> bool:
        if len(self._taps) < 2:
            return False
        gap = time - self._taps[-1]
        gap_before = self._taps[-1] - self._taps[-2]
        return abs(math.log(gap / gap_before)) > EVEN_WITHIN_LOG_RATIO

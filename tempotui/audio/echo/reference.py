"""What the speakers have lately played, which the echo is a filtered copy of."""

import math

import numpy as np

from tempotui.audio import ANALYSIS_RATE, RATE, Samples
from tempotui.audio.framing import HALVING_DELAY, Halver

# This covers the longest round trip, and the most by which the microphone is read late.
KEPT_SAMPLES = 4 * ANALYSIS_RATE
FAINTEST_AMPLITUDE = 1e-4  # below which the band is silent
INTERPOLATION_REACH = 12  # samples on either side of a place between two, from which its value is found
_TAPS = np.arange(1 - INTERPOLATION_REACH, INTERPOLATION_REACH + 1, dtype=np.float32)


class Reference:
    """Keeps the last few seconds of the speakers' sound.

    It has two rows, the middle and the side: the sum and the difference of the speakers, which are less alike
    than left and right.

    Samples are counted from the first that was played, at ANALYSIS_RATE. Those that are not kept are silent.
    """

    def __init__(self) -> None:
        self.sample_count = 0
        self.last_sounded = -math.inf  # the time at which a block that was not silent ended
        self._middle_halver = Halver()
        self._side_halver = Halver()
        self._samples = np.zeros((2, 2 * KEPT_SAMPLES), np.float32)
        self._first_kept = 0  # the number of the sample that comes first in that array
        self._end_time = -math.inf

    def add(self, time: float, block: Samples) -> None:
        """Add the next stereo block at RATE, which began to play at `time`."""
        left, right = block.T
        middle = self._middle_halver.feed((left + right) / 2)
        side = self._side_halver.feed((left - right) / 2)
        self._end_time = time + len(block) / RATE - HALVING_DELAY
        if abs(middle).max(initial=0) > FAINTEST_AMPLITUDE:
            self.last_sounded = self._end_time
        for start in range(0, len(middle), KEPT_SAMPLES):
            self._append(middle[start : start + KEPT_SAMPLES], side[start : start + KEPT_SAMPLES])

    def number_at(self, time: float) -> float:
        """Return the number of the sample that was played at this time."""
        return self.sample_count + (time - self._end_time) * ANALYSIS_RATE

    def read(self, start: int, length: int) -> Samples:
        """Return `length` samples of both rows, from the one that is numbered `start`."""
        found = np.zeros((2, length), np.float32)
        first = max(start, self._first_kept)
        last = min(start + length, self.sample_count)
        if first < last:
            kept = self._samples[:, first - self._first_kept : last - self._first_kept]
            found[:, first - start : last - start] = kept
        return found

    def read_between(self, start: float, length: int) -> Samples:
        """Read from a place that may lie between two samples, through a windowed sinc."""
        whole = math.floor(start)
        distances = _TAPS - np.float32(start - whole)
        window = np.cos(distances * (np.pi / 2 / INTERPOLATION_REACH)) ** 2
        weights = np.sinc(distances) * window
        around = self.read(whole + 1 - INTERPOLATION_REACH, length + 2 * INTERPOLATION_REACH - 1)
        return np.array([np.correlate(row, weights) for row in around])

    def _append(self, middle: Samples, side: Samples) -> None:
        """Add at most KEPT_SAMPLES. The array holds twice that, so that it seldom has to be shifted."""
        used = self.sample_count - self._first_kept
        if used + len(middle) > 2 * KEPT_SAMPLES:
            self._samples[:, :KEPT_SAMPLES] = self._samples[:, used - KEPT_SAMPLES : used]
            self._first_kept = self.sample_count - KEPT_SAMPLES
            used = KEPT_SAMPLES
        end = used + len(middle)
        self._samples[0, used:end] = middle
        self._samples[1, used:end] = side
        self.sample_count += len(middle)

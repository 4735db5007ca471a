"""Which tempi the music repeats at, from the autocorrelation of the rises in its sound.

A riff or a groove comes round with the bar, wherever its accents fall. Three eighths may pass for a beat, but
four of those are no bar.
"""

from collections import deque
from collections.abc import Sequence

import numpy as np

from tempotui.music.meter import Meter
from tempotui.music.notes import ACCENT_STEP, RISE_ROWS
from tempotui.tracking.arrays import Floats

REMEMBERED_SECONDS = 16.0
NEIGHBOUR_SHARE = 0.6  # of a rise, that counts for the moments beside it, since nobody repeats exactly
BAR_WEIGHT = 2.0  # of a repeat after one bar or two, against one after a beat or half a bar

_MOMENTS = round(REMEMBERED_SECONDS / ACCENT_STEP)
_LAG_SECONDS = np.arange(_MOMENTS) * ACCENT_STEP
_TRANSFORM_SIZE = 2048  # It is over twice the moments, so that nothing wraps round.
# This is what sharing each rise with its neighbours does to the power at each frequency.
_SMOOTHING = (1 + 2 * NEIGHBOUR_SHARE * np.cos(2 * np.pi * np.fft.rfftfreq(_TRANSFORM_SIZE))) ** 2


class Repetition:
    """Remembers the recent rises of `LoneAccents`, and says how well they repeat at any tempo."""

    def __init__(self, meter: Meter) -> None:
        self._rises: deque[int] = deque(maxlen=_MOMENTS * RISE_ROWS)
        self._weight_by_beats = {1: 1.0, meter.beats: BAR_WEIGHT, 2 * meter.beats: BAR_WEIGHT}
        if meter.beats == 4:
            self._weight_by_beats[2] = 1.0

    def add(self, rises: Sequence[int]) -> None:
        self._rises.extend(rises)

    def at(self, periods: Floats) -> Floats:
        """How well the recent sound repeats if a beat lasts each of these, as a mean correlation."""
        correlation = self._autocorrelation()
        repeats = [np.interp(beats * periods, _LAG_SECONDS, correlation) for beats in self._weight_by_beats]
        return np.asarray(np.average(repeats, axis=0, weights=list(self._weight_by_beats.values())))

    def _autocorrelation(self) -> Floats:
        """The correlation at each lag, which is the inverse transform of the power of all rows together."""
        moments = len(self._rises) // RISE_ROWS
        flat = np.fromiter(self._rises, np.float32, moments * RISE_ROWS)
        rises = flat.reshape(moments, RISE_ROWS).T
        spectra = np.fft.rfft(rises - rises.mean(axis=1, keepdims=True), _TRANSFORM_SIZE)
        power = (np.abs(spectra) ** 2).sum(axis=0)
        covariance = np.fft.irfft(_SMOOTHING * power)[:_MOMENTS]
        correlation: Floats = covariance / max(covariance[0], 1.0)  # Silence has no variance.
        return correlation

"""Holds down the band's peaks, so that they neither distort small speakers nor clip a microphone."""

import numpy as np

from tempotui.audio import RATE, Samples

CEILING = 0.2  # of full scale, for the part of the sound that small speakers play
RELEASE_NEPERS_A_SECOND = 20.0
LOOK_AHEAD_SAMPLES = 32  # over which the gain comes down before a peak, and by which the sound is late
SPEAKER_CUTOFF_HERTZ = 200
SPEAKER_TAPS = 192


def speaker_response(cutoff: float, taps: int) -> Samples:
    """Return the impulse response of a small closed box, which is a high-pass filter of the second order."""
    frequency = 1j * np.fft.rfftfreq(RATE // 10, 1 / RATE) / cutoff
    gain = frequency**2 / (frequency**2 + 2**0.5 * frequency + 1)
    return np.fft.irfft(gain)[:taps].astype(np.float32)


_SPEAKER = speaker_response(SPEAKER_CUTOFF_HERTZ, SPEAKER_TAPS)


class Limiter:
    """Turns the sound down ahead of each peak, and slowly up again.

    It goes by what a small speaker would play, so that a kick drum does not duck the whole band.
    """

    def __init__(self) -> None:
        self._sound = np.zeros((2, SPEAKER_TAPS - 1), np.float32)
        self._cuts = np.zeros(LOOK_AHEAD_SAMPLES)  # in nepers, at the latest samples

    def limit(self, block: Samples) -> Samples:
        """Add a stereo block, which must not be empty, and return as many samples, limited."""
        length = len(block)
        sound = np.concatenate((self._sound, block.T), axis=1)
        self._sound = sound[:, length:]
        delayed = sound[:, -length - LOOK_AHEAD_SAMPLES : -LOOK_AHEAD_SAMPLES]
        left, right = (abs(np.convolve(side, _SPEAKER, "valid")) for side in sound)
        peaks = np.maximum(left, right)
        if peaks.max() > CEILING or self._cuts.any():
            delayed = delayed * self._gains(peaks)
        return np.ascontiguousarray(delayed.T)

    def _gains(self, peaks: Samples) -> Samples:
        """Return the gain for each sample that keeps these peaks under the CEILING."""
        needed_cuts = np.log(np.maximum(peaks / CEILING, 1))
        # A running maximum, taken along a slope, holds each cut and lets it go at that slope.
        slope = RELEASE_NEPERS_A_SECOND / RATE * np.arange(1, len(peaks) + 1)
        deepest = np.maximum(np.maximum.accumulate(needed_cuts + slope), self._cuts[-1])
        cuts = np.concatenate((self._cuts, deepest - slope))
        self._cuts = cuts[len(peaks) :]

        # A moving average then brings each cut in gradually.
        sums = cuts.cumsum()
        smoothed = (sums[LOOK_AHEAD_SAMPLES:] - sums[:-LOOK_AHEAD_SAMPLES]) / LOOK_AHEAD_SAMPLES
        return np.asarray(np.exp(-smoothed), np.float32)

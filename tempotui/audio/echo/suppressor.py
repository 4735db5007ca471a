"""Turns down what the canceller leaves of the band, in the sound that a take keeps."""

import numpy as np

from tempotui.audio import ANALYSIS_RATE, STEP, STEP_SECONDS, Samples
from tempotui.audio.echo.residue_network import from_wide_bands
from tempotui.audio.framing import Framer, sound_of, spectra_of

SUPPRESSION_DELAY = STEP_SECONDS
LEAST_GAIN = 0.1  # of amplitude: any less, and a note that was misjudged would be lost

_WINDOW = np.sin(np.pi * (np.arange(2 * STEP) + 0.5) / (2 * STEP)).astype(np.float32)
_HERTZ = np.fft.rfftfreq(2 * STEP, 1 / ANALYSIS_RATE)
_FROM_BANDS = from_wide_bands(_HERTZ)


class Suppressor:
    """A Wiener filter. Sound without the band comes out as it went in, SUPPRESSION_DELAY later."""

    def __init__(self) -> None:
        self._framer = Framer(2 * STEP, STEP)
        self._last_second_half = np.zeros((1, STEP), np.float32)

    def suppress(self, samples: Samples, shares: Samples | None) -> Samples:
        """Add some whole steps of sound, and return as many with the band turned down.

        `shares` says how much of the power is the band's, by step and wide band. None means none of it.
        """
        frames = self._framer.feed(samples) * _WINDOW
        if shares is not None:
            gains = np.maximum(1 - shares @ _FROM_BANDS, LEAST_GAIN)
            frames = sound_of(spectra_of(frames) * gains)
        frames *= _WINDOW

        # The first half of each frame is added to the second half of the one before.
        first_halves = frames[:, :STEP]
        second_halves_before = np.concatenate((self._last_second_half, frames[:-1, STEP:]))
        self._last_second_half = frames[-1:, STEP:]
        return np.ravel(second_halves_before + first_halves)

"""The room that the band plays in."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import RATE, Samples

# The sound is convolved a piece at a time. The first echo comes no sooner than that, so nothing waits.
PIECE_SAMPLES = 1024
PIECES = 24  # in the room's response
BINS = PIECE_SAMPLES // 2 + 32  # of a piece's spectrum; the room returns nothing higher
# The seconds in which each band falls by 60 dB, by its edges in hertz. A room's walls take the highs first.
DECAY_SECONDS = {(150, 800): 0.55, (800, 3000): 0.5, (3000, 7000): 0.35, (7000, 12_000): 0.2}
BUILD_UP_SECONDS = 0.008
# Between these frequencies, the echoes have the power of the sound.
MIDRANGE_LOWEST_HERTZ = 200
MIDRANGE_HIGHEST_HERTZ = 3000


class Reverb:
    """Turns mono sound into its echoes alone, in stereo. They have about the power of that sound."""

    def __init__(self) -> None:
        self._response = _response()
        self._recent_spectra = np.zeros((PIECES, BINS), np.complex64)  # the newest first
        self._sound = np.zeros(PIECE_SAMPLES, np.float32)  # the last whole piece, and all since
        self._echoes = np.zeros((PIECE_SAMPLES, 2), np.float32)  # made, and not yet returned
        self._silent_pieces = PIECES  # in a row, up to now

    def echoes(self, sound: Samples) -> Samples:
        """Add a mono block, and return the echoes that sound with it, by sample and side."""
        self._sound = np.concatenate((self._sound, sound))
        while len(self._sound) >= 2 * PIECE_SAMPLES:
            self._convolve_next_piece()
        echoes = self._echoes[: len(sound)]
        self._echoes = self._echoes[len(sound) :]
        return echoes

    def _convolve_next_piece(self) -> None:
        """Work out one more piece of the echoes, by the method of overlap and save."""
        window = self._sound[: 2 * PIECE_SAMPLES]
        self._sound = self._sound[PIECE_SAMPLES:]
        self._silent_pieces = 0 if window.any() else self._silent_pieces + 1
        if self._silent_pieces > PIECES:  # The room has died away.
            self._echoes = np.concatenate((self._echoes, np.zeros((PIECE_SAMPLES, 2), np.float32)))
            return
        self._recent_spectra[1:] = self._recent_spectra[:-1]
        self._recent_spectra[0] = np.fft.rfft(window)[:BINS]
        spectra = (self._response * self._recent_spectra).sum(axis=1)
        piece = np.fft.irfft(spectra, 2 * PIECE_SAMPLES)[:, PIECE_SAMPLES:]
        self._echoes = np.concatenate((self._echoes, piece.T))


@cache
def _response() -> NDArray[np.complex64]:
    """Return the room's response, which is noise that dies away, by side, piece and frequency."""
    length = PIECES * PIECE_SAMPLES
    time = np.arange(length) / RATE
    hertz = np.fft.rfftfreq(length, 1 / RATE)
    noise_spectra = np.fft.rfft(np.random.default_rng(0).normal(size=(2, length)))

    response = np.zeros((2, length))
    for (low, high), decay_seconds in DECAY_SECONDS.items():
        is_in_band = (low <= hertz) & (hertz < high)
        noise = np.fft.irfft(np.where(is_in_band, noise_spectra, 0))
        response += noise * 1e-3 ** (time / decay_seconds)
    response *= np.minimum(1, time / BUILD_UP_SECONDS)

    is_midrange = (hertz > MIDRANGE_LOWEST_HERTZ) & (hertz < MIDRANGE_HIGHEST_HERTZ)
    midrange_power = np.mean(abs(np.fft.rfft(response)[:, is_midrange]) ** 2)
    response /= np.sqrt(midrange_power)

    pieces = response.reshape(2, PIECES, PIECE_SAMPLES)
    return np.fft.rfft(pieces, 2 * PIECE_SAMPLES)[..., :BINS].astype(np.complex64)

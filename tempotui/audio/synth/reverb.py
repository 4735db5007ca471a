"""The room that the band plays in."""

from functools import cache

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import RATE, Samples

PIECE = 1024  # samples that are convolved at a time. The first echo comes no sooner, so nothing waits.
PIECES = 24
BINS = PIECE // 2 + 32  # of a piece's spectrum; the room returns nothing higher
# The seconds in which each band falls by 60 dB, by its edges in hertz. A room's walls take the highs first.
DECAYS = {(150, 800): 0.55, (800, 3000): 0.5, (3000, 7000): 0.35, (7000, 12_000): 0.2}


class Reverb:
    """Mono in, and only the echoes out, in stereo. They have about the power of the sound that made them."""

    def __init__(self) -> None:
        self._response = _response()
        self._history = np.zeros((PIECES, BINS), np.complex64)
        self._heard = np.zeros(PIECE, np.float32)  # the last whole piece, and all since
        self._echoes = np.zeros((PIECE, 2), np.float32)

    def echoes(self, sound: Samples) -> Samples:
        self._heard = np.concatenate((self._heard, sound))
        while len(self._heard) >= 2 * PIECE:
            self._history[1:] = self._history[:-1]
            self._history[0], self._heard = np.fft.rfft(self._heard[: 2 * PIECE])[:BINS], self._heard[PIECE:]
            piece = np.fft.irfft((self._response * self._history).sum(axis=1), 2 * PIECE)[:, PIECE:]
            self._echoes = np.concatenate((self._echoes, piece.T))
        echoes = self._echoes[: len(sound)]
        self._echoes = self._echoes[len(sound) :]
        return echoes


@cache
def _response() -> NDArray[np.complex64]:
    """As [side, piece, frequency]."""
    time = np.arange(PIECES * PIECE) / RATE
    hertz = np.fft.rfftfreq(PIECES * PIECE, 1 / RATE)
    noise = np.fft.rfft(np.random.default_rng(0).normal(size=(2, len(time))))
    response = np.zeros((2, len(time)))
    for (low, high), decay in DECAYS.items():
        response += np.fft.irfft(noise * ((low <= hertz) & (hertz < high))) * 1e-3 ** (time / decay)
    response *= np.minimum(1, time / 0.008)
    response /= np.sqrt(np.mean(abs(np.fft.rfft(response)[:, (hertz > 200) & (hertz < 3000)]) ** 2))
    return np.fft.rfft(response.reshape(2, PIECES, PIECE), 2 * PIECE)[..., :BINS].astype(np.complex64)

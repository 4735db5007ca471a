"""Two measures of how new a frame of sound is.

Each takes power by age, frame and band: `[0]` holds the frames to judge, `[1]` those just before them,
and so on. Each gives a number for each frame.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tempotui.audio import Samples
from tempotui.audio.detection.spectrum import HERTZ

AGES = 5  # how many frames a measure sees
MOST_MEL_BANDS = 63  # The lowest are narrower than a spectrograph's bands, and so merge.
CEPSTRAL_COEFFICIENTS = 24
CEPSTRAL_FRAMES = 3  # that are averaged on each side of a change

_MELS = np.log1p(HERTZ / 700)
_LOWEST_MELS = np.linspace(0, _MELS[-1], MOST_MEL_BANDS + 1)[:-1]
_MEL_FIRST_BANDS = np.unique(np.searchsorted(_MELS, _LOWEST_MELS))


def _cosine_transform(bands: int) -> Samples:
    """Return the matrix, by coefficient and band, that makes a cepstrum. It leaves out the mean level."""
    middles = (np.arange(bands) + 0.5) / bands
    coefficients = np.arange(1, CEPSTRAL_COEFFICIENTS + 1)
    return np.asarray(np.cos(np.pi * np.outer(coefficients, middles)) / bands, np.float32)


_COSINES = _cosine_transform(len(_MEL_FIRST_BANDS))


def spectral_flux(power: Samples) -> Samples:
    """Measure how far each band has risen above all that it and its neighbours lately held.

    A partial that vibrato or a bend slides into a band was next door a moment ago, so it does not count.
    """
    held = power[1:].max(axis=0)
    held_nearby = held.copy()
    np.maximum(held_nearby[:, 1:], held[:, :-1], out=held_nearby[:, 1:])
    np.maximum(held_nearby[:, :-1], held[:, 1:], out=held_nearby[:, :-1])
    flux: Samples = np.log(np.maximum(power[0] / held_nearby, 1)).mean(axis=1)
    return flux


def cepstral_distance(power: Samples) -> Samples:
    """Measure how far the mean mel cepstrum of three frames lies from that of three earlier ones.

    This is Shiu and Kuo's measure. Here the frames are closer together than theirs, to answer in time, and a
    sound that fades is no onset.
    """
    level = np.log(np.add.reduceat(power, _MEL_FIRST_BANDS, axis=2))
    change = level[:CEPSTRAL_FRAMES].mean(axis=0) - level[-CEPSTRAL_FRAMES:].mean(axis=0)
    cepstrum = (change[:, None] * _COSINES).sum(axis=2)
    distance = np.sqrt((cepstrum**2).sum(axis=1))
    is_growing = change.sum(axis=1) > 0
    return np.where(is_growing, distance, 0)


class NoveltyMeasure(NamedTuple):
    """An onset is a peak of `novelty` that clears `ratio` times its mean over `span` frames by a margin."""

    novelty: Callable[[Samples], Samples]
    margin: float
    first_margin: float  # after a silence; with the usual one, noise would trickle through
    ratio: float
    span: int
    lag: float  # seconds from an attack to the end of the frame in which it peaks


MEASURES = {
    "flux": NoveltyMeasure(spectral_flux, margin=0.018, first_margin=0.08, ratio=2.0, span=10, lag=0.009),
    "cepstral": NoveltyMeasure(
        cepstral_distance, margin=0.2, first_margin=0.3, ratio=1.2, span=20, lag=0.018
    ),
}

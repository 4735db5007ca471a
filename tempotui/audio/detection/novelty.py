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
_MELS = np.log1p(HERTZ / 700)
_MEL_EDGES = np.unique(np.searchsorted(_MELS, np.linspace(0, _MELS[-1], 64)[:-1]))
_MIDDLES = (np.arange(len(_MEL_EDGES)) + 0.5) / len(_MEL_EDGES)
_COSINES = (np.cos(np.pi * np.outer(np.arange(1, 25), _MIDDLES)) / len(_MIDDLES)).astype(np.float32)


def spectral_flux(power: Samples) -> Samples:
    """How far each band has risen above all that it and its neighbours lately held.

    A partial that vibrato or a bend slides into a band was next door a moment ago, so it does not count.
    """
    held = power[1:].max(axis=0)
    near = held.copy()
    np.maximum(near[:, 1:], held[:, :-1], out=near[:, 1:])
    np.maximum(near[:, :-1], held[:, 1:], out=near[:, :-1])
    flux: Samples = np.log(np.maximum(power[0] / near, 1)).mean(axis=1)
    return flux


def cepstral_distance(power: Samples) -> Samples:
    """Shiu and Kuo's: how far the mean mel cepstrum of three frames lies from that of three earlier ones.

    Here the frames are closer together than theirs, to answer in time, and a sound that fades is no onset.
    """
    level = np.log(np.add.reduceat(power, _MEL_EDGES, axis=2))
    change = level[:3].mean(axis=0) - level[-3:].mean(axis=0)
    cepstrum = (change[:, None] * _COSINES).sum(axis=2)
    distance: Samples = np.sqrt((cepstrum**2).sum(axis=1)) * (change.sum(axis=1) > 0)
    return distance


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

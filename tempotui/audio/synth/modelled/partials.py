"""Makes a sound by adding up sine waves that die away.

A partial is a complex number that each sample turns and shrinks by the same factor. So its wave is worked out
for one short stretch only, and every later stretch is that one, turned and scaled.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.layers import CHUNK_SAMPLES

HIGHEST_HERTZ = 12_000  # Higher partials are left out, but for the lowest of a note.
FAINTEST_SHARE = 1e-3  # of the loudest partial's level, below which one is left out
SILENT_AMPLITUDE = 1e-4  # at which a sound is over
STRETCH_SAMPLES = 600
_FINE_SAMPLES = 24  # A stretch is in turn built from pieces of this length.

ByPartial = NDArray[np.floating]
_Complex = NDArray[np.complex128]


class Partials(NamedTuple):
    """Some sine waves."""

    hertz: ByPartial
    levels: ByPartial
    decay_seconds: ByPartial  # in which each falls by a factor of e

    @classmethod
    def single(cls, hertz: float, level: float, decay_seconds: float) -> "Partials":
        return cls(np.array([hertz]), np.array([level]), np.array([decay_seconds]))


def ring(groups: Sequence[Partials], peak: float, attack_seconds: float) -> Iterator[Samples]:
    """Yield chunks of all these partials together, scaled to this peak, until they have died away."""
    partials = _audible(groups)
    # By partial: the logarithm of the factor by which each sample multiplies it.
    rates = np.asarray(2j * np.pi * partials.hertz - 1 / partials.decay_seconds, complex) / RATE
    stretch = _first_stretch(rates)
    to_each_stretch = np.exp(np.outer(np.arange(0, CHUNK_SAMPLES, STRETCH_SAMPLES), rates))
    gains = partials.levels.astype(complex)  # at the start of the chunk

    first_chunk = _added_up(gains * to_each_stretch, stretch)
    scale = peak / float(abs(first_chunk).max())
    yield first_chunk * scale * _attack(attack_seconds)
    gains *= scale
    while abs(gains).sum() > SILENT_AMPLITUDE:
        gains *= np.exp(rates * CHUNK_SAMPLES)
        gains[abs(gains) < 1e-12] = 0  # Numbers that are nearly nothing are slow to work with.
        yield _added_up(gains * to_each_stretch, stretch)


def _audible(groups: Sequence[Partials]) -> Partials:
    """Join the groups, without the partials that are too high or too faint to matter."""
    hertz = np.concatenate([group.hertz for group in groups])
    levels = np.concatenate([group.levels for group in groups])
    decay_seconds = np.concatenate([group.decay_seconds for group in groups])
    is_low_enough = hertz < max(HIGHEST_HERTZ, 1.01 * hertz.min())
    is_loud_enough = abs(levels) > FAINTEST_SHARE * abs(levels).max()
    is_kept = is_low_enough & is_loud_enough
    return Partials(hertz[is_kept], levels[is_kept], decay_seconds[is_kept])


def _first_stretch(rates: _Complex) -> Samples:
    """Return the partials' sines, one to a row, and then their cosines, over the first stretch."""
    # Products of a coarse step and a fine one are far quicker than so many exponentials.
    coarse = np.exp(np.outer(rates, range(0, STRETCH_SAMPLES, _FINE_SAMPLES))).astype(np.complex64)
    fine = np.exp(np.outer(rates, range(_FINE_SAMPLES))).astype(np.complex64)
    waves = (coarse[:, :, None] * fine[:, None]).reshape(len(rates), STRETCH_SAMPLES)
    return np.vstack([waves.imag, waves.real])


def _added_up(gains: _Complex, stretch: Samples) -> Samples:
    """Return a chunk, given each partial's gain at the start of each stretch, by stretch and partial."""
    weights = np.hstack([gains.real, gains.imag]).astype(np.float32)
    chunk: Samples = (weights @ stretch).ravel()
    return chunk


def _attack(seconds: float) -> Samples:
    """Return a chunk of gains that rise smoothly from 0 to 1 in this time."""
    progress = np.minimum(1, np.arange(CHUNK_SAMPLES, dtype=np.float32) / (seconds * RATE))
    gains: Samples = np.sin(np.pi / 2 * progress) ** 2
    return gains

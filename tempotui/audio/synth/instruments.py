"""A synthesised bass and keyboard. A note takes under a millisecond to make, so none is made ahead."""

from collections.abc import Sequence
from functools import cache, lru_cache

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import RATE, Samples

SECONDS = 2.5  # after which a held note has died away
ATTACK = 0.004  # seconds
IN_TUNE = 0.0006  # of the frequency: about a cent


@lru_cache(maxsize=32)
def bass_note(pitch: int) -> Samples:
    """A bass note, rich in overtones so that a laptop's speakers carry it."""
    return _note(pitch, 0.26, body=(1, 0.7, 0.35, 0.15), bite=(0, 0.3, 0.4, 0.35, 0.25, 0.15, 0.1), decay=0.9)


@lru_cache(maxsize=48)
def keyboard_note(pitch: int) -> Samples:
    """A note like an electric piano's, whose overtones die first."""
    return _note(pitch, 0.17, body=(1, 0.25, 0.08), bite=(0, 0.45, 0.3, 0.2, 0.08, 0.05), decay=0.7)


def _note(pitch: int, peak: float, body: Sequence[float], bite: Sequence[float], decay: float) -> Samples:
    """Two sets of harmonics: a `body` that falls by e in `decay` seconds, and a `bite` that is soon gone."""
    hertz = 440 * 2 ** ((pitch - 69) / 12)
    # The fewest cycles that fill a whole number of samples, near enough, are repeated.
    cycles = next(
        n for n in range(1, 2000) if abs(round(n * RATE / hertz) * hertz / (n * RATE) - 1) < IN_TUNE
    )
    turns = np.linspace(0, 2 * np.pi * cycles, round(cycles * RATE / hertz), endpoint=False)
    slow, fast = _harmonics(body, turns, hertz), _harmonics(bite, turns, hertz)
    scale, long, short = peak / np.abs(slow + fast).max(), _envelope(decay), _envelope(decay / 7)
    note = np.resize((slow * scale).astype(np.float32), len(long)) * long
    note[: len(short)] += np.resize((fast * scale).astype(np.float32), len(short)) * short
    return note


def _harmonics(levels: Sequence[float], turns: NDArray[np.float64], hertz: float) -> NDArray[np.float64]:
    wave = np.zeros_like(turns)
    for n, level in enumerate(levels, 1):
        if n * hertz < RATE / 2:
            wave += level * np.sin(n * turns)
    return wave


@cache
def _envelope(decay: float) -> Samples:
    """An attack and a decay from exactly zero to exactly zero, so that no note begins or ends in a click."""
    seconds = np.arange(int(min(SECONDS, 5 * decay) * RATE)) / RATE
    fall = np.exp(-seconds / decay)
    envelope: Samples = ((fall - fall[-1]) * np.minimum(1, seconds / ATTACK)).astype(np.float32)
    return envelope

"""A synthesised drum kit and click."""

import math
from collections.abc import Sequence
from functools import cache

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import RATE, Samples
from tempotui.music.drums import Drum

_Wave = NDArray[np.float64]


@cache
def build_kit() -> dict[Drum, Samples]:
    """Each drum at full velocity. The peaks leave room for several at once."""
    return {
        Drum.KICK: _mix(0.62, _skin(52, 0.11, drop=2.2), 0.2 * _noise(1200, 5000, 0.006)),
        Drum.SIDE_STICK: _mix(0.3, _ring((480, 1130, 1790), 0.014), 0.5 * _noise(1500, 6000, 0.007)),
        Drum.SNARE: _mix(0.5, 0.7 * _skin(186, 0.045), 0.3 * _skin(331, 0.03), _noise(1100, 9000, 0.06)),
        Drum.CLAP: _mix(0.35, _noise(800, 3500, 0.04)),
        Drum.CLOSED_HAT: _mix(0.2, _noise(6500, 15000, 0.022), 0.5 * _metal(5000, 12000, 0.025)),
        Drum.PEDAL_HAT: _mix(0.17, _noise(3500, 9000, 0.014), 0.5 * _metal(3000, 8000, 0.02)),
        Drum.OPEN_HAT: _mix(0.2, _noise(6000, 15000, 0.16), 0.6 * _metal(4500, 12000, 0.2)),
        Drum.RIDE: _mix(
            0.19, _metal(2800, 10000, 0.35), 0.25 * _noise(6000, 14000, 0.3), _noise(4500, 11000, 0.012)
        ),
        Drum.RIDE_BELL: _mix(
            0.2, _ring((742, 1490, 2415, 3172, 4630), 0.25), 0.4 * _noise(5000, 11000, 0.01)
        ),
        Drum.CRASH: _mix(0.28, _noise(2500, 14000, 0.45), 0.6 * _metal(1500, 9000, 0.5)),
        Drum.FLOOR_TOM: _mix(0.45, _skin(82, 0.17), 0.2 * _noise(500, 4000, 0.012)),
        Drum.MID_TOM: _mix(0.42, _skin(118, 0.14), 0.2 * _noise(600, 4500, 0.012)),
        Drum.HIGH_TOM: _mix(0.4, _skin(162, 0.11), 0.2 * _noise(700, 5000, 0.012)),
        Drum.TAMBOURINE: _mix(0.2, _metal(5500, 13000, 0.07), 0.6 * _noise(7000, 14000, 0.05)),
        Drum.COWBELL: _mix(0.26, _ring((562, 845, 1686, 2535), 0.06)),
        Drum.HIGH_CONGA: _mix(0.32, _skin(318, 0.05, drop=0.15), 0.2 * _noise(900, 4000, 0.006)),
        Drum.LOW_CONGA: _mix(0.34, _skin(212, 0.08, drop=0.15), 0.2 * _noise(700, 3500, 0.006)),
        Drum.SHAKER: _mix(0.13, _noise(4500, 11000, 0.03)),
        Drum.CLAVES: _mix(0.3, _ring((2480,), 0.02)),
        Drum.HIGH_BLOCK: _mix(0.6, _ring((1570, 3930), 0.016)),
        Drum.LOW_BLOCK: _mix(0.6, _ring((1050, 2630), 0.016)),
        Drum.TRIANGLE: _mix(0.12, _ring((4190, 6650, 9020), 0.3)),
    }


def _seconds(decay: float) -> _Wave:
    """The time of each sample of a sound that falls by a factor of e in `decay` seconds."""
    return np.arange(int(5 * decay * RATE)) / RATE


def _envelope(decay: float) -> _Wave:
    """An exponential decay that ends at exactly zero, so that no sound ends in a click."""
    return np.exp(-_seconds(decay) / decay) - math.exp(-5)


def _ring(partials: Sequence[float], decay: float) -> _Wave:
    turns = (2 * np.pi * _seconds(decay)).astype(np.float32)
    tone = sum(np.sin(hertz * turns) / np.sqrt(n) for n, hertz in enumerate(partials, 1))
    wave: _Wave = tone * _envelope(decay)
    return wave


def _skin(hertz: float, decay: float, drop: float = 0.5) -> _Wave:
    """A drum head, which starts sharp by a share of `drop` and falls to its pitch."""
    pitch = hertz * (1 + drop * np.exp(-_seconds(decay) / 0.02))
    wave: _Wave = np.sin(2 * np.pi * pitch.cumsum() / RATE) * _envelope(decay)
    return wave


def _noise(low: float, high: float, decay: float, density: float = 1.0) -> _Wave:
    """Noise between two frequencies, made of a share of `density` of all those that fit."""
    envelope, random = _envelope(decay), np.random.default_rng(int(low + high))
    hertz = np.fft.rfftfreq(len(envelope), 1 / RATE) + 1
    band = (random.random(len(hertz)) < density) / (1 + (low / hertz) ** 4) / (1 + (hertz / high) ** 4)
    wave = np.fft.irfft(band * np.exp(2j * np.pi * random.random(len(hertz))), len(envelope))
    return wave / float(np.abs(wave).max()) * envelope


def _metal(low: float, high: float, decay: float) -> _Wave:
    """A cymbal's ring: several dozen partials with no common pitch."""
    return _noise(low, high, decay, density=12 / decay / (high - low))


def _mix(peak: float, *layers: _Wave) -> Samples:
    wave = np.zeros(max(map(len, layers)))
    for layer in layers:
        wave[: len(layer)] += layer
    return (wave * peak / float(np.abs(wave).max())).astype(np.float32)

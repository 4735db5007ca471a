"""A modelled drum kit and click.

Each drum is made several times over, with other noise and phases, and the strokes take turns. A softer stroke
has less of the upper part of its sound. The levels and decays follow those of a sampled kit: see
`benchmarks.instrument_sounds`.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.layers import CHUNK, Layer
from tempotui.music.drums import CLICKS, Drum

STROKES = 3  # of each drum
LENGTH, LONGEST = 5.5, 4.0  # of a sound: in its slowest decays, and in seconds
HI_HAT = 1  # the group
SOFTEST_TONE = 0.15  # the share of the upper part that the softest stroke has
EDGES = (125, 250, 500, 1000, 2000, 4000, 8000, 12_000, 19_000)  # hertz, between the bands of noise
HEAD = (1, 1.59, 2.14, 2.3, 2.65)  # the modes of a round skin, as multiples of the lowest

_Wave = NDArray[np.float64]


class DrumModel(NamedTuple):
    """Energies are in decibels, and decays are the seconds in which a part falls by a factor of e."""

    peak: float  # at full force, leaving room for several at once
    pan: float = 0.0  # as the audience hears it
    partials: Sequence[tuple[float, float, float]] = ()  # hertz, energy and decay
    drop: float = 0.0  # the share by which a skin starts sharp
    density: float = 1.0  # of the noise's partials, in each hertz; metal has few
    group: int = 0


def _skin(hertz: float, decay: float, overtones: float = -9) -> list[tuple[float, float, float]]:
    return [(hertz * mode, overtones * n**0.7, decay / mode**1.5) for n, mode in enumerate(HEAD)]


def _bar(hertz: Sequence[float], decay: float) -> list[tuple[float, float, float]]:
    return [(each, -3.0 * n, decay) for n, each in enumerate(hertz)]


KIT = {
    Drum.KICK: DrumModel(0.6, 0, _skin(53, 0.075, -12), drop=1.4),
    Drum.SNARE: DrumModel(0.52, 0.08, _skin(200, 0.058, -10), drop=0.2),
    Drum.SIDE_STICK: DrumModel(0.3, 0.08, _bar((1200, 480, 1790, 2650), 0.02)),
    Drum.CLAP: DrumModel(0.35, -0.15),
    Drum.CLOSED_HAT: DrumModel(0.19, 0.4, density=0.12, group=HI_HAT),
    Drum.PEDAL_HAT: DrumModel(0.17, 0.4, density=0.12, group=HI_HAT),
    Drum.OPEN_HAT: DrumModel(0.18, 0.4, density=0.12, group=HI_HAT),
    Drum.RIDE: DrumModel(0.2, -0.45, _bar((3510, 4870, 6240), 0.012), density=0.03),
    Drum.RIDE_BELL: DrumModel(0.2, -0.45, _bar((2870, 3620, 1490, 4630, 742, 5810), 0.65), density=0.02),
    Drum.CRASH: DrumModel(0.28, 0.3, density=0.25),
    Drum.FLOOR_TOM: DrumModel(0.45, -0.5, _skin(83, 0.26), drop=0.35),
    Drum.MID_TOM: DrumModel(0.43, -0.15, _skin(108, 0.24), drop=0.35),
    Drum.HIGH_TOM: DrumModel(0.4, 0.25, _skin(140, 0.2), drop=0.35),
    Drum.TAMBOURINE: DrumModel(0.2, -0.3, density=0.02),
    Drum.COWBELL: DrumModel(0.26, -0.2, _bar((562, 845, 1686, 2535), 0.06)),
    Drum.HIGH_CONGA: DrumModel(0.32, -0.35, _skin(318, 0.06, -12), drop=0.1),
    Drum.LOW_CONGA: DrumModel(0.34, -0.5, _skin(212, 0.1, -12), drop=0.1),
    Drum.SHAKER: DrumModel(0.13, 0.5),
    Drum.CLAVES: DrumModel(0.3, 0, _bar((2480,), 0.02)),
    Drum.HIGH_BLOCK: DrumModel(0.6, 0, _bar((1570, 3930), 0.016)),
    Drum.LOW_BLOCK: DrumModel(0.6, 0, _bar((1050, 2630), 0.016)),
    Drum.TRIANGLE: DrumModel(0.12, 0.3, _bar((4190, 6650, 9020), 0.3)),
}
# The energies of a drum's noise in the highest bands, from low to high, and their decays in milliseconds.
NOISE: dict[Drum, tuple[Sequence[int], Sequence[int]]] = {
    Drum.KICK: ((-13, -22, -26, -25, -21, -24, -42, -58), (20, 20, 20, 15, 12, 10, 10, 10)),
    Drum.SNARE: ((-11, -8, -10, -9, -8, -17, -32), (50, 50, 55, 60, 60, 65, 60)),
    Drum.SIDE_STICK: ((-9, -5, -3, -1, -10, -21), (30, 30, 25, 18, 12, 10)),
    Drum.CLAP: ((-6, 0, -2, -9, -18, -30), (30, 40, 40, 35, 30, 20)),
    Drum.CLOSED_HAT: ((-17, -17, -15, -7, -2, -3, -1), (20, 30, 40, 45, 42, 40, 35)),
    Drum.PEDAL_HAT: ((-8, -14, -12, -10, -5, -5, -2), (20, 24, 25, 25, 25, 24, 22)),
    Drum.OPEN_HAT: ((-13, -7, -6, -3, 0, -1, -3), (400, 500, 550, 550, 500, 480, 450)),
    Drum.RIDE: ((-3, -1, 0, 10, 9, 10, 6), (700, 750, 700, 500, 340, 190, 45)),
    Drum.RIDE_BELL: ((-18, -14, -10, -5, -5, -9, -14), (600, 700, 700, 600, 400, 180, 55)),
    Drum.CRASH: ((-20, -11, -11, -3, 0, -6, -15), (700, 750, 1000, 900, 700, 550, 450)),
    Drum.TAMBOURINE: ((-14, -3, 0, -3), (50, 70, 70, 60)),
    Drum.SHAKER: ((-14, 0, -1, -8), (30, 30, 30, 25)),
    **dict.fromkeys(
        (Drum.FLOOR_TOM, Drum.MID_TOM, Drum.HIGH_TOM),
        ((-12, -16, -21, -22, -22, -32, -46), (40, 30, 25, 20, 14, 12, 10)),
    ),
    **dict.fromkeys(
        (Drum.COWBELL, Drum.HIGH_CONGA, Drum.LOW_CONGA),
        ((-16, -21, -22, -22, -32, -46), (30, 25, 20, 14, 12, 10)),
    ),
}


def stroke(drum: Drum, force: float, count: int) -> Layer:
    """The drum's `count`th stroke, with a force from 0 to 1. A click is dry, and the same every time."""
    model = KIT[drum]
    strokes = build_kit()[drum]
    is_click = drum in CLICKS
    parts = strokes[count % len(strokes)]
    # No two strokes land on the same spot, so the tone wanders a little too.
    tone = 1.0 if is_click else SOFTEST_TONE + (1 - SOFTEST_TONE) * force * (0.9 + 0.1 * (count * 0.618 % 1))
    gains = np.array([1, tone], np.float32) * force**1.6

    def chunks() -> Iterator[Samples]:
        for start in range(0, parts.shape[1], CHUNK):
            yield gains @ parts[:, start : start + CHUNK].astype(np.float32)

    return Layer(
        chunks(), model.pan, group=model.group, wet=0 if is_click else 0.3 if drum is Drum.KICK else 1
    )


@cache
def build_kit() -> dict[Drum, list[NDArray[np.float16]]]:
    """Each drum's strokes at full force, as their lower and upper parts."""
    return {
        drum: [
            _in_parts(_struck(drum, np.random.default_rng([drum, n])))
            for n in range(1 if drum in CLICKS else STROKES)
        ]
        for drum in KIT
    }


def _struck(drum: Drum, random: np.random.Generator) -> _Wave:
    model = KIT[drum]
    noise = [(energy, ms / 1000) for energy, ms in zip(*NOISE.get(drum, ()), strict=True)]
    slowest = max(part[-1] for part in (*model.partials, *noise))
    time = np.arange(-(-round(min(LONGEST, LENGTH * slowest) * RATE) // 512) * 512, dtype=np.float32) / RATE
    wave = np.zeros(len(time))
    sagged = time + model.drop * 0.02 * (1 - np.exp(-time / 0.02))

    def add(sound: _Wave | Samples, energy: float, decay: float) -> None:
        wave[:] += sound * np.exp(-time / decay) * (10 ** (energy / 20) / decay**0.5)

    for n, (hertz, energy, decay) in enumerate(model.partials):
        varied = random.normal(0, 1.5) * bool(n and noise)
        add(2**0.5 * np.sin(2 * np.pi * hertz * sagged), energy + varied, decay)
    for low, high, (energy, decay) in zip(EDGES[-2::-1], EDGES[::-1], noise[::-1], strict=False):
        add(_noise(low, high, len(time), model.density, random), energy, decay)
    wave *= np.minimum(1, 4 * (time[-1] - time) / time[-1])  # so that it ends without a click
    return wave * model.peak / float(abs(wave).max())


def _noise(low: int, high: int, length: int, density: float, random: np.random.Generator) -> Samples:
    """Partials at random between two frequencies, with a power of one."""
    count = max(6, round(density * (high - low)))
    spectrum = np.zeros(length // 2 + 1, np.complex64)
    bins = random.uniform(low, high, count) * length / RATE
    spectrum[bins.astype(int)] = random.normal(size=count) + 1j * random.normal(size=count)
    noise = np.fft.irfft(spectrum)
    even: Samples = noise / noise.std()
    return even


def _in_parts(wave: _Wave) -> NDArray[np.float16]:
    """Split a sound somewhat below the middle of its spectrum."""
    spectrum = np.fft.rfft(wave.astype(np.float32))
    hertz = np.fft.rfftfreq(len(wave), 1 / RATE)
    corner = max(500.0, 0.7 * float(np.average(hertz, weights=abs(spectrum) ** 2)))
    lower = np.fft.irfft(spectrum / (1 + 1j * hertz / corner).astype(np.complex64))
    lower[-64:] *= np.linspace(1, 0, 64)
    return np.array([lower, wave - lower], np.float16)

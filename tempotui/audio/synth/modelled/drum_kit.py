"""A modelled drum kit and click.

Each drum is made several times over, with other noise and phases, and the strokes take turns. A softer stroke
has less of the upper part of its sound. The levels and decays follow those of a sampled kit: see
`benchmarks.instrument_sounds`.
"""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.layers import CHUNK_SAMPLES, Layer, loudness_of
from tempotui.music.drums import CLICKS, Drum

VARIANTS = 3  # of each drum
LENGTH_IN_DECAYS = 5.5  # A sound lasts for so many of its slowest decays.
LONGEST_SECONDS = 4.0
HI_HAT_GROUP = 1
SOFTEST_TONE = 0.15  # the share of the upper part that the softest stroke has
KICK_WET = 0.3  # the kick's share of the room
NOISE_EDGES_HERTZ = (125, 250, 500, 1000, 2000, 4000, 8000, 12_000, 19_000)  # between the bands of noise
SKIN_MODES = (1, 1.59, 2.14, 2.3, 2.65)  # of a round skin, as multiples of the lowest
SKIN_SETTLING_SECONDS = 0.02  # in which a skin's sharpness falls by a factor of e
OVERTONE_SPREAD_DECIBELS = 1.5  # the standard deviation of an overtone's energy between variants

_FFT_BLOCK = 512  # samples. A sound is a whole number of them long, so that its transform is quick.
_GOLDEN_FRACTION = 0.618  # Its multiples spread evenly from 0 to 1, and take long to repeat.

_Wave = NDArray[np.float64]


class DrumPartial(NamedTuple):
    hertz: float
    decibels: float  # of its energy
    decay_seconds: float  # in which it falls by a factor of e


class _NoiseBand(NamedTuple):
    low_hertz: int
    high_hertz: int
    decibels: float
    decay_seconds: float


class DrumModel(NamedTuple):
    """What a drum is made of, besides its NOISE."""

    peak: float  # at full force, leaving room for several at once
    pan: float = 0.0  # as the audience hears it
    partials: Sequence[DrumPartial] = ()
    drop: float = 0.0  # the share by which a skin starts sharp
    density: float = 1.0  # of the noise's partials, in each hertz; metal has few
    group: int = 0


def _skin(hertz: float, decay_seconds: float, overtone_decibels: float = -9) -> list[DrumPartial]:
    """Return the partials of a drum's head. The higher ones are fainter, and die sooner."""
    return [
        DrumPartial(hertz * mode, overtone_decibels * number**0.7, decay_seconds / mode**1.5)
        for number, mode in enumerate(SKIN_MODES)
    ]


def _bar(frequencies: Sequence[float], decay_seconds: float) -> list[DrumPartial]:
    """Return the partials of a piece of wood or metal, given from the loudest to the faintest."""
    return [DrumPartial(hertz, -3.0 * number, decay_seconds) for number, hertz in enumerate(frequencies)]


KIT = {
    Drum.KICK: DrumModel(0.6, 0, _skin(53, 0.075, -12), drop=1.4),
    Drum.SNARE: DrumModel(0.52, 0.08, _skin(200, 0.058, -10), drop=0.2),
    Drum.SIDE_STICK: DrumModel(0.3, 0.08, _bar((1200, 480, 1790, 2650), 0.02)),
    Drum.CLAP: DrumModel(0.35, -0.15),
    Drum.CLOSED_HAT: DrumModel(0.19, 0.4, density=0.12, group=HI_HAT_GROUP),
    Drum.PEDAL_HAT: DrumModel(0.17, 0.4, density=0.12, group=HI_HAT_GROUP),
    Drum.OPEN_HAT: DrumModel(0.18, 0.4, density=0.12, group=HI_HAT_GROUP),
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
# Each drum's noise fills the highest few bands. Here are their energies in decibels, from the lowest band up,
# and then their decays in milliseconds.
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
    """Return the drum's `count`th stroke, at a force from 0 to 1. A click is dry, and always the same."""
    model = KIT[drum]
    variants = build_kit()[drum]
    parts = variants[count % len(variants)]
    gains = np.array([1, _tone(drum, force, count)], np.float32) * loudness_of(force)

    def chunks() -> Iterator[Samples]:
        for start in range(0, parts.shape[1], CHUNK_SAMPLES):
            yield gains @ parts[:, start : start + CHUNK_SAMPLES].astype(np.float32)

    return Layer(chunks(), model.pan, group=model.group, wet=_wet(drum))


def _tone(drum: Drum, force: float, count: int) -> float:
    """Return the share of the upper part of its sound that a stroke has."""
    if drum in CLICKS:
        return 1.0
    # No two strokes land on the same spot, so the tone wanders a little.
    wander = 0.9 + 0.1 * (count * _GOLDEN_FRACTION % 1)
    return SOFTEST_TONE + (1 - SOFTEST_TONE) * force * wander


def _wet(drum: Drum) -> float:
    if drum in CLICKS:
        return 0
    return KICK_WET if drum is Drum.KICK else 1


@cache
def build_kit() -> dict[Drum, list[NDArray[np.float16]]]:
    """Return each drum's variants at full force. Each has two rows: its lower part and its upper one."""
    kit = {}
    for drum in KIT:
        variants = 1 if drum in CLICKS else VARIANTS
        waves = (_struck(drum, np.random.default_rng([drum, variant])) for variant in range(variants))
        kit[drum] = [_in_parts(wave) for wave in waves]
    return kit


def _struck(drum: Drum, random: np.random.Generator) -> _Wave:
    """Return one variant of a drum's sound, at full force."""
    model = KIT[drum]
    noise_bands = _noise_bands(drum)
    decays = [partial.decay_seconds for partial in model.partials]
    decays += [band.decay_seconds for band in noise_bands]
    time = _sample_times(min(LONGEST_SECONDS, LENGTH_IN_DECAYS * max(decays)))
    # Time runs fast at first for the partials, and so they start sharp.
    hurried_time = time + model.drop * SKIN_SETTLING_SECONDS * (1 - np.exp(-time / SKIN_SETTLING_SECONDS))

    wave = np.zeros(len(time))
    for number, partial in enumerate(model.partials):
        decibels = partial.decibels
        variation = random.normal(0, OVERTONE_SPREAD_DECIBELS)
        # The fundamental is always the same, and so is all of a drum that has no noise.
        if number > 0 and noise_bands:
            decibels += variation
        sine = 2**0.5 * np.sin(2 * np.pi * partial.hertz * hurried_time)
        wave += _dying_away(sine, time, decibels, partial.decay_seconds)
    for band in noise_bands:
        noise = _noise(band, len(time), model.density, random)
        wave += _dying_away(noise, time, band.decibels, band.decay_seconds)

    # The last quarter fades out, so that it ends without a click.
    wave *= np.minimum(1, 4 * (time[-1] - time) / time[-1])
    return wave * model.peak / float(abs(wave).max())


def _noise_bands(drum: Drum) -> list[_NoiseBand]:
    """Return a drum's bands of noise, from the highest down."""
    if drum not in NOISE:
        return []
    energies, decays_ms = NOISE[drum]
    edges = list(itertools.pairwise(NOISE_EDGES_HERTZ))[-len(energies) :]
    bands = [
        _NoiseBand(low, high, decibels, decay_ms / 1000)
        for (low, high), decibels, decay_ms in zip(edges, energies, decays_ms, strict=True)
    ]
    return bands[::-1]


def _sample_times(seconds: float) -> Samples:
    """Return the time of each sample in a sound of at least this length."""
    blocks = math.ceil(round(seconds * RATE) / _FFT_BLOCK)
    return np.arange(blocks * _FFT_BLOCK, dtype=np.float32) / np.float32(RATE)


def _dying_away(sound: Samples, time: Samples, decibels: float, decay_seconds: float) -> Samples:
    """Make a steady sound with a power of one die away, with an energy that does not depend on the decay."""
    amplitude = 10 ** (decibels / 20) / decay_seconds**0.5
    dying: Samples = sound * np.exp(-time / decay_seconds) * amplitude
    return dying


def _noise(band: _NoiseBand, length: int, density: float, random: np.random.Generator) -> Samples:
    """Return `length` samples of partials that lie at random in a band, with a power of one."""
    count = max(6, round(density * (band.high_hertz - band.low_hertz)))
    spectrum = np.zeros(length // 2 + 1, np.complex64)
    bins = random.uniform(band.low_hertz, band.high_hertz, count) * length / RATE
    spectrum[bins.astype(int)] = random.normal(size=count) + 1j * random.normal(size=count)
    noise = np.fft.irfft(spectrum)
    normalised: Samples = noise / noise.std()
    return normalised


def _in_parts(wave: _Wave) -> NDArray[np.float16]:
    """Split a sound into a lower row and an upper one, somewhat below the middle of its spectrum."""
    spectrum = np.fft.rfft(wave.astype(np.float32))
    hertz = np.fft.rfftfreq(len(wave), 1 / RATE)
    centroid = float(np.average(hertz, weights=abs(spectrum) ** 2))
    corner = max(500.0, 0.7 * centroid)
    lower = np.fft.irfft(spectrum / (1 + 1j * hertz / corner).astype(np.complex64))
    lower[-64:] *= np.linspace(1, 0, 64)  # The filter wraps round, and would leave a click at the end.
    return np.array([lower, wave - lower], np.float16)

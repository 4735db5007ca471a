"""A SoundFont's instruments, as the 2.04 specification describes them."""

import math
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

DRUM_BANK = 128


class Generator(IntEnum):
    """The settings of a zone, by their numbers. Times are in cents from a second, and levels in centibels."""

    START, END, LOOP_START, LOOP_END, START_COARSE = range(5)
    MOD_LFO_TO_PITCH, VIBRATO_TO_PITCH, MOD_ENVELOPE_TO_PITCH = range(5, 8)
    CUTOFF, RESONANCE, MOD_LFO_TO_CUTOFF, MOD_ENVELOPE_TO_CUTOFF, END_COARSE, MOD_LFO_TO_VOLUME = range(8, 14)
    PAN = 17
    MOD_LFO, VIBRATO = 21, 23  # each is a delay, and its frequency follows
    # Each is a delay. There follow attack, hold, decay, sustain, release, and the key's effect on hold and
    # decay.
    MOD_ENVELOPE = 25
    VOLUME_ENVELOPE = 33
    RELEASE = 38
    INSTRUMENT = 41
    KEYS = 43
    VELOCITIES = 44
    LOOP_START_COARSE = 45
    KEY = 46
    VELOCITY = 47
    ATTENUATION = 48
    LOOP_END_COARSE, COARSE_TUNE, FINE_TUNE, SAMPLE, LOOP_MODE = range(50, 55)
    SCALE_TUNING, GROUP, ROOT_KEY = range(56, 59)


G = Generator
DEFAULTS = {
    **dict.fromkeys((G.MOD_LFO, G.VIBRATO, 25, 26, 27, 28, 30, 33, 34, 35, 36, G.RELEASE), -12_000),
    **dict.fromkeys((G.KEY, G.VELOCITY, G.ROOT_KEY), -1),
    G.CUTOFF: 13_500,
    G.SCALE_TUNING: 100,
}


class Modulator(NamedTuple):
    """What moves a generator. The sources are packed as the file has them."""

    source: int
    target: int
    scaled_by: int


VELOCITY_TO_ATTENUATION = {Modulator(0x0502, G.ATTENUATION, 0): 960}  # every zone has it, unless it says not


class FontSample(NamedTuple):
    values: NDArray[np.int16]
    rate: int
    root_key: int
    cents: int  # by which it must be raised
    loop: tuple[int, int]


class Zone(NamedTuple):
    """One layer of a preset, with all that its preset and its instrument say of it."""

    keys: range
    velocities: range
    sample: FontSample
    generators: Mapping[int, int]
    modulators: Sequence[tuple[Modulator, int]]  # each with its amount

    def settings(self, pitch: int, velocity: int) -> list[float]:
        """Every generator's value for one note."""
        values = [float(self.generators.get(number, 0)) for number in range(max(G) + 1)]
        # Fonts were made for sound cards that took off only this much, and players have followed those.
        values[G.ATTENUATION] *= 0.4
        pitch, velocity = (
            int(values[g]) if 0 <= values[g] < 128 else n for g, n in ((G.KEY, pitch), (G.VELOCITY, velocity))
        )
        for modulator, amount in self.modulators:
            if modulator.target < len(values):
                sources = (
                    _source(packed, pitch, velocity) for packed in (modulator.source, modulator.scaled_by)
                )
                values[modulator.target] += amount * math.prod(sources)
        values[G.KEY] = pitch
        return values


SoundFont = Mapping[tuple[int, int], Sequence[Zone]]  # by bank and program


def _source(packed: int, pitch: int, velocity: int) -> float:
    """A modulator's input. The band moves no controller, so only the key and the velocity have any effect."""
    if packed == 0:
        return 1.0
    if packed & 0xFF not in (2, 3):
        return 0.0
    share = (velocity if packed & 0xFF == 2 else pitch) / 127
    curve = packed >> 10
    share = 1 - share if packed & 0x100 else share
    sign, share = (math.copysign(1, share - 0.5), abs(2 * share - 1)) if packed & 0x200 else (1, share)

    def concave(x: float) -> float:
        return min(1.0, -40 / 96 * math.log10(max(1e-9, 1 - x)))

    switch = 1.0 if packed & 0x200 else float(share >= 0.5)
    return sign * {0: share, 1: concave(share), 2: 1 - concave(1 - share), 3: switch}.get(curve, 0.0)

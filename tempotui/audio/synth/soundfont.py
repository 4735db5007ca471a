"""A SoundFont's instruments, as the 2.04 specification describes them."""

import math
from collections.abc import Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

DRUM_BANK = 128
SHORTEST_TIME_CENTS = -12_000  # about a millisecond, which for a delay means none
OPEN_CUTOFF_CENTS = 13_500  # about 20 kHz, at which the filter does nothing
# Fonts were made for sound cards that took off only this share of a zone's attenuation, and players have
# followed those.
ATTENUATION_SHARE = 0.4

# The fields of a modulator's packed source.
_INPUT_BITS = 0xFF
_VELOCITY_INPUT = 2
_KEY_INPUT = 3
_REVERSED_BIT = 0x100
_BIPOLAR_BIT = 0x200
_CURVE_SHIFT = 10


class _SourceCurve(IntEnum):
    LINEAR = 0
    CONCAVE = 1
    CONVEX = 2
    SWITCH = 3


class Generator(IntEnum):
    """The settings of a zone, by their numbers. Times are in cents from a second, and levels in centibels."""

    START = 0
    END = 1
    LOOP_START = 2
    LOOP_END = 3
    START_COARSE = 4
    MOD_LFO_TO_PITCH = 5
    VIBRATO_TO_PITCH = 6
    MOD_ENVELOPE_TO_PITCH = 7
    CUTOFF = 8
    RESONANCE = 9
    MOD_LFO_TO_CUTOFF = 10
    MOD_ENVELOPE_TO_CUTOFF = 11
    END_COARSE = 12
    MOD_LFO_TO_VOLUME = 13
    PAN = 17
    # Each oscillator is a delay, and the next number is its frequency.
    MOD_LFO = 21
    VIBRATO = 23
    # Each envelope is the first of eight numbers, in the order of `EnvelopeStage`.
    MOD_ENVELOPE = 25
    VOLUME_ENVELOPE = 33
    RELEASE = 38  # of the volume envelope
    INSTRUMENT = 41
    KEYS = 43
    VELOCITIES = 44
    LOOP_START_COARSE = 45
    KEY = 46
    VELOCITY = 47
    ATTENUATION = 48
    LOOP_END_COARSE = 50
    COARSE_TUNE = 51
    FINE_TUNE = 52
    SAMPLE = 53
    LOOP_MODE = 54
    SCALE_TUNING = 56
    GROUP = 57
    ROOT_KEY = 58


class EnvelopeStage(IntEnum):
    """How far each of an envelope's generators lies from its first."""

    DELAY = 0
    ATTACK = 1
    HOLD = 2
    DECAY = 3
    SUSTAIN = 4  # a level, in thousandths of the whole fall
    RELEASE = 5
    KEY_TO_HOLD = 6
    KEY_TO_DECAY = 7


_TIMED_STAGES = (
    EnvelopeStage.DELAY,
    EnvelopeStage.ATTACK,
    EnvelopeStage.HOLD,
    EnvelopeStage.DECAY,
    EnvelopeStage.RELEASE,
)
# Any generator that is not here is zero unless a zone sets it.
DEFAULTS: dict[int, int] = {
    Generator.MOD_LFO: SHORTEST_TIME_CENTS,
    Generator.VIBRATO: SHORTEST_TIME_CENTS,
    **{Generator.MOD_ENVELOPE + stage: SHORTEST_TIME_CENTS for stage in _TIMED_STAGES},
    **{Generator.VOLUME_ENVELOPE + stage: SHORTEST_TIME_CENTS for stage in _TIMED_STAGES},
    Generator.KEY: -1,
    Generator.VELOCITY: -1,
    Generator.ROOT_KEY: -1,
    Generator.CUTOFF: OPEN_CUTOFF_CENTS,
    Generator.SCALE_TUNING: 100,
}


class Modulator(NamedTuple):
    """What moves a generator. The sources are packed as the file has them."""

    source: int
    target: int
    scaled_by: int


# Every zone has this modulator unless it overrides it. Its source is the velocity, reversed and concave.
VELOCITY_TO_ATTENUATION = {Modulator(0x0502, Generator.ATTENUATION, 0): 960}


class FontSample(NamedTuple):
    values: NDArray[np.int16]
    rate: int
    root_key: int
    cents: int  # by which it must be raised
    loop: tuple[int, int]  # where it starts and stops among the values


class Zone(NamedTuple):
    """One layer of a preset, with all that its preset and its instrument say of it."""

    keys: range
    velocities: range
    sample: FontSample
    generators: Mapping[int, int]
    modulators: Sequence[tuple[Modulator, int]]  # each with its amount

    def settings(self, pitch: int, velocity: int) -> list[float]:
        """Return every generator's value for one note, by the generator's number."""
        values = [float(self.generators.get(number, 0)) for number in range(max(Generator) + 1)]
        values[Generator.ATTENUATION] *= ATTENUATION_SHARE
        # A zone may fix the key or the velocity, whatever is played.
        if 0 <= values[Generator.KEY] < 128:
            pitch = int(values[Generator.KEY])
        if 0 <= values[Generator.VELOCITY] < 128:
            velocity = int(values[Generator.VELOCITY])
        for modulator, amount in self.modulators:
            if modulator.target < len(values):
                source = _source_value(modulator.source, pitch, velocity)
                scale = _source_value(modulator.scaled_by, pitch, velocity)
                values[modulator.target] += amount * (source * scale)
        values[Generator.KEY] = pitch
        return values


SoundFont = Mapping[tuple[int, int], Sequence[Zone]]  # by bank and program


def _source_value(packed: int, pitch: int, velocity: int) -> float:
    """Return a modulator's input. The band moves no controller, so only the key and the velocity count."""
    if packed == 0:
        return 1.0
    if packed & _INPUT_BITS == _VELOCITY_INPUT:
        share = velocity / 127
    elif packed & _INPUT_BITS == _KEY_INPUT:
        share = pitch / 127
    else:
        return 0.0
    if packed & _REVERSED_BIT:
        share = 1 - share

    curve = packed >> _CURVE_SHIFT
    if not packed & _BIPOLAR_BIT:
        return _curved(share, curve)
    sign = math.copysign(1, share - 0.5)
    if curve == _SourceCurve.SWITCH:
        return sign
    return sign * _curved(abs(2 * share - 1), curve)


def _curved(share: float, curve: int) -> float:
    """Put a share from 0 to 1 through one of the specification's curves. An unknown one gives nothing."""
    match curve:
        case _SourceCurve.LINEAR:
            return share
        case _SourceCurve.CONCAVE:
            return _concave(share)
        case _SourceCurve.CONVEX:
            return 1 - _concave(1 - share)
        case _SourceCurve.SWITCH:
            return 1.0 if share >= 0.5 else 0.0
    return 0.0


def _concave(share: float) -> float:
    return min(1.0, -40 / 96 * math.log10(max(1e-9, 1 - share)))

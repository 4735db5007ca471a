"""Makes the sound of one zone of a SoundFont, with its loop, envelopes, oscillators and filter."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.layers import CHUNK_SAMPLES
from tempotui.audio.synth.soundfont import (
    OPEN_CUTOFF_CENTS,
    SHORTEST_TIME_CENTS,
    EnvelopeStage,
    Generator,
    Zone,
)

ENVELOPE_RANGE_DECIBELS = 96
SILENT_DECIBELS = 70  # the fall at which a note is over
# Nothing lets go of a drum, so one that loops is faded out after a while.
LOOPED_DRUM_SECONDS = 3
LOOPED_DRUM_DECIBELS_A_SECOND = 12

ZERO_CENTS_HERTZ = 8.176  # A font gives frequencies in cents above this.
COARSE_OFFSET_SAMPLES = 2**15
# Whatever a font asks for is kept within these.
LONGEST_TIME_CENTS = 8000
FASTEST_OSCILLATOR_CENTS = 4500
LOWEST_TUNING_CENTS = -12_000
HIGHEST_TUNING_CENTS = 6000
MOST_TREMOLO_DECIBELS = 12
MOST_RESONANCE_DECIBELS = 96
LOWEST_CUTOFF_CENTS = 1500

CUTOFF_STEP_CENTS = 50  # Cutoffs are rounded to this, so that few responses have to be worked out.
FILTER_SAMPLES = 3072  # that the filter sees: a chunk, and those before it
CONTROL_STEP_SAMPLES = 48  # between the points at which the envelopes and oscillators are worked out

# Those points, as samples into a second, by chunk and point. A chunk's last point is the next one's first.
_CONTROL_POINTS = np.arange(0, RATE, CHUNK_SAMPLES)[:, None] + np.arange(
    0, CHUNK_SAMPLES + 1, CONTROL_STEP_SAMPLES
)
_RAMP_OVER_STEP = np.arange(CONTROL_STEP_SAMPLES, dtype=np.float32) / CONTROL_STEP_SAMPLES
_RAMP_OVER_CHUNK = np.linspace(0, 1, CHUNK_SAMPLES, dtype=np.float32)
_CHUNK_INDICES = np.arange(CHUNK_SAMPLES, dtype=float)

_Curve = NDArray[np.float64]  # by chunk and control point


class _ChunkControls(NamedTuple):
    """What the envelopes and oscillators do to one chunk."""

    tuning_cents: float  # above the sample's own pitch
    first_cutoff_cents: float
    last_cutoff_cents: float
    gains: Samples  # by sample


class _EnvelopeCurves(NamedTuple):
    """How far an envelope has risen, and how far it has then fallen, both from 0 to 1."""

    rise: _Curve
    fall: _Curve


def zone_chunks(zone: Zone, settings: Sequence[float], is_drum: bool) -> Iterator[Samples]:
    """Yield a zone's sound at full level, while its key is held. `settings` are from `Zone.settings`."""
    sample = zone.sample
    length = len(sample.values)

    def moved(point: int, fine: Generator, coarse: Generator) -> int:
        offset = int(settings[fine] + COARSE_OFFSET_SAMPLES * settings[coarse])
        return max(0, min(length, point + offset))

    position = float(moved(0, Generator.START, Generator.START_COARSE))
    end = moved(length, Generator.END, Generator.END_COARSE)
    loop_start = moved(sample.loop[0], Generator.LOOP_START, Generator.LOOP_START_COARSE)
    loop_end = moved(sample.loop[1], Generator.LOOP_END, Generator.LOOP_END_COARSE)
    is_looped = int(settings[Generator.LOOP_MODE]) % 2 == 1 and loop_end > loop_start + 1
    loop = range(loop_start, loop_end) if is_looped else None
    values = sample.values if is_looped else sample.values[:end]
    low_pass = _LowPass(settings[Generator.RESONANCE] / 10)

    for controls in _controls(zone, settings, is_looped_drum=is_drum and is_looped):
        if position >= end and not is_looped:
            return
        speed = 2 ** (controls.tuning_cents / 1200) * sample.rate / RATE
        sound = _resampled(values, position, speed, loop)
        position += speed * CHUNK_SAMPLES
        filtered = low_pass.filter(sound, controls.first_cutoff_cents, controls.last_cutoff_cents)
        yield filtered * controls.gains


def seconds_of(cents: float) -> float:
    """Turn a font's time, which is in cents from one second, into seconds."""
    return float(2 ** (max(SHORTEST_TIME_CENTS, min(LONGEST_TIME_CENTS, cents)) / 1200))


def _controls(zone: Zone, settings: Sequence[float], is_looped_drum: bool) -> Iterator[_ChunkControls]:
    """Yield each chunk's controls, until the note is silent.

    They change slowly, but for the attack, so they are worked out for a second at a time.
    """
    steady_cents = _steady_tuning_cents(zone, settings)
    for second in itertools.count():
        time = second + _CONTROL_POINTS / RATE
        volume = _envelope(settings, Generator.VOLUME_ENVELOPE, time)
        modulation = _envelope(settings, Generator.MOD_ENVELOPE, time)
        envelope = modulation.rise * (1 - modulation.fall)
        lfo = _oscillator(settings, Generator.MOD_LFO, time)
        vibrato = _oscillator(settings, Generator.VIBRATO, time)

        bend = (
            settings[Generator.MOD_ENVELOPE_TO_PITCH] * envelope + settings[Generator.MOD_LFO_TO_PITCH] * lfo
        )
        bend += settings[Generator.VIBRATO_TO_PITCH] * vibrato
        tunings = (steady_cents + bend).clip(LOWEST_TUNING_CENTS, HIGHEST_TUNING_CENTS).mean(axis=1).tolist()

        cutoffs = settings[Generator.CUTOFF] + settings[Generator.MOD_ENVELOPE_TO_CUTOFF] * envelope
        cutoffs += settings[Generator.MOD_LFO_TO_CUTOFF] * lfo

        fall_decibels = ENVELOPE_RANGE_DECIBELS * volume.fall
        if is_looped_drum:
            fall_decibels += LOOPED_DRUM_DECIBELS_A_SECOND * np.maximum(0, time - LOOPED_DRUM_SECONDS)
        tremolo_decibels = settings[Generator.MOD_LFO_TO_VOLUME] * lfo / 10
        tremolo_decibels = tremolo_decibels.clip(-ENVELOPE_RANGE_DECIBELS, MOST_TREMOLO_DECIBELS)
        gains = volume.rise * 10 ** ((tremolo_decibels - fall_decibels) / 20)

        for chunk, chunk_gains in enumerate(gains.astype(np.float32)):
            if fall_decibels[chunk, 0] > SILENT_DECIBELS:
                return
            yield _ChunkControls(
                tunings[chunk], cutoffs[chunk, 1], cutoffs[chunk, -1], _by_sample(chunk_gains)
            )


def _steady_tuning_cents(zone: Zone, settings: Sequence[float]) -> float:
    """Return the cents by which the sample must be raised for this note, before any bend."""
    root_key = settings[Generator.ROOT_KEY] if settings[Generator.ROOT_KEY] >= 0 else zone.sample.root_key
    key_cents = (settings[Generator.KEY] - root_key) * settings[Generator.SCALE_TUNING]
    return (
        key_cents + 100 * settings[Generator.COARSE_TUNE] + settings[Generator.FINE_TUNE] + zone.sample.cents
    )


def _by_sample(by_point: Samples) -> Samples:
    """Join the values at a chunk's control points with straight lines."""
    by_step = by_point[:-1, None] + np.diff(by_point)[:, None] * _RAMP_OVER_STEP
    return np.asarray(by_step, np.float32).ravel()


def _envelope(settings: Sequence[float], envelope: Generator, time: _Curve) -> _EnvelopeCurves:
    stages = settings[envelope : envelope + len(EnvelopeStage)]
    keys_below_middle_c = 60 - settings[Generator.KEY]
    has_delay = stages[EnvelopeStage.DELAY] > SHORTEST_TIME_CENTS
    delay = seconds_of(stages[EnvelopeStage.DELAY]) if has_delay else 0
    attack = seconds_of(stages[EnvelopeStage.ATTACK])
    hold = seconds_of(stages[EnvelopeStage.HOLD] + keys_below_middle_c * stages[EnvelopeStage.KEY_TO_HOLD])
    decay = seconds_of(stages[EnvelopeStage.DECAY] + keys_below_middle_c * stages[EnvelopeStage.KEY_TO_DECAY])
    deepest_fall = max(0, min(1, stages[EnvelopeStage.SUSTAIN] / 1000))

    since_delay = time - delay
    since_hold = since_delay - attack - hold
    rise = (since_delay / attack).clip(0, 1)
    fall = (since_hold / decay).clip(0, deepest_fall)
    return _EnvelopeCurves(rise, fall)


def _oscillator(settings: Sequence[float], oscillator: Generator, time: _Curve) -> _Curve:
    """Return a triangle wave from -1 to 1, which sets out upwards after its delay."""
    delay_cents, frequency_cents = settings[oscillator : oscillator + 2]
    since_delay = np.maximum(0, time - seconds_of(delay_cents))
    # Cents stand for the same ratio in a frequency as in a time.
    frequency_ratio = seconds_of(min(FASTEST_OSCILLATOR_CENTS, frequency_cents))
    turns = since_delay * ZERO_CENTS_HERTZ * frequency_ratio
    triangle: _Curve = abs((4 * turns - 1) % 4 - 2) - 1
    return triangle


def _resampled(values: NDArray[np.int16], position: float, speed: float, loop: range | None) -> Samples:
    """Read a chunk from `position` on, at `speed` values a sample, by Catmull and Rom's cubic.

    Beyond the end of a sample that does not loop, it is silent.
    """
    first = math.floor(position)
    places = position % 1 + speed * _CHUNK_INDICES  # counted from the first
    whole_places = places.astype(np.intp)
    fractions = (places - whole_places).astype(np.float32)

    # Each place needs two values on either side of it.
    indices = np.arange(first - 1, first + whole_places[-1] + 3)
    if loop and indices[-1] >= loop.stop:
        wrapped = loop.start + (indices - loop.start) % len(loop)
        indices = np.where(indices >= loop.stop, wrapped, indices)
    nearby = values.take(indices, mode="clip").astype(np.float32)
    nearby[indices >= len(values)] = 0

    before, left, right, after = (nearby[shift:].take(whole_places) for shift in range(4))
    cubic = 3 * (left - right) + after - before
    quadratic = 2 * before - 5 * left + 4 * right - after + fractions * cubic
    sound: Samples = left + 0.5 * fractions * (right - before + fractions * quadratic)
    return sound


class _LowPass:
    """A resonant filter of two poles. It multiplies spectra, since numpy has no recursive filter."""

    def __init__(self, resonance_decibels: float) -> None:
        self._resonance_decibels = round(max(0, min(MOST_RESONANCE_DECIBELS, resonance_decibels)))
        self._recent_sound = np.zeros(FILTER_SAMPLES, np.float32)

    def filter(self, chunk: Samples, first_cutoff_cents: float, last_cutoff_cents: float) -> Samples:
        """Filter the next chunk. If the cutoff moves, this fades from one filter's sound to the other's."""
        self._recent_sound = np.concatenate((self._recent_sound[CHUNK_SAMPLES:], chunk))
        if min(first_cutoff_cents, last_cutoff_cents) >= OPEN_CUTOFF_CENTS and not self._resonance_decibels:
            return chunk
        spectrum = np.fft.rfft(self._recent_sound)

        def filtered_at(cutoff_cents: int) -> Samples:
            sound = np.fft.irfft(spectrum * _low_pass_response(cutoff_cents, self._resonance_decibels))
            return sound[-CHUNK_SAMPLES:].astype(np.float32, copy=False)

        first_cutoff = _rounded_cutoff(first_cutoff_cents)
        last_cutoff = _rounded_cutoff(last_cutoff_cents)
        first_sound = filtered_at(first_cutoff)
        if last_cutoff == first_cutoff:
            return first_sound
        return first_sound + (filtered_at(last_cutoff) - first_sound) * _RAMP_OVER_CHUNK


def _rounded_cutoff(cents: float) -> int:
    within_range = max(LOWEST_CUTOFF_CENTS, min(OPEN_CUTOFF_CENTS, cents))
    return CUTOFF_STEP_CENTS * round(within_range / CUTOFF_STEP_CENTS)


@lru_cache(maxsize=512)
def _low_pass_response(cutoff_cents: int, resonance_decibels: int) -> NDArray[np.complex64]:
    """Return the filter's gain at each frequency, by the bilinear transform."""
    quality = 10 ** ((resonance_decibels - 3.01) / 20)  # With no resonance it is Butterworth's filter.
    corner = math.tan(math.pi * ZERO_CENTS_HERTZ * 2 ** (cutoff_cents / 1200) / RATE)
    # The frequencies stop just short of the highest, where the tangent is infinite.
    s = 1j * np.tan(np.pi * np.fft.rfftfreq(FILTER_SAMPLES) * 0.99999) / corner
    # A resonant peak is paid for by half its height in level.
    level = 10 ** (-resonance_decibels / 40)
    return np.asarray(level / (1 + s / quality + s**2), np.complex64)

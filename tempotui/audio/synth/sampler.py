"""Plays a SoundFont: its layers, loops, envelopes, oscillators and filter."""

import itertools
import math
from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.built_in import ModelledInstruments
from tempotui.audio.synth.layers import CHUNK, Layer
from tempotui.audio.synth.soundfont import DRUM_BANK, G, SoundFont, Zone
from tempotui.music.drums import CLICKS, nearest_drum

GAIN = 0.42 / 2**15  # which brings a usual font to the level of the modelled instruments
TONE_STEP = 16  # velocities that differ only in level
MOST_KEPT, MOST_CHUNKS = 400, 60 * RATE // CHUNK  # sounds; and a minute, after which a note is over
MOST_LAYERS = 8  # of one note
RANGE_DB, SILENT_DB = 96, 70  # of a volume envelope; and the fall at which a note is over
OPEN, LOWEST_CUTOFF = 13_500, 1500  # cents above 8.176 Hz
WINDOW = 3072  # samples that the filter sees: a chunk, and those before it
STEP = 48  # samples between the points at which the envelopes and oscillators are worked out
_POINTS = np.arange(0, RATE, CHUNK)[:, None] + np.arange(0, CHUNK + 1, STEP)  # of each chunk of a second
_RAMP = np.arange(STEP, dtype=np.float32) / STEP
_SAMPLES = np.arange(CHUNK, dtype=float)
_ACROSS = np.linspace(0, 1, CHUNK, dtype=np.float32)

_Curve = NDArray[np.float64]


class SampledInstruments:
    """Whatever the font lacks is modelled. So is the click, which must be sharp and on time."""

    def __init__(self, font: SoundFont) -> None:
        self._font = font
        self._modelled = ModelledInstruments()

        # A band plays the same few notes again and again, and resampling is most of the work.
        @lru_cache(maxsize=MOST_KEPT)
        def sound(preset: tuple[int, int], zone: int, of: tuple[float, ...]) -> _Kept:
            return _Kept(_played(font[preset][zone], of, preset[0] == DRUM_BANK))

        self._sound = sound

    def note(self, program: int, pitch: int, velocity: int) -> Sequence[Layer]:
        return self._layers((0, program), pitch, velocity) or self._modelled.note(program, pitch, velocity)

    def stroke(self, pitch: int, velocity: int) -> Sequence[Layer]:
        pitches = () if pitch in CLICKS else (pitch, nearest_drum(pitch))
        found = (self._layers((DRUM_BANK, 0), each, velocity) for each in pitches)
        return next(filter(None, found), None) or self._modelled.stroke(pitch, velocity)

    def _layers(self, preset: tuple[int, int], pitch: int, velocity: int) -> list[Layer]:
        zones = enumerate(self._font.get(preset, ()))
        struck = ((n, zone) for n, zone in zones if pitch in zone.keys and velocity in zone.velocities)
        layers = []
        for number, zone in itertools.islice(struck, MOST_LAYERS):
            of = zone.settings(pitch, velocity)
            gain = GAIN * 10 ** (-max(0, of[G.ATTENUATION]) / 200)
            pan = max(-1, min(1, of[G.PAN] / 500))
            release = _seconds(of[G.RELEASE]) * 60 / RANGE_DB
            tone = zone.settings(pitch, velocity - velocity % TONE_STEP + TONE_STEP // 2)
            tone[G.ATTENUATION] = 0
            chunks = self._sound(preset, number, tuple(tone)).chunks(gain)
            layers.append(Layer(chunks, pan, release, max(0, int(of[G.GROUP]))))
        return layers


class _Kept:
    """A sound that is made as it is first needed, and can then be played again at any level."""

    def __init__(self, source: Iterator[Samples]) -> None:
        self._source = source
        self._made: list[Samples] = []

    def chunks(self, gain: float) -> Iterator[Samples]:
        for index in itertools.count():
            if index == len(self._made):
                if (chunk := next(self._source, None)) is None or index == MOST_CHUNKS:
                    return
                self._made.append(chunk)
            yield self._made[index] * np.float32(gain)


def _played(zone: Zone, of: Sequence[float], is_drum: bool) -> Iterator[Samples]:
    """A zone's sound at full level, while its key is held. `of` has the generators' values."""
    sample = zone.sample
    length = len(zone.sample.values)

    def moved(point: int, fine: G, coarse: G) -> int:
        return max(0, min(length, point + int(of[fine] + 2**15 * of[coarse])))

    position = float(moved(0, G.START, G.START_COARSE))
    end = moved(length, G.END, G.END_COARSE)
    loop_start = moved(sample.loop[0], G.LOOP_START, G.LOOP_START_COARSE)
    loop_end = moved(sample.loop[1], G.LOOP_END, G.LOOP_END_COARSE)
    loop = range(loop_start, loop_end) if int(of[G.LOOP_MODE]) % 2 and loop_end > loop_start + 1 else None
    low_pass = _LowPass(of[G.RESONANCE] / 10)

    for cents, cutoff, level in _controls(zone, of, fades=is_drum and bool(loop)):
        if position >= end and not loop:
            return
        speed = 2 ** (cents / 1200) * sample.rate / RATE
        sound = _resampled(sample.values[: None if loop else end], position, speed, loop)
        position += speed * CHUNK
        yield low_pass.filtered(sound, *cutoff) * level


def _controls(zone: Zone, of: Sequence[float], fades: bool) -> Iterator[tuple[float, _Curve, Samples]]:
    """For each chunk: its cents above the sample's own pitch, its first and last cutoff, and its levels.

    They change slowly, but for the attack, so they are worked out for a second at a time.
    """
    root = of[G.ROOT_KEY] if of[G.ROOT_KEY] >= 0 else zone.sample.root_key
    tuning = (
        (of[G.KEY] - root) * of[G.SCALE_TUNING]
        + 100 * of[G.COARSE_TUNE]
        + of[G.FINE_TUNE]
        + zone.sample.cents
    )
    for second in itertools.count():
        time = second + _POINTS / RATE
        rise, fall = _envelope(of, G.VOLUME_ENVELOPE, time)
        # Nothing lets go of a drum, so one that loops must not ring for ever.
        fall_db = RANGE_DB * fall + fades * 12 * np.maximum(0, time - 3)
        mod_rise, mod_fall = _envelope(of, G.MOD_ENVELOPE, time)
        envelope = mod_rise * (1 - mod_fall)
        lfo = _oscillator(of, G.MOD_LFO, time)
        bend = of[G.MOD_ENVELOPE_TO_PITCH] * envelope + of[G.MOD_LFO_TO_PITCH] * lfo
        bend += of[G.VIBRATO_TO_PITCH] * _oscillator(of, G.VIBRATO, time)
        cents = (tuning + bend).clip(-12_000, 6000).mean(axis=1).tolist()
        cutoffs = of[G.CUTOFF] + of[G.MOD_ENVELOPE_TO_CUTOFF] * envelope + of[G.MOD_LFO_TO_CUTOFF] * lfo
        levels = rise * 10 ** (((of[G.MOD_LFO_TO_VOLUME] * lfo / 10).clip(-96, 12) - fall_db) / 20)
        for chunk, level in enumerate(levels.astype(np.float32)):
            if fall_db[chunk, 0] > SILENT_DB:
                return
            yield (
                cents[chunk],
                cutoffs[chunk, [1, -1]],
                (level[:-1, None] + np.diff(level)[:, None] * _RAMP).ravel(),
            )


def _resampled(values: NDArray[np.int16], position: float, speed: float, loop: range | None) -> Samples:
    """A chunk, by Catmull and Rom's cubic. Beyond the end of a sample that does not loop, it is silent."""
    first = math.floor(position)
    at = position % 1 + speed * _SAMPLES
    whole = at.astype(np.intp)
    wanted = np.arange(first - 1, first + whole[-1] + 3)
    if loop and wanted[-1] >= loop.stop:
        wanted = np.where(wanted >= loop.stop, loop.start + (wanted - loop.start) % len(loop), wanted)
    near = values.take(wanted, mode="clip").astype(np.float32) * (wanted < len(values))
    before, left, right, after = (near[shift:].take(whole) for shift in range(4))
    part = (at - whole).astype(np.float32)
    curve = 2 * before - 5 * left + 4 * right - after + part * (3 * (left - right) + after - before)
    sound: Samples = left + 0.5 * part * (right - before + part * curve)
    return sound


def _seconds(cents: float) -> float:
    return float(2 ** (max(-12_000, min(8000, cents)) / 1200))


def _envelope(of: Sequence[float], first: G, time: _Curve) -> tuple[_Curve, _Curve]:
    """How far it has risen, and how far it has then fallen, both from 0 to 1."""
    delay, attack, hold, decay, sustain, _, key_to_hold, key_to_decay = of[first : first + 8]
    below = 60 - of[G.KEY]
    risen = time - (_seconds(delay) if delay > -12_000 else 0)
    falling = risen - _seconds(attack) - _seconds(hold + below * key_to_hold)
    fall = (falling / _seconds(decay + below * key_to_decay)).clip(0, max(0, min(1, sustain / 1000)))
    return (risen / _seconds(attack)).clip(0, 1), fall


def _oscillator(of: Sequence[float], first: G, time: _Curve) -> _Curve:
    """A triangle wave, which sets out upwards after its delay."""
    turns = np.maximum(0, time - _seconds(of[first])) * 8.176 * _seconds(min(4500, of[first + 1]))
    triangle: _Curve = abs((4 * turns - 1) % 4 - 2) - 1
    return triangle


class _LowPass:
    """A resonant filter of two poles. It multiplies spectra, since numpy has no recursive filter."""

    def __init__(self, resonance_db: float) -> None:
        self._resonance = round(max(0, min(96, resonance_db)))
        self._heard = np.zeros(WINDOW, np.float32)

    def filtered(self, sound: Samples, *cutoffs: float) -> Samples:
        """The next chunk, as the cutoff goes from one number of cents to another."""
        self._heard = np.concatenate((self._heard[CHUNK:], sound))
        if min(cutoffs) >= OPEN and not self._resonance:
            return sound
        steps = dict.fromkeys(50 * round(max(LOWEST_CUTOFF, min(OPEN, cutoff)) / 50) for cutoff in cutoffs)
        spectrum = np.fft.rfft(self._heard)
        start, *end = (np.fft.irfft(spectrum * _response(step, self._resonance))[-CHUNK:] for step in steps)
        return (start + (end[0] - start) * _ACROSS if end else start).astype(np.float32, copy=False)


@lru_cache(maxsize=512)
def _response(cents: int, resonance_db: int) -> NDArray[np.complex64]:
    quality = 10 ** ((resonance_db - 3.01) / 20)
    corner = math.tan(math.pi * 8.176 * 2 ** (cents / 1200) / RATE)
    s = 1j * np.tan(np.pi * np.fft.rfftfreq(WINDOW) * 0.99999) / corner
    # A resonant peak is paid for by half its height in level.
    response: NDArray[np.complex64] = (10 ** (-resonance_db / 40) / (1 + s / quality + s**2)).astype(
        np.complex64
    )
    return response

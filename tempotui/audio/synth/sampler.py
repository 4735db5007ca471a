"""Plays the band's notes on a SoundFont: it picks each note's zones, and keeps their sounds for next time."""

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.built_in import ModelledInstruments
from tempotui.audio.synth.layers import CHUNK_SAMPLES, Layer
from tempotui.audio.synth.soundfont import DRUM_BANK, Generator, SoundFont
from tempotui.audio.synth.zone_sound import ENVELOPE_RANGE_DECIBELS, seconds_of, zone_chunks
from tempotui.maths import clamp_size
from tempotui.music.drums import CLICKS, nearest_drum

FONT_GAIN = 0.42 / 2**15  # It brings a usual font's 16-bit samples to the level of the modelled instruments.
VELOCITIES_A_TONE = 16  # So many share one sound, and differ only in level.
MOST_KEPT_SOUNDS = 400
MOST_CHUNKS = 60 * RATE // CHUNK_SAMPLES  # a minute, after which a note is over
MOST_LAYERS = 8  # of one note

MELODIC_BANK = 0
STANDARD_KIT = 0  # its program in the DRUM_BANK


class SampledInstruments:
    """Plays a font. Whatever it lacks is modelled, and so is the click, which must be sharp and on time."""

    def __init__(self, font: SoundFont) -> None:
        self._font = font
        self._modelled = ModelledInstruments()

        # A band plays the same few notes again and again, and resampling is most of the work.
        @lru_cache(maxsize=MOST_KEPT_SOUNDS)
        def kept_sound(bank: int, program: int, zone_index: int, settings: tuple[float, ...]) -> _KeptChunks:
            zone = font[bank, program][zone_index]
            return _KeptChunks(zone_chunks(zone, settings, is_drum=bank == DRUM_BANK))

        self._kept_sound = kept_sound

    def note(self, program: int, pitch: int, velocity: int) -> Sequence[Layer]:
        layers = self._layers(MELODIC_BANK, program, pitch, velocity)
        return layers or self._modelled.note(program, pitch, velocity)

    def stroke(self, pitch: int, velocity: int) -> Sequence[Layer]:
        if pitch not in CLICKS:
            for drum in (pitch, nearest_drum(pitch)):
                if layers := self._layers(DRUM_BANK, STANDARD_KIT, drum, velocity):
                    return layers
        return self._modelled.stroke(pitch, velocity)

    def _layers(self, bank: int, program: int, pitch: int, velocity: int) -> list[Layer]:
        """Return a layer for each of the preset's zones that has this note."""
        layers = []
        for index, zone in enumerate(self._font.get((bank, program), ())):
            if pitch not in zone.keys or velocity not in zone.velocities:
                continue
            tone_settings = zone.settings(pitch, _tone_velocity(velocity))
            tone_settings[Generator.ATTENUATION] = 0
            sound = self._kept_sound(bank, program, index, tuple(tone_settings))
            layers.append(_layer_of(sound, zone.settings(pitch, velocity)))
            if len(layers) == MOST_LAYERS:
                break
        return layers


class _KeptChunks:
    """A sound that is made as it is first needed, and can then be played again at any level."""

    def __init__(self, source: Iterator[Samples]) -> None:
        self._source = source
        self._made: list[Samples] = []

    def play(self, gain: float) -> Iterator[Samples]:
        for index in range(MOST_CHUNKS):
            if index == len(self._made):
                chunk = next(self._source, None)
                if chunk is None:
                    return
                self._made.append(chunk)
            yield self._made[index] * np.float32(gain)


def _tone_velocity(velocity: int) -> int:
    """Return the middle one of the velocities that share this one's sound."""
    return velocity - velocity % VELOCITIES_A_TONE + VELOCITIES_A_TONE // 2


def _layer_of(sound: _KeptChunks, settings: Sequence[float]) -> Layer:
    """Give a sound the level, the place and the release that one note's settings ask for."""
    attenuation_centibels = max(0, settings[Generator.ATTENUATION])
    return Layer(
        chunks=sound.play(FONT_GAIN * 10 ** (-attenuation_centibels / 200)),
        pan=clamp_size(settings[Generator.PAN] / 500, 1),
        # A font's release is the time for the envelope's whole range, and a layer's is for 60 dB.
        release=seconds_of(settings[Generator.RELEASE]) * 60 / ENVELOPE_RANGE_DECIBELS,
        group=max(0, int(settings[Generator.GROUP])),
    )

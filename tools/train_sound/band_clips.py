"""What the accent network is trained on: songs mixed as records are, distorted, echoing and compressed."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from tempotui.audio.detection.accent_network import LAG_FRAMES, features_of, no_levels
from tempotui.audio.pitch.pitch_spectrum import PITCH_FRAME_SECONDS, PitchSpectrograph
from tempotui.files.corpus.corpus_index import Performance
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.tracking.arrays import Floats
from tools.arranging import KITS
from tools.studio import Stem
from tools.train_sound.playing import additive
from tools.train_sound.playing.additive import RATE, one_of, spread
from tools.train_sound.playing.performers import LEADS
from tools.train_sound.playing.recording import SECONDS, coloured, recorded, rendered
from tools.train_sound.playing.songs import song

MIXES_A_SONG = 3
COMPRESSOR_SAMPLES = RATE // 200  # that a compressor gives one gain
# The stems are drums, bass, guitar, keys, a tune and talk. Each has a usual level and a chance of playing.
STEM_LEVELS = (0.7, 0.8, 0.8, 0.6, 1.0, 0.7)
STEM_CHANCES = (0.85, 1, 0.85, 0.65, 0.8, 0.2)
GUITAR_STEM = 2
# General MIDI programs, from 0.
BASSES = (32, 32, 33, 34, 35, 36, 38, 39)
GUITARS = (24, 25, 26, 27, 28, 29, 30)
KEYS = (0, 0, 2, 4, 7, 16, 18, 25, 48, 50, 61, 89)


class BandClip(NamedTuple):
    features: NDArray[np.float16]  # by feature and frame
    beats: NDArray[np.float16] | None  # as the network's output; None if it is one player, not a band


def band_clips(
    corpus: Sequence[Performance], sound_fonts: Sequence[Path], random: Generator
) -> Iterator[BandClip]:
    def sampled(notes: Floats, programs: Sequence[int], channel: int = 0) -> Floats:
        speed = spread(random, 0.85, 1.18)  # another size of instrument
        stem = Stem(notes * [speed, speed, 1, 1], int(random.choice(programs)), channel)
        return rendered(stem, one_of(sound_fonts, random), round(RATE / speed))

    parts = song(corpus, SECONDS, random)
    tune = parts.tune[parts.tune[:, 1] > parts.tune[:, 0] + 0.05]
    stems = [
        sampled(parts.drums, (*KITS, 25), DRUM_CHANNEL),
        sampled(parts.bass, BASSES),
        sampled(parts.guitar, GUITARS),
        sampled(parts.keys, KEYS),
        additive.blown(tune, SECONDS, 0, 0.3, random)[0] if random.random() < 0.6 else sampled(tune, LEADS),
        additive.talk(SECONDS, random),
    ]
    middles = (np.arange(round(SECONDS / PITCH_FRAME_SECONDS)) + 0.5 - LAG_FRAMES) * PITCH_FRAME_SECONDS
    truth = np.clip(1.5 - abs(middles - parts.beats[:, None]).min(axis=0) / PITCH_FRAME_SECONDS, 0, 1).astype(
        np.float16
    )
    for _ in range(MIXES_A_SONG):
        yield BandClip(_features(_mixed(stems, random), random), truth)
    if random.random() < 0.5:
        yield BandClip(_features(stems[random.choice([0, 0, 2, 3])], random), None)


def lone_player(levels: Floats) -> BandClip:
    """Make the frames of a pitch spectrograph into an example of what is no band."""
    features = features_of(np.concatenate((no_levels(), levels), axis=-1, dtype=np.float32))
    return BandClip(features.astype(np.float16), None)


def _features(sound: Floats, random: Generator) -> NDArray[np.float16]:
    frames = PitchSpectrograph().feed(recorded(sound, random).astype(np.float32))
    return lone_player(frames.levels).features


def _mixed(stems: Sequence[Floats], random: Generator) -> Floats:
    """Mix some of the stems, perhaps with distortion and echo, and compress the result."""
    mix = np.zeros(len(stems[0]))
    for index, (stem, level, chance) in enumerate(zip(stems, STEM_LEVELS, STEM_CHANCES, strict=True)):
        if random.random() < chance:
            stem = stem / (stem.std() + 1e-9)
            is_guitar = index == GUITAR_STEM
            if random.random() < (0.45 if is_guitar else 0.15):
                drive = spread(random, 0.5, 20 if is_guitar else 2)
                stem = coloured(np.tanh(stem * drive), 5, 60, random, 0.2)
            if random.random() < 0.15:  # a slap-back echo
                echo_level = random.uniform(0.2, 0.5)
                echo_delay = round(random.uniform(0.07, 0.35) * RATE)
                stem = stem + echo_level * np.roll(stem, echo_delay)
            mix += stem / (stem.std() + 1e-9) * level * random.lognormal(0, 0.55)
    window = np.hanning(random.integers(5, 40))
    power = np.convolve((mix**2).reshape(-1, COMPRESSOR_SAMPLES).mean(axis=1), window / window.sum(), "same")
    gains = (power + 0.05 * power.mean() + 1e-12) ** -random.uniform(0, 0.4)
    return np.asarray(mix * np.repeat(gains, COMPRESSOR_SAMPLES))

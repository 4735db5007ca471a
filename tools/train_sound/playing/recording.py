"""What happens to a sound on its way into a computer: an amplifier, a room and a microphone."""

import tempfile
from pathlib import Path

import numpy as np
from numpy.random import Generator

from simulation.acoustics import convolve, room_response
from tempotui.tracking.arrays import Floats
from tools.studio import Stem, synthesise, write_parts
from tools.train_sound.playing.additive import RATE, spread

SECONDS = 16  # of every clip


def rendered(stem: Stem, font: Path, rate: int) -> Floats:
    """Play the stem for one clip. Any `rate` but RATE changes its speed and pitch when it is heard."""
    with tempfile.TemporaryDirectory() as folder:
        midi = Path(folder, "clip.mid")
        write_parts([stem], midi)
        sound = synthesise(midi, rate, font)[: SECONDS * RATE]
    return np.pad(sound, (0, SECONDS * RATE - len(sound)))


def overdriven(sound: Floats, random: Generator) -> Floats:
    """Pass the sound through a guitar amplifier that is turned up, and its speaker."""
    sound = coloured(sound, 2, spread(random, 20, 250), random, tilt=random.uniform(0, 0.5))
    driven = sound / (sound.std() + 1e-9) * spread(random, 1, 40)
    bias = random.choice([0, random.uniform(0, 0.6)])
    spectrum = np.fft.rfft(np.tanh(driven + bias) - np.tanh(bias))
    hertz = np.fft.rfftfreq(len(sound), 1 / RATE)
    return np.fft.irfft(spectrum / np.hypot(1, (hertz / spread(random, 2000, 7000)) ** 2))


def in_a_room(sound: Floats, random: Generator) -> Floats:
    """Pass the sound through a room and a microphone that may be a laptop's, and give it a power of one."""
    if random.random() < 0.15:
        sound = np.tanh(sound / (sound.std() + 1e-9) * spread(random, 0.1, 0.8))
    response = room_response(RATE, spread(random, 0.15, 1), spread(random, 0.03, 0.9), random)
    sound = coloured(convolve(sound, response), 4, spread(random, 25, 300), random)
    return np.asarray(sound / (sound.std() + 1e-9))


def background(random: Generator) -> Floats:
    """Draw hiss and hum, for a sound with a power of one."""
    length = SECONDS * RATE
    noise = coloured(random.normal(size=length), 6, 20, random, tilt=random.uniform(0, 1))
    if random.random() < 0.25:
        mains = 2 * np.pi * random.choice([50, 60, spread(random, 70, 400)]) * np.arange(length) / RATE
        noise += noise.std() * sum(random.exponential(0.5) * np.sin(k * mains) for k in range(1, 6))
    return np.asarray(noise / noise.std() * spread(random, 0.001, 0.15))


def recorded(sound: Floats, random: Generator) -> Floats:
    sound = in_a_room(sound, random) + background(random)
    return np.asarray(sound / abs(sound).max() * spread(random, 0.03, 1))


def coloured(sound: Floats, decibels: float, cutoff: float, random: Generator, tilt: float = 0.0) -> Floats:
    """Filter the sound by a random curve of about so many `decibels`, with little below `cutoff` hertz."""
    hertz = np.fft.rfftfreq(len(sound), 1 / RATE) + 1
    curve = np.interp(np.log(hertz), np.log(np.geomspace(50, 8000, 9)), random.normal(0, decibels, 9))
    gain = 10 ** (curve / 20) / np.hypot(1, (cutoff / hertz) ** 2) / hertz**tilt
    if random.random() < 0.15:  # a telephone, or a thrifty codec
        gain /= np.hypot(1, (hertz / random.uniform(3000, 7000)) ** 8)
    return np.fft.irfft(np.fft.rfft(sound) * gain, len(sound))

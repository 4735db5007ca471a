"""What a microphone hears before the music: claps, muted strums, typing and tuning up.

The source network is trained on none of these, so they can test it.
"""

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.random import Generator

from simulation.acoustics import convolve
from simulation.room import reverberation
from tempotui.audio import RATE, hertz_of
from tempotui.tracking.arrays import Floats

# The pitches of the open strings.
GUITAR = (40, 45, 50, 55, 59, 64)
BASS = (28, 33, 38, 43)

STRETCH_SAMPLES = 256


def clap(random: Generator) -> Floats:
    time = np.arange(RATE // 10) / RATE
    return _band_of(random.normal(size=len(time)) * np.exp(-time / 0.008), 700, 4000)


def muted_strum(random: Generator) -> Floats:
    strings = ((0.004 * n, string(pitch + 2, 0.15, random, dies=0.015)) for n, pitch in enumerate(GUITAR))
    return laid_out(strings, 0.2)


def key_press(random: Generator) -> Floats:
    """The key thumps as it goes down, and clicks as it comes up."""
    time = np.arange(RATE // 10) / RATE
    down = _band_of(random.normal(size=len(time)) * np.exp(-time / 0.006), 150, 3000)
    up = _band_of(random.normal(size=len(time)) * np.exp(-time / 0.004), 400, 6000)
    return laid_out([(0, down), (random.uniform(0.07, 0.1), 0.6 * up)], 0.2)


def string(pitch: float, seconds: float, random: Generator, dies: float = 1.2) -> Floats:
    """Pluck a string at any exact pitch. It fades to about a third in `dies` seconds."""
    time = np.arange(round(seconds * RATE)) / RATE
    sound = 0.3 * random.normal(size=len(time)) * np.exp(-time / 0.003)
    place = random.uniform(0.12, 0.22)  # along the string
    numbers = np.arange(1, 13)
    amplitudes = np.sin(np.pi * numbers * place) / numbers
    rates = 2j * np.pi * numbers * hertz_of(pitch) - numbers**0.6 / dies
    # Every stretch of a partial is its first stretch, turned and faded, so few exponentials are needed.
    starts = amplitudes * np.exp(np.outer(time[::STRETCH_SAMPLES], rates))
    first_stretches = np.exp(np.outer(rates, time[:STRETCH_SAMPLES]))
    sound += (starts @ first_stretches).imag.ravel()[: len(time)]
    return np.asarray(sound * np.minimum(1, time[::-1] / 0.02))


def tuning_up(strings: Sequence[int], random: Generator) -> list[tuple[float, Floats]]:
    """Bring each string to pitch, and return each pluck's time and sound. Some were in tune already."""
    usual_gap = random.uniform(0.7, 1.8)
    looseness = random.choice([0, 0.15, 0.3])
    plucks = []
    time = 1.0
    for pitch in strings:
        is_out_of_tune = random.choice([False, True, True])
        semitones_out = random.uniform(-0.5, 0.4)
        error = semitones_out if is_out_of_tune else 0.0
        for share in np.linspace(1, 0, random.integers(2, 6)):
            gap = usual_gap * random.lognormal(0, looseness)
            plucks.append((time, string(pitch + share * error, gap, random)))
            time += gap
    return plucks


def laid_out(sounds: Iterable[tuple[float, Floats]], seconds: float) -> Floats:
    """Mix the sounds into one of so many `seconds`, each from its own time."""
    whole = np.zeros(round(seconds * RATE))
    for time, sound in sounds:
        span = whole[round(time * RATE) :][: len(sound)]
        span += sound[: len(span)]
    return whole


def through_microphone(sound: Floats, random: Generator, is_dry: bool = False) -> Floats:
    """Return the sound at some level and with some hiss, in a room unless it `is_dry`."""
    if not is_dry:
        seconds = random.uniform(0.2, 0.6)
        wet = random.uniform(0.2, 0.7)
        seed = int(random.integers(1000))
        sound = convolve(sound, reverberation(0, seconds, wet, seed))
    hiss = random.normal(0, 10 ** random.uniform(-3.5, -2.5), len(sound))
    return np.asarray((sound / np.abs(sound).max() + hiss) * random.uniform(0.1, 0.8))


def _band_of(sound: Floats, low: float, high: float) -> Floats:
    """Keep what lies between `low` and `high` hertz, and fade out over the last tenth."""
    hertz = np.fft.rfftfreq(len(sound), 1 / RATE) + 1
    gains = 1 / np.hypot(1, (low / hertz) ** 2) / np.hypot(1, (hertz / high) ** 2)
    filtered = np.fft.irfft(np.fft.rfft(sound) * gains)
    fade = np.minimum(1, np.linspace(10, 0, len(sound)))
    return np.asarray(filtered * fade)

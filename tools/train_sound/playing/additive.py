"""Plucked, blown and sung notes, on instruments drawn by lot, so that a network learns no one tone.

They do what a SoundFont does not: bend, slide, ring in sympathy, and make the noises of fingers and breath.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from simulation.acoustics import convolve
from tempotui.audio import ANALYSIS_RATE
from tempotui.tracking.arrays import Floats

RATE = ANALYSIS_RATE
STEP = 48  # samples between the points of a contour or an envelope
TICK = STEP / RATE  # the same, in seconds
OPEN_STRINGS = (40, 45, 50, 55, 59, 64)

Item = TypeVar("Item")


class Contour(NamedTuple):
    """A note as it came out."""

    start: float
    pitches: Floats  # at each TICK, for as long as it is held
    meant: float | None = None  # the pitch that a musician would name, if not the one at which it begins


def spread(random: Generator, low: float, high: float) -> float:
    """Draw a number between the two, with every ratio as likely."""
    return float(np.exp(random.uniform(np.log(low), np.log(high))))


def one_of(choices: Sequence[Item], random: Generator) -> Item:
    return choices[int(random.integers(len(choices)))]


def mix_in(sound: Floats, time: float, part: Floats) -> None:
    """Add a part to the sound in place, from this time. One that begins outside the sound is left out."""
    at = round(time * RATE)
    if 0 <= at < len(sound):
        sound[at : at + len(part)] += part[: len(sound) - at]


def burst(random: Generator, seconds: float, middle: float, octaves: float) -> Floats:
    """Draw noise round a frequency, which dies by a neper in `seconds`."""
    size = 1 << int(5 * seconds * RATE).bit_length()
    colour = np.exp(-((np.log2((np.fft.rfftfreq(size, 1 / RATE) + 1) / middle) / octaves) ** 2) / 2)
    noise = np.fft.irfft(np.fft.rfft(random.normal(size=size)) * colour)
    return np.asarray(noise / (noise.std() + 1e-12) * np.exp(-np.arange(size) / RATE / seconds))


def resonances(random: Generator, count: int, low: float, high: float, seconds: float) -> Floats:
    """Draw the ringing of a struck body, with `count` modes between `low` and `high` hertz."""
    time = np.arange(round(seconds * RATE)) / RATE
    hertz = np.exp(random.uniform(np.log(low), np.log(high), (count, 1)))
    decays = np.maximum(np.pi * hertz / random.uniform(8, 45, (count, 1)), 5 / seconds)
    heights = random.normal(size=(count, 1)) * decays
    modes = heights * np.exp(-decays * time) * np.sin(2 * np.pi * hertz * time)
    return np.asarray(modes.sum(axis=0) / RATE)


def plucked(
    notes: Floats, seconds: float, tuning: float, bends: float, random: Generator
) -> tuple[Floats, list[Contour]]:
    """Play a guitar or a bass. `bends` is the share of the longer notes that are bent or slid."""
    sound = np.zeros(round(seconds * RATE))
    played = []
    slope = random.uniform(0.4, 1.5)
    brightness = spread(random, 700, 7000)
    decay = spread(random, 0.7, 7)
    dulling = spread(random, 0.5, 9)
    stiffness = spread(random, 1e-5, 2e-4)
    scrape = spread(random, 0.02, 0.5)
    fingers = spread(random, 0.004, 0.12)
    place = random.uniform(0.08, 0.3)

    def string(pitches: Floats, force: float, damped: float) -> Floats:
        tail = spread(random, 0.008, 0.05)
        time = np.arange(len(pitches) + round(4 * tail / TICK))[None] * TICK
        k = _partial_numbers(pitches[0])
        kilohertz = hertz_of(pitches[0]) * k / 1000
        shape = k.shape
        levels = (abs(np.sin(np.pi * k * place * random.uniform(0.7, 1.4))) + 0.05) / k**slope
        levels *= random.lognormal(0, 0.45, shape) / np.hypot(
            1, (1000 * kilohertz / brightness / force**0.5) ** 1.5
        )
        rates = damped * (decay + dulling * kilohertz**1.3) * random.lognormal(0, 0.4, shape)
        beating = 1 + random.uniform(0, 0.4, shape) * np.cos(
            random.uniform(0, 20, shape) * time + 7 * random.random(shape)
        )
        envelopes = (
            levels
            / np.linalg.norm(levels)
            * beating
            * np.exp(-rates * time - np.maximum(time - len(pitches) * TICK, 0) / tail)
        )
        ratios = k * np.sqrt(1 + stiffness * random.uniform(0.3, 1.5) * k**2)
        return force * partials(pitches + tuning, ratios, envelopes, spread(random, 0.001, 0.008), random)

    def click(time: float, level: float) -> None:
        noise = burst(random, spread(random, 0.002, 0.02), spread(random, 100, 5000), random.uniform(0.7, 3))
        mix_in(sound, time, level * random.lognormal(0, 0.7) * noise)

    last_end = -1.0
    last_pitch = 0.0
    for start, end, pitch, velocity in notes:
        pitches = _contour(pitch, end - start, bends, random)
        time = np.arange(len(pitches)) * TICK
        pitches += random.uniform(0, 0.2) * np.exp(-time / 0.06)  # a string that is struck hard starts sharp
        force = (velocity / 90) ** 2 * random.lognormal(0, 0.25)
        slurred = abs(start - last_end) < 0.04 and 0 < abs(pitch - last_pitch) <= 4 and random.random() < 0.3
        if slurred:
            force *= 0.6
        damping = spread(random, 2, 8) if random.random() < 0.1 else 1
        mix_in(sound, start, string(pitches, force, damping))
        click(start, force * scrape * (0.15 if slurred else 1))
        for chance, when in (
            (0.4, start - random.uniform(0.015, 0.1)),
            (0.4, end),
            (0.15, end + random.random()),
        ):
            if random.random() < chance:
                click(when, fingers)
        if random.random() < 0.15:  # an open string rings in sympathy, or is brushed
            ghost = np.full(round(random.uniform(0.1, 1) / TICK), random.choice(OPEN_STRINGS), float)
            mix_in(sound, random.choice([start, end]), spread(random, 0.005, 0.05) * string(ghost, force, 1))
        if random.random() < 0.05:
            mix_in(sound, end, fingers * _squeak(random))
        if random.random() < 0.05:  # a muted stroke
            for _ in range(4):
                click(end + random.uniform(0, 0.03), force * 0.2)
        played.append(Contour(start, pitches))
        last_end = end
        last_pitch = pitch
    body_level = 2 * spread(random, 0.3, 4)
    low_modes = resonances(random, 3, 90, 260, 0.2)
    high_modes = resonances(random, 30, 250, 5000, 0.2)
    body = body_level * (low_modes + high_modes)
    body[0] += 1
    return convolve(sound, body), played


def blown(
    notes: Floats, seconds: float, tuning: float, bends: float, random: Generator
) -> tuple[Floats, list[Contour]]:
    """Play a horn, a harmonica or a voice."""
    sound = np.zeros(round(seconds * RATE))
    played = []
    sings = random.random() < 0.45
    slope = random.uniform(0.3, 1.8)
    breath = spread(random, 0.003, 0.1)
    formants = formants_of(random)
    evens = spread(random, 0.1, 1) if random.random() < 0.2 else 1
    attack = spread(random, 0.008, 0.05)
    last_end = -1.0
    last_pitch = 0.0
    for start, end, pitch, velocity in notes:
        pitches = _contour(pitch, end - start, bends, random)
        time = np.arange(len(pitches)) * TICK
        slurred = start - last_end < 0.04 and 0 < abs(pitch - last_pitch) <= 7
        usual_scoop = 0.5 if sings else 0.2
        approach = (last_pitch - pitch) / 2 if slurred else -random.exponential(usual_scoop)
        pitches += approach * np.exp(-time / spread(random, 0.005, 0.04 if sings else 0.02))
        pitches += wander(len(time), 40, random) * (0.1 if sings else 0.03)
        force = (velocity / 90) ** 2 * random.lognormal(0, 0.2)
        tone = formants_of(random) if sings else formants
        its_attack = attack * random.uniform(0.5, 1.6)
        note = _breathed(pitches + tuning, tone, slope, evens, its_attack, breath, random)
        mix_in(sound, start, force * note)
        if sings and not slurred and random.random() < 0.4:
            mix_in(sound, start - 0.05, force * consonant(random))
        played.append(Contour(start, pitches))
        last_end = end
        last_pitch = pitch
    return sound, played


def pure(
    notes: Floats, seconds: float, tuning: float, bends: float, random: Generator
) -> tuple[Floats, list[Contour]]:
    """Play a whistle, a tuning fork, a wooden bar or a dull pluck: one partial, or very few."""
    sound = np.zeros(round(seconds * RATE))
    played = []
    k = np.arange(1.0, 1 + random.choice([1, 1, 1, 2, 3]))[:, None]
    levels = (spread(random, 0.03, 0.7) * random.lognormal(0, 0.3, k.shape)) ** (k - 1)
    decay = spread(random, 0.018, random.choice([0.1, 5]))
    attack = spread(random, 0.0002, 0.015)
    for start, end, pitch, velocity in notes:
        dies = decay * random.uniform(0.9, 1.4) * max(1.0, 260 / float(hertz_of(pitch)))
        pitches = _contour(pitch, min(end - start, 5 * dies), bends, random)
        time = np.arange(len(pitches) + round(0.04 / TICK))[None] * TICK
        envelopes = levels * np.exp(-time / dies - np.maximum(time - len(pitches) * TICK, 0) / 0.008)
        mix_in(sound, start, (velocity / 90) ** 2 * partials(pitches + tuning, k, envelopes, attack, random))
        played.append(Contour(start, pitches))
    return sound, played


def talk(seconds: float, random: Generator) -> Floats:
    """Say syllables in the singer's own tone, so that only their gliding pitch tells them from notes."""
    sound = np.zeros(round(seconds * RATE))
    time = random.random()
    usual = random.uniform(43, 59)
    slope = random.uniform(0.6, 1.8)
    while time < seconds:
        ticks = round(random.uniform(0.06, 0.25) / TICK)
        glide = random.choice([-1, -1, 1]) * random.uniform(8, 35) * TICK * np.arange(ticks)
        pitches = usual + random.normal(0, 2) + glide + 0.4 * wander(ticks, 25, random)
        force = random.lognormal(0, 0.4)
        syllable = _breathed(pitches, formants_of(random), slope, 1, 0.02, 0.05, random)
        mix_in(sound, time, force * syllable)
        mix_in(sound, time - 0.05, consonant(random))
        gap = random.uniform(0, 0.1)
        pauses = random.random() < 0.15
        pause = random.random()
        time += ticks * TICK + gap + (pause if pauses else 0)
    return sound


def knocks(seconds: float, random: Generator) -> Floats:
    """Make knocks, key presses and claps."""
    sound = np.zeros(round(seconds * RATE))
    gap = spread(random, 0.15, 2)
    for _ in range(3):
        low = spread(random, 70, 1500)
        thing = resonances(
            random, int(random.integers(3, 25)), low, min(7000, 8 * low), spread(random, 0.03, 0.2)
        )
        for time in random.uniform(0, seconds, round(seconds / gap / 3)):
            knock = np.convolve(burst(random, spread(random, 0.0005, 0.008), 2 * low, 3), thing)
            mix_in(sound, time, random.lognormal(0, 0.5) * knock / abs(knock).max())
    return sound


def hertz_of(pitch: Floats) -> Floats:
    return 440 * 2 ** ((pitch - 69) / 12)


def _partial_numbers(pitch: Floats) -> Floats:
    return np.arange(1.0, 1 + float(np.clip(8000 // hertz_of(pitch), 1, 36)))[:, None]


def partials(pitches: Floats, ratios: Floats, envelopes: Floats, attack: float, random: Generator) -> Floats:
    """Add up sines, whose `envelopes` are [partial, tick]. The last pitch holds until those end."""
    hertz = hertz_of(np.pad(pitches, (0, envelopes.shape[1] - len(pitches)), "edge"))
    phase = (2 * np.pi / RATE * np.repeat(hertz, STEP).cumsum()).astype(np.float32)
    sines = np.sin(ratios.astype(np.float32) * phase + 7 * random.random(ratios.shape, np.float32))
    envelopes = np.where(ratios * hertz < RATE / 2, envelopes, 0).astype(np.float32)
    sound = np.einsum("kt,kts->ts", envelopes, sines.reshape(len(ratios), -1, STEP)).ravel()
    return np.asarray(sound * np.minimum(1, np.arange(len(sound)) / (attack * RATE)))


def _contour(pitch: float, seconds: float, bends: float, random: Generator) -> Floats:
    """Draw a note's pitch at each TICK: a little out, and perhaps with vibrato, a bend or a slide."""
    time = np.arange(max(2, round(min(seconds, 4) / TICK))) * TICK
    pitches = np.full(len(time), pitch + random.normal(0, 0.07))
    if random.random() < 2 * bends:
        depth = spread(random, 0.1, 0.7) * np.clip(time / random.uniform(0.1, 0.5), 0, 1)
        pitches += depth * np.sin(2 * np.pi * random.uniform(4.5, 7) * time + 7 * random.random())
    if seconds > 0.25 and random.random() < bends:
        begins = random.uniform(0.05, seconds - 0.15)
        takes = random.uniform(0.08, 0.3)
        rise = np.clip((time - begins) / takes, 0, 1)
        if random.random() < 0.3:
            rise -= np.clip((time - begins - takes - random.uniform(0, 0.3)) / takes, 0, 1)
        pitches += random.choice([0.5, 1, 1, 2, 2, 2, 3, -1, -2, -3]) * (1 - np.cos(np.pi * rise)) / 2
    return pitches


def wander(ticks: int, smoothness: int, random: Generator) -> Floats:
    """Draw noise with a deviation of one, smoothed over so many ticks."""
    window = np.hanning(smoothness)
    return np.convolve(random.normal(size=ticks + smoothness - 1), window / np.linalg.norm(window), "valid")


def formants_of(random: Generator) -> Floats:
    """Draw four formants, as rows of their hertz, their widths and their heights."""
    hertz = random.uniform([280, 850, 2200, 3200], [900, 2300, 3100, 4500])
    return np.array([hertz, random.uniform(60, 400, 4), random.lognormal(1.2, 0.8, 4)])


def _breathed(
    pitches: Floats,
    formants: Floats,
    slope: float,
    evens: float,
    attack: float,
    breath: float,
    random: Generator,
) -> Floats:
    tail = spread(random, 0.008, 0.04)
    time = np.arange(len(pitches) + round(4 * tail / TICK))[None] * TICK
    k = _partial_numbers(pitches.mean())
    hertz = k * hertz_of(np.pad(pitches, (0, time.size - len(pitches)), "edge"))
    peaks = [height / (1 + ((hertz - middle) / width) ** 2) for middle, width, height in formants.T]
    levels = 0.3 + np.sum(peaks, axis=0)
    levels *= np.where(k % 2, 1, evens) * random.lognormal(0, 0.3, k.shape) / k**slope
    swell = np.exp(0.12 * wander(time.size, 60, random) + random.normal(-0.4, 0.8) * np.minimum(time, 1))
    swell *= np.exp(-np.maximum(time - len(pitches) * TICK, 0) / tail)
    opening = 1 - np.exp(-time / (attack * (1 + k / 8)) * 2)  # the higher partials speak later
    sound = partials(pitches, k, levels / np.linalg.norm(levels[:, 0]) * swell * opening, 0.004, random)
    return np.asarray(sound + breath * random.normal(size=len(sound)) * np.repeat(swell * opening[0], STEP))


def consonant(random: Generator) -> Floats:
    return spread(random, 0.02, 0.4) * burst(
        random, spread(random, 0.005, 0.04), spread(random, 1500, 6000), 1
    )


def _squeak(random: Generator) -> Floats:
    """A finger that slides along a wound string."""
    ticks = round(random.uniform(0.04, 0.15) / TICK)
    pitches = random.uniform(75, 100) + 4 * wander(ticks, 30, random) + random.normal(0, 0.7, ticks)
    return partials(pitches, np.arange(1.0, 5)[:, None], np.tile(np.hanning(ticks), (4, 1)), 0.01, random)

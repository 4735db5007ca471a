"""An amateur singer, drawn by lot, who scoops up to notes, slides between them and is seldom in tune."""

import numpy as np
from numpy.random import Generator

from tempotui.tracking.arrays import Floats
from tools.train_sound.playing.additive import (
    RATE,
    STEP,
    TICK,
    Contour,
    burst,
    consonant,
    formants_of,
    hertz_of,
    mix_in,
    partials,
    spread,
    wander,
)

LEGATO_SECONDS = 0.03  # Notes that are no further apart are sung in one breath.
TAIL_TICKS = 40  # in which a phrase dies away
INTERVALS = (0, 1, 2, 3, 4, 5, 7, 12)  # semitones between two notes of a tune
INTERVAL_CHANCES = (0.17, 0.17, 0.36, 0.12, 0.07, 0.06, 0.035, 0.015)


def tune(seconds: float, beat: float, first_beat: float, random: Generator) -> Floats:
    """Draw a simple tune, mostly by step, with a row for each note: start, end, pitch and velocity."""
    middle = random.choice([random.uniform(45, 60), random.uniform(57, 74)])
    shortest = beat / random.choice([1, 2, 2, 3])
    if shortest < 0.17:
        shortest *= 2
    pitch = round(middle)
    time = first_beat
    rows = []
    while time < seconds - 0.3:
        length = shortest * random.choice([1, 1, 1, 2, 2, 3, 4])
        breath = random.choice([0, 0, 0, random.uniform(0.04, 0.12), 0.3 * length])
        start = time + random.normal(0, 0.02)
        rows.append([max(0.05, start), time + length - breath, pitch, random.uniform(70, 110)])
        rises = random.random() < 0.5 + (middle - pitch) / 16
        pitch += random.choice(INTERVALS, p=INTERVAL_CHANCES) * (1 if rises else -1)
        time += length + (2 * shortest if random.random() < 0.12 else 0)
    notes = np.array(rows)
    is_joined = notes[1:, 0] - notes[:-1, 1] < 0.04
    notes[:-1, 1] = np.where(is_joined, notes[1:, 0], notes[:-1, 1])
    return np.asarray(notes[notes[:, 1] - notes[:, 0] > 0.08])


def sung(
    notes: Floats, seconds: float, tuning: float, bends: float, random: Generator
) -> tuple[Floats, list[Contour]]:
    """Sing the notes. `bends` is the chance that the singer has a vibrato."""
    singer = _Singer(tuning, bends, random)
    sound = np.zeros(round(seconds * RATE))
    played = []
    breaths = 1 + np.flatnonzero(notes[1:, 0] - notes[:-1, 1] > LEGATO_SECONDS)
    last_end = 0.0
    for phrase in np.split(notes, breaths) if len(notes) else ():
        start = phrase[0, 0]
        if start - last_end > 0.3 and random.random() < 0.6:
            mix_in(sound, start - 0.3, _inhalation(random))
        played += singer.sing(phrase, sound)
        last_end = phrase[-1, 1]
    return sound, played


class _Singer:
    def __init__(self, tuning: float, bends: float, random: Generator) -> None:
        self._random = random
        self._tuning = tuning
        self._slope = random.uniform(0.8, 2.8)
        self._breath = spread(random, 0.002, 0.05)
        self._scoop = spread(random, 0.2, 1.3)  # semitones
        self._glide = spread(random, 0.012, 0.05)  # seconds
        self._error = random.uniform(0.05, 0.3)  # semitones
        self._vibrato = spread(random, 0.1, 0.7) if random.random() < bends else 0.0
        self._consonants = random.choice([0.1, 0.8, 0.95])  # the share of the notes that begin with one

    def sing(self, phrase: Floats, sound: Floats) -> list[Contour]:
        """Mix one breath's notes into the sound."""
        began = phrase[0, 0]
        edges = np.rint((np.append(phrase[:, 0], phrase[-1, 1]) - began) / TICK).astype(int)
        meant = phrase[:, 2] + self._tuning + self._random.normal(0, self._error, len(phrase))
        pitches = self._contour(meant, edges)
        numbers = np.arange(1.0, 1 + min(24, 0.42 * RATE // float(hertz_of(meant.max()))))[:, None]
        hertz = numbers * hertz_of(pitches)
        levels = np.zeros(hertz.shape)
        for index, (first, last) in enumerate(zip(edges[:-1], [*edges[1:-1], len(pitches)], strict=True)):
            force = (phrase[index, 3] / 90) ** 2
            levels[:, first:last] = force * self._vowel(hertz[:, first:last], numbers)
            is_repeated = index > 0 and phrase[index, 2] == phrase[index - 1, 2]
            if is_repeated or self._random.random() < self._consonants:
                self._articulate(levels, hertz, first, sound, began)
        window = np.hanning(self._random.integers(7, 21))
        levels = np.array([np.convolve(row, window / window.sum(), "same") for row in levels])
        levels *= self._swell(len(pitches))
        jitter = self._random.normal(0, spread(self._random, 0.02, 0.25), len(pitches))
        voice = partials(pitches + jitter, numbers, levels, 0.004, self._random)
        voice += self._breath * self._random.normal(size=len(voice)) * np.repeat(levels.max(axis=0), STEP)
        mix_in(sound, began, voice)
        spans = zip(edges[:-1], edges[1:], meant, strict=True)
        return [Contour(began + first * TICK, pitches[first:last], pitch) for first, last, pitch in spans]

    def _contour(self, meant: Floats, edges: Floats) -> Floats:
        random = self._random
        time = np.arange(edges[-1] + TAIL_TICKS) * TICK
        pitches = np.full(len(time), meant[0])
        for index, start in enumerate(edges[:-1] * TICK):
            since = time - start
            if index:
                glide = self._glide * random.uniform(0.6, 1.5)
                pitches += (meant[index] - meant[index - 1]) * (1 + np.tanh(since / glide)) / 2
            depth = random.exponential(self._scoop) * random.choice([-1, -1, -1, -1, 0, 0.5])
            if index > 0:
                depth *= 0.5
            settling = spread(random, 0.02, 0.1)
            pitches += max(-3, depth) * np.exp(-abs(since) / np.where(since > 0, settling, 0.025))
        pitches += 0.07 * wander(len(time), 50, random) + 0.12 * wander(len(time), 250, random)
        pitches += (
            self._vibrato * np.clip(time / 0.4, 0, 1) * np.sin(2 * np.pi * random.uniform(4.5, 6.5) * time)
        )
        fall = random.exponential(1) * random.choice([-1, -1, 0, 0.5])
        return np.asarray(pitches + fall * np.exp((time - time[-1]) / 0.06))

    def _vowel(self, hertz: Floats, numbers: Floats) -> Floats:
        formants = formants_of(self._random).T
        peaks = [height / (1 + ((hertz - middle) / width) ** 2) for middle, width, height in formants]
        levels = (0.5 + np.sum(peaks, axis=0)) / numbers**self._slope
        levels *= self._random.lognormal(0, 0.25, numbers.shape)
        return np.asarray(levels / np.linalg.norm(levels.mean(axis=1)))

    def _articulate(self, levels: Floats, hertz: Floats, first: int, sound: Floats, began: float) -> None:
        """Put a consonant before the vowel that begins at the tick `first`."""
        random = self._random
        ticks = round(random.uniform(0.035, 0.11) / TICK)
        if random.random() < 0.55:  # It is hummed, as m, l and r are.
            start = max(0, first - ticks * 2 // 3)
            span = slice(start, start + ticks)
            levels[:, span] *= random.uniform(0.25, 0.8) / np.hypot(1, (hertz[:, span] / 500) ** 2)
        else:
            levels[:, max(0, first - ticks) : first] *= random.uniform(0, 0.1)
            mix_in(sound, began + (first - random.uniform(0.1, 1) * ticks) * TICK, 0.6 * consonant(random))

    def _swell(self, ticks: int) -> Floats:
        time = np.arange(ticks) * TICK
        opening = 1 - np.exp(-time / spread(self._random, 0.008, 0.09))
        closing = 1 - np.exp((time - time[-1]) / spread(self._random, 0.02, 0.12))
        return np.asarray(opening * closing * np.exp(0.15 * wander(ticks, 90, self._random)))


def _inhalation(random: Generator) -> Floats:
    noise = burst(random, 0.06, spread(random, 1000, 3000), 0.8)[: RATE // 4]
    swell = np.hanning(len(noise)) * np.exp(np.arange(len(noise)) / RATE / 0.06)
    return np.asarray(spread(random, 0.005, 0.06) * noise * swell)

"""One player at a time, with the beats that they keep: a strummer, a riff, a bassist, a drummer, a horn."""

from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

from tempotui.files.corpus.corpus_index import Performance
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.tracking.arrays import Floats
from tools.arranging import KITS
from tools.studio import Stem
from tools.train_sound.playing import additive
from tools.train_sound.playing.additive import RATE, one_of, spread
from tools.train_sound.playing.performers import LEADS
from tools.train_sound.playing.recording import SECONDS, overdriven, rendered
from tools.train_sound.playing.songs import BEATS_A_BAR, song

# General MIDI programs, from 0.
BASSES = (32, 33, 33, 34, 35, 36)
GUITARS = (24, 25, 25, 26, 27, 27, 28, 29, 30)
KEYS = (0, 0, 0, 2, 4, 7, 11, 16, 21)
FIGURE_BEATS = 2 * BEATS_A_BAR
SHORTEST_NOTE_SECONDS = 0.05
# Semitones above the root.
CHORD_SHAPES = ((0, 7, 12, 16, 19, 24), (0, 7, 12, 15, 19, 24), (0, 7, 10, 16, 19), (0, 7, 12), (0, 7))
RIFF_NOTES = (0, 0, 0, 0, 3, 4, 5, 7, 7, 9, 10, 12, -2, -5)
# The chance of a note on the beat, and on each of the three sixteenths after it.
DENSITIES = (
    (0.95, 0.0, 0.9, 0.0),
    (0.85, 0.0, 0.6, 0.0),
    (0.6, 0.0, 0.55, 0.0),
    (0.9, 0.0, 0.2, 0.0),
    (0.85, 0.2, 0.7, 0.45),
    (0.6, 0.25, 0.5, 0.35),
    (0.95, 0.7, 0.9, 0.8),
)


class LoneClip(NamedTuple):
    sound: NDArray[np.float16]  # dry, and SECONDS long
    beats: Floats  # their times
    instrument: str


def lone_players(corpus: Sequence[Performance], fonts: Sequence[Path], random: Generator) -> list[LoneClip]:
    """Record some of the players of one song, each alone."""
    parts = song(corpus, SECONDS, random)
    beats = parts.beats

    def sampled(notes: Floats, programs: Sequence[int], channel: int = 0) -> Floats:
        speed = spread(random, 0.85, 1.18)  # This makes another size of instrument.
        stem = Stem(notes * [speed, speed, 1, 1], int(random.choice(programs)), channel)
        return rendered(stem, one_of(fonts, random), round(RATE / speed))

    def on_strings(notes: Floats, programs: Sequence[int]) -> Floats:
        notes = notes[notes[:, 1] > notes[:, 0] + SHORTEST_NOTE_SECONDS]
        if len(notes) < 150 and random.random() < 0.3:
            return additive.plucked(notes, SECONDS, random.normal(0, 0.1), 0.05, random)[0]
        return sampled(notes, programs)

    bass = parts.bass if random.random() < 0.5 else _riff(beats, 28, (0,), random)
    riff = _riff(beats, 40, one_of(((0,), (0, 7), (0, 7, 12)), random), random)
    sounds = [
        ("drums", sampled(parts.drums, KITS, DRUM_CHANNEL)),
        ("bass", on_strings(bass, BASSES)),
        ("guitar", on_strings(parts.guitar, GUITARS)),
        ("guitar", on_strings(riff if random.random() < 0.5 else _strummed(beats, random), GUITARS)),
    ]
    tune = parts.tune[parts.tune[:, 1] > parts.tune[:, 0] + SHORTEST_NOTE_SECONDS]
    match random.integers(6):
        case 0:
            sounds.append(("keys", sampled(parts.keys, KEYS)))
        case 1:
            sounds.append(("lead", sampled(tune, LEADS)))
        case 2:
            sounds.append(("lead", additive.blown(tune, SECONDS, 0, 0.3, random)[0]))
        case 3:
            sounds.append(("lead", additive.pure(tune, SECONDS, 0, 0.1, random)[0]))
        case _:
            sounds.append(("guitar", on_strings(tune, GUITARS)))
    audible = ((name, sound / sound.std()) for name, sound in sounds if sound.std() > 1e-6)
    return [LoneClip(sound.astype(np.float16), beats, name) for name, sound in audible]


def amplified(player: LoneClip, random: Generator) -> Floats:
    """Return the player's sound, perhaps through an overdriven amplifier or a slap-back echo."""
    sound = player.sound.astype(float)
    is_guitar = player.instrument == "guitar"
    if random.random() < (0.45 if is_guitar else 0.05):
        sound = overdriven(sound, random)
    if is_guitar and random.random() < 0.2:
        delay = round(random.uniform(0.07, 0.35) * RATE)
        sound = sound + random.uniform(0.15, 0.5) * np.pad(sound, (delay, 0))[:-delay]
    return np.asarray(sound / sound.std())


def _figure(beats: Floats, random: Generator) -> Floats:
    """Draw the positions of a rhythm of one bar or two, which goes round for as long as the beats last."""
    is_slow = beats[1] - beats[0] > 0.45
    density = one_of(DENSITIES if is_slow else DENSITIES[:4], random)
    length = int(random.choice([BEATS_A_BAR, FIGURE_BEATS]))
    chances = np.tile(density, length)
    chances[0] = 0.92
    places = np.flatnonzero(random.random(len(chances)) < chances) / 4
    positions = np.add.outer(np.arange(0, len(beats), length), places if len(places) else [0]).ravel()
    is_played = random.random(len(positions)) > random.uniform(0, 0.08)
    return np.asarray(positions[is_played & (positions < len(beats) - 1)])


def _roots(positions: Floats, lowest: int, random: Generator) -> Floats:
    """Draw the root at each position. A change of chord is sometimes pushed half a beat early."""
    beats_a_chord = random.choice([2, 4, 4, 4, 8, 8, 16])
    push = 0.5 if random.random() < 0.2 else 0.0
    chords = lowest + random.integers(11, size=4)
    return np.asarray(chords[((positions + push) // beats_a_chord).astype(int) % len(chords)])


def _performed(positions: Floats, beats: Floats, random: Generator) -> Floats:
    """Draw the start, the end and the velocity of a stroke at each position."""
    is_swung = (positions % 0.5 == 0).all() and random.random() < 0.3
    off_beat = random.uniform(0.6, 0.69) if is_swung else random.normal(0.5, 0.01)
    played = positions // 1 + np.interp(positions % 1, (0, 0.5, 1), (0, off_beat, 1))
    starts = np.interp(played, np.arange(len(beats)), beats)
    starts += random.normal(random.normal(0, 0.008), random.uniform(0.004, 0.02), len(starts))
    gaps = np.diff(starts, append=starts[-1] + 1)
    ends = starts + gaps * min(1.0, spread(random, 0.4, 2))
    touch = random.normal(85, random.uniform(3, 10), len(starts))
    touch[positions % 1 == 0] += random.normal(7, 8)
    stress = random.exponential(6)
    stressed_beat = random.integers(2)
    touch[positions % 2 == stressed_beat] += stress
    return np.column_stack((starts, ends, touch))


def _riff(beats: Floats, lowest: int, intervals: Sequence[int], random: Generator) -> Floats:
    positions = _figure(beats, random)
    steps = random.choice(RIFF_NOTES, 4 * FIGURE_BEATS)
    steps[0] = 0
    # A note is more often struck again off the beat than on it.
    repeats = random.random()
    for place in range(1, len(steps)):
        if random.random() < repeats * (0.6 if place % 4 == 0 else 1):
            steps[place] = steps[place - 1]
    pitches = _roots(positions, lowest, random) + steps[(4 * positions).astype(int) % len(steps)]
    starts, ends, touch = _performed(positions, beats, random).T
    return _within_clip(np.vstack([np.c_[starts, ends, pitches + up, touch] for up in intervals]))


def _strummed(beats: Floats, random: Generator) -> Floats:
    """The hand goes down on the beat, and catches only the higher strings on its way up."""
    positions = _figure(beats, random)
    swing_of_hand = 1.0 if (positions % 0.5 == 0).all() else 0.5
    shape = np.array(one_of(CHORD_SHAPES[:3], random))
    string_to_string = spread(random, 0.002, 0.012)
    strokes = zip(positions, _roots(positions, 40, random), _performed(positions, beats, random), strict=True)
    rows = []
    for position, root, (start, end, touch) in strokes:
        is_down = position % swing_of_hand == 0
        strings = shape[: random.integers(3, 7)] if is_down else shape[::-1][: random.integers(2, 5)]
        for index, up in enumerate(strings):
            rows.append((start + (index - 1) * string_to_string, end, root + up, touch))
    return _within_clip(np.array(rows))


def _within_clip(notes: Floats) -> Floats:
    notes = notes[(notes[:, 0] > 0) & (notes[:, 0] < SECONDS)]
    return np.asarray(notes[notes[:, 0].argsort()])

"""What the generated players share.

A piece is a score, which says when the player strikes, and a voice, which says what they strike there.
Positions are in beats since the start. The tables give weights, by which one of their keys is drawn.
"""

from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from simulation.players import Voicing
from tempotui.music.meter import Meter
from tempotui.music.notes import Note, Release
from tempotui.tracking.arrays import Floats

Cells = dict[tuple[float, ...], float]  # rhythms of one beat, each with its weight
Item = TypeVar("Item")

BEATS = 96  # in a piece
SHORTEST_NOTE_SECONDS = 0.05

_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)
OCTAVE_DEGREES = len(_MAJOR_SCALE)


class Piece(NamedTuple):
    """Beat n falls at beats[n], and beat 0 begins a bar."""

    played: list[Note | Release]
    beats: Floats
    meter: Meter
    in_threes: bool = False  # whether it is known to divide the beat so


def draw(random: Generator, weights: Mapping[Item, float]) -> Item:
    chance = np.array(list(weights.values()), float)
    return list(weights)[random.choice(len(weights), p=chance / chance.sum())]


def steady_beats(bpm: float) -> Floats:
    return 1 + 60 / bpm * np.arange(BEATS + 1)


def drawn_rhythm(
    random: Generator, cells: Cells, meter: Meter, variety: float, sameness: float
) -> list[float]:
    """Draw a cell for each beat, and return the positions.

    A beat is as it was a bar ago, but for the chance `variety`. Then it repeats the beat before with the
    chance `sameness`, and is otherwise drawn afresh.
    """
    on_the_beat = {cell: weight for cell, weight in cells.items() if 0 in cell}
    chosen = [draw(random, on_the_beat)]
    for beat in range(1, BEATS):
        if beat >= meter.beats and random.random() >= variety:
            chosen.append(chosen[-meter.beats])
        elif chosen[-1] and random.random() < sameness:
            chosen.append(chosen[-1])
        else:
            chosen.append(draw(random, cells))
    return [beat + at for beat, cell in enumerate(chosen) for at in cell]


def played_score(
    random: Generator, score: list[float], beats: Floats, voice: Voicing, timing: float, strums: bool = False
) -> list[Note | Release]:
    """Play the score, with errors whose standard deviation is `timing` seconds.

    The notes of a chord come in the voice's order if the player `strums`, and otherwise in any.
    """
    times = np.interp(score, np.arange(len(beats)), beats) + random.normal(0, timing, len(score))
    gaps = np.diff(times, append=times[-1] + 1)
    held_share = random.uniform(0.15, 1.05)
    velocity_noise = random.choice([0, 4, 9])
    strum_seconds = random.uniform(0.001, random.choice([0.008, 0.016] if strums else [0.006, 0.006, 0.016]))
    played: list[Note | Release] = []
    for position, time, gap in zip(score, times.tolist(), gaps, strict=True):
        strikes = list(voice(position))
        if not strums:
            strikes = [strikes[index] for index in random.permutation(len(strikes))]
        for index, (pitch, velocity, channel) in enumerate(strikes):
            velocity = int(np.clip(velocity + velocity_noise * random.normal(), 1, 127))
            played.append(Note(time + index * strum_seconds, pitch, velocity, channel))
            if pitch is not None and index == 0:
                held = min(gap, 2) * held_share * random.uniform(0.85, 1.1)
                played.append(Release(time + max(SHORTEST_NOTE_SECONDS, held), pitch))
    return sorted(played, key=lambda event: event.time)


def dynamics(random: Generator, meter: Meter) -> Callable[[float], int]:
    """Draw a player's way of stressing bars and beats, as the velocity at each position."""
    bar_stress = random.choice([0, 0, 6, 16])
    beat_stress = random.choice([0, 5, 14, 22])
    level = random.integers(55, 90)

    def velocity_at(position: float) -> int:
        velocity = level
        if position % meter.beats == 0:
            velocity += bar_stress
        if position % 1 == 0:
            velocity += beat_stress
        return int(velocity)

    return velocity_at


def in_scale(tonic: int, degree: int) -> int:
    octave, step = divmod(degree, OCTAVE_DEGREES)
    return tonic + 12 * octave + _MAJOR_SCALE[step]

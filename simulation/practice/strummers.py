"""Generated rhythm guitar. Recordings have only a few guitarists, whom a network would learn by heart."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from simulation.players import Strike, Voicing
from simulation.practice.pieces import BEATS, Piece, draw, dynamics, in_scale, played_score, steady_beats
from tempotui.music.meter import Meter, parse_meter

FASTEST_SIXTEENTHS_BPM = 125
SIXTEENTHS_SHARE = 0.55  # of the players who are slow enough, and do not swing
LOWEST_PITCH = 40
STRINGS = 6

_METERS = {"4/4": 12.0, "3/4": 1}
_ROOT_DEGREES = (0, 0, 0, 1, 2, 3, 3, 4, 4, 5)
# These are the degrees of each string above the root.
_SHAPES = ((0, 4, 7, 9, 11, 14), (0, 4, 6, 9, 11, 14), (0, 6, 9, 11), (0, 2, 6, 8), (0, 4, 7), (7, 9, 11, 13))


class _Hand(NamedTuple):
    """A right hand's habits. Chances are for each stroke."""

    swing_beats: float  # from one stroke of its pendulum to the next
    plucks: bool  # whether the fingers take a chord's strings at once, in no order
    arpeggiates: bool
    all_down_chance: float
    bass_beats: int  # between the beats that are a bass note alone; 0 for none
    partial_chance: float  # that it catches only some of the strings


def strummer(random: Generator, bpm: float, swung: bool) -> Piece:
    """Play a pattern of one or two bars over some changes, and vary it a little."""
    meter = parse_meter(draw(random, _METERS))
    has_sixteenths = not swung and bpm < FASTEST_SIXTEENTHS_BPM and random.random() < SIXTEENTHS_SHARE
    hand = _Hand(
        swing_beats=0.25 if has_sixteenths else 0.5,
        plucks=random.random() < 0.15,
        arpeggiates=random.random() < 0.2,
        all_down_chance=random.choice([0.03, 0.03, 0.1, 0.3, 1]),
        bass_beats=random.choice([0, 0, 0, meter.beats, 2 if meter.beats == 4 else 0]),
        partial_chance=random.uniform(0, 0.7),
    )
    push_beats = random.choice([0, 0, hand.swing_beats, 0.5])
    score = _pattern(random, meter, hand, push_beats)
    if swung:
        swing = random.uniform(0.59, 0.72)
        score = [at // 1 + swing if at % 1 else at for at in score]
    beats = steady_beats(bpm)
    voice = _guitar(random, meter, hand, push_beats)
    played = played_score(random, score, beats, voice, random.uniform(0.005, 0.025), strums=not hand.plucks)
    return Piece(played, beats, meter, in_threes=swung)


def _pattern(random: Generator, meter: Meter, hand: _Hand, push_beats: float) -> list[float]:
    """Draw the strokes that touch the strings. Those that push a bar line are often tied over it."""
    positions = np.arange(0, BEATS, hand.swing_beats)
    on_beat_chance = random.uniform(0.45, 1)
    off_beat_chance = random.uniform(0.15, 0.95)
    sixteenth_chance = off_beat_chance * random.uniform(0.3, 1.1)
    chance = np.select(
        [positions % 1 == 0, positions % 0.5 == 0], [on_beat_chance, off_beat_chance], sixteenth_chance
    )
    if hand.arpeggiates:
        chance = np.sqrt(chance)
    chance[positions % meter.beats == 0] = 0.4 if push_beats else 0.95
    if push_beats:
        chance[(positions + push_beats) % meter.beats == 0] = 0.8

    strokes_in_pattern = round(meter.beats * random.choice([1, 1, 2]) / hand.swing_beats)
    usual_luck = np.resize(random.random(strokes_in_pattern), len(positions))
    is_varied = random.random(len(positions)) < random.choice([0, 0.1, 0.25, 0.6])
    luck = np.where(is_varied, random.random(len(positions)), usual_luck)
    luck[0] = 0
    return [float(at) for at in positions[luck < chance]]


def _guitar(random: Generator, meter: Meter, hand: _Hand, push_beats: float) -> Voicing:
    velocity_at = dynamics(random, meter)
    tonic = LOWEST_PITCH + int(random.integers(12))
    chord_beats = meter.beats * int(random.choice([1, 1, 1, 2, 2, 4]))
    if meter.beats == 4 and random.random() < 0.1:
        chord_beats = 2
    roots = random.choice(_ROOT_DEGREES, BEATS).tolist()
    shape = _SHAPES[random.integers(len(_SHAPES))]
    picking_order = random.integers(1, len(shape), round(meter.beats / hand.swing_beats))

    def voice(at: float) -> Sequence[Strike]:
        root = roots[int((at + push_beats) // chord_beats)]
        strings = [in_scale(tonic, root + degree) for degree in shape]
        stroke = round(at / hand.swing_beats)
        is_down = stroke % 2 == 0 or random.random() < hand.all_down_chance
        if hand.bass_beats and at % hand.bass_beats == 0:
            struck = strings[:1]
        elif hand.arpeggiates:
            struck = [strings[picking_order[stroke % len(picking_order)] if at % meter.beats else 0]]
        elif is_down:
            struck = strings[1:] if hand.bass_beats else strings
        else:
            struck = strings[:0:-1]
        if random.random() < hand.partial_chance:
            struck = struck[: random.integers(1, STRINGS - 1)]
        return [Strike(pitch, velocity_at(at)) for pitch in struck]

    return voice

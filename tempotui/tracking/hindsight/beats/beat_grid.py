"""A hidden Markov model of the beat, on a grid of [tempo, phase] that steps from frame to frame.

A sweep forward and a sweep back give the chance of every cell, given the whole take. It
keeps all readings open at once, as a few particles cannot through a long and doubtful solo.
"""

import math
from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, Ints, chance_of, library_of, single
from tempotui.tracking.hindsight.beats.beat_network import HARMONICS

FRAME = 0.36  # seconds
TEMPO_STEP = 0.011  # in log period
PHASES = np.arange(32) / 32  # a power of two, so that a mask wraps them
STRONGEST = 12.0  # the most log odds that one frame can give

_HARMONICS = single(2 * math.pi * np.arange(1, HARMONICS + 1))
_WAVES = single([*np.cos(np.outer(_HARMONICS, PHASES)), *np.sin(np.outer(_HARMONICS, PHASES))])
_CELLS = np.arange(len(PHASES))
_NEIGHBOURS = single(np.roll(np.eye(len(PHASES)), 1, 0) + np.roll(np.eye(len(PHASES)), -1, 0)) / 2


class GridTransition(NamedTuple):
    """What happens between two frames. A run of them has one more axis in front."""

    source: Ints  # [tempo, phase]: the flattened cell from which each one comes
    tempo: Floats  # [to, from]
    slip: Floats  # the chance that the phase moves by a cell
    jump: Floats  # and that it goes anywhere


def at_frame(odds: Floats, beats_after: Floats) -> Floats:
    """Turn the odds of onsets' phases into those of their frames, which are so many beats earlier."""
    xp = library_of(odds)
    turned = beats_after[..., None].astype(np.float32) * _HARMONICS
    cos = xp.cos(turned)
    sin = xp.sin(turned)
    of_cos = odds[..., 1 : HARMONICS + 1]
    of_sin = odds[..., HARMONICS + 1 :]
    moved: Floats = xp.concatenate(
        [odds[..., :1], of_cos * cos + of_sin * sin, of_sin * cos - of_cos * sin], -1
    )
    return moved


def likelihoods(odds: Floats) -> Floats:
    """From the summed odds of each frame's onsets, to a factor for each cell."""
    xp = library_of(odds)
    log_odds = odds[..., :1] + odds[..., 1:] @ _WAVES
    factors: Floats = xp.exp(STRONGEST * xp.tanh(log_odds / STRONGEST))
    return factors


def transitions(beats: Floats, unrest: Floats) -> GridTransition:
    """The transitions into frames that lie at `beats`, as [frame, tempo], from the one before each.

    `beats` has one more row than `unrest`, which is the log odds of a change of tempo, a slip and a jump. The
    phase moves by whole cells. What is rounded away is made up later, so that nothing blurs a steady beat.
    """
    xp = library_of(unrest)
    rows = np.arange(beats.shape[1])
    moved = xp.diff(xp.rint(beats * len(PHASES)).astype(np.int32), axis=0)
    source = ((_CELLS - moved[..., None]) & (len(PHASES) - 1)) + len(PHASES) * rows[:, None]
    change, slip, jump = chance_of(unrest).T[..., None, None]
    apart = single(abs(rows - rows[:, None]))
    tempo = xp.exp(xp.log(change + 1e-9) * apart) * (1 - change) / (1 + change) + jump / len(rows)
    return GridTransition(source, tempo, slip, jump)


def predict(belief: Floats, by: GridTransition) -> Floats:
    moved = by.tempo @ (belief / belief.sum()).take(by.source, mode="clip")
    slipped = moved + by.slip * (moved @ _NEIGHBOURS - moved)
    predicted: Floats = slipped + by.jump * moved.mean(axis=1, keepdims=True) + 1e-30
    return predicted

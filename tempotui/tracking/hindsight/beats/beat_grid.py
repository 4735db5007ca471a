"""A hidden Markov model of the beat, on a grid of [tempo, phase] that steps from frame to frame.

A sweep forward and a sweep back give the chance of every cell, given the whole take. It
keeps all readings open at once, as a few particles cannot through a long and doubtful solo.
"""

import math
from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, Ints, chance_of, library_of, single
from tempotui.tracking.hindsight.beats.beat_network import HARMONICS, rotated_back

FRAME = 0.36  # seconds
TEMPO_STEP = 0.011  # in log period
PHASES = np.arange(32) / 32  # Their number is a power of two, so that a mask wraps them.
MOST_FRAME_LOG_ODDS = 12.0

_RADIANS_A_BEAT = single(2 * math.pi * np.arange(1, HARMONICS + 1))  # by harmonic
_ANGLES = np.outer(_RADIANS_A_BEAT, PHASES)
_WAVES = single([*np.cos(_ANGLES), *np.sin(_ANGLES)])  # [term, phase]
_CELLS = np.arange(len(PHASES))
_STAYING = np.eye(len(PHASES))
_TO_NEIGHBOURS = single(np.roll(_STAYING, 1, 0) + np.roll(_STAYING, -1, 0)) / 2


class GridTransition(NamedTuple):
    """What happens between two frames. A run of them has one more axis in front."""

    source: Ints  # [tempo, phase]: the flattened cell from which each one comes
    tempo: Floats  # [to, from]: the chance of each change of tempo
    slip: Floats  # the chance that the phase moves by a cell
    jump: Floats  # the chance that it goes anywhere


def at_frame(odds: Floats, beats_after: Floats) -> Floats:
    """Turn the odds of onsets' phases into those of their frames, which are so many beats earlier.

    `odds` is [onset, tempo, term], as the network gives it, and `beats_after` is [onset, tempo].
    """
    xp = library_of(odds)
    angle = beats_after[..., None].astype(np.float32) * _RADIANS_A_BEAT
    constant = odds[..., :1]
    cos_gains = odds[..., 1 : HARMONICS + 1]
    sin_gains = odds[..., HARMONICS + 1 :]
    gains = rotated_back(cos_gains, sin_gains, xp.cos(angle), xp.sin(angle))
    moved: Floats = xp.concatenate([constant, *gains], -1)
    return moved


def likelihoods(odds: Floats) -> Floats:
    """Turn the summed odds of each frame's onsets, as [frame, tempo, term], into a factor for each cell."""
    xp = library_of(odds)
    log_odds = odds[..., :1] + odds[..., 1:] @ _WAVES
    factors: Floats = xp.exp(MOST_FRAME_LOG_ODDS * xp.tanh(log_odds / MOST_FRAME_LOG_ODDS))
    return factors


def transitions(beats: Floats, unrest: Floats) -> GridTransition:
    """The transitions into frames that lie at `beats`, as [frame, tempo], from the one before each.

    `beats` has one more row than `unrest`, which is the log odds of a change of tempo, a slip and a jump. The
    phase moves by whole cells. What is rounded away is made up later, so that nothing blurs a steady beat.
    """
    xp = library_of(unrest)
    tempi = np.arange(beats.shape[1])
    cells_moved = xp.diff(xp.rint(beats * len(PHASES)).astype(np.int32), axis=0)
    source_phase = (_CELLS - cells_moved[..., None]) & (len(PHASES) - 1)
    source = source_phase + len(PHASES) * tempi[:, None]

    change, slip, jump = chance_of(unrest).T[..., None, None]
    steps_apart = single(abs(tempi - tempi[:, None]))
    # The size of a change has a two-sided geometric distribution, and a jump goes to any tempo.
    changed = xp.exp(xp.log(change + 1e-9) * steps_apart) * (1 - change) / (1 + change)
    return GridTransition(source, changed + jump / len(tempi), slip, jump)


def predict(belief: Floats, by: GridTransition) -> Floats:
    """Carry a belief, as [tempo, phase] and in any scale, on to the next frame."""
    moved = by.tempo @ (belief / belief.sum()).take(by.source, mode="clip")
    slipped = moved + by.slip * (moved @ _TO_NEIGHBOURS - moved)
    predicted: Floats = slipped + by.jump * moved.mean(axis=1, keepdims=True) + 1e-30
    return predicted

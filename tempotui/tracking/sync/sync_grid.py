"""A histogram filter over how a player stands to the band. It takes one step for each of the band's beats.

A belief is an array of [tempo, stance, offset]:

- the tempo is how much faster than the band the player means to go, in log rate;
- the stance is how they treat the band: they go with it, push, pull, insist on a tempo, or ignore it;
- the offset is how far their pulse is ahead of the band's, in beats. It wraps round at half a beat.

Each stance closes its own share of the offset in a beat, as in the linear model of sensorimotor
synchronisation. That is how the band's own beat counts as evidence. The step has a gradient.
"""

from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, library_of, single, wrapped

STANCES = 5
WITH_BAND, PUSHING, PULLING, INSISTING, IGNORING = range(STANCES)
TEMPO_STEP = 0.017
TEMPI = TEMPO_STEP * np.arange(-7, 8)
OFFSETS = np.arange(-16, 16) / 32
FINENESS = 16  # a shift is rounded to this many parts of a cell
HINT_OFFSET, HINT_TEMPO = 0.06, 0.03  # the standard deviations of the tracker's word for them

_TEMPO_CELLS = np.arange(len(TEMPI))
_OFFSET_CELLS = np.arange(len(OFFSETS))


class Dynamics(NamedTuple):
    """The trained parameters of the grid. Each is first by whether the band can be heard, then by stance."""

    switch: Floats  # the log odds of each stance in the next beat
    closing: Floats  # the share of the offset that the player makes up in a beat, times 10
    trend: Floats  # cells by which their tempo goes up in a beat, times 10
    yielding: Floats  # the share of the way that their tempo goes to the band's in a beat, times 10
    slip: Floats  # the log odds that the offset moves one cell by itself, and that it jumps anywhere
    wander: Floats  # the same for the tempo
    first: Floats  # [after a count-in or a guess, :]: the log odds of the stance, and the same two spreads


SHAPES = {
    "switch": (2, STANCES, STANCES),
    **dict.fromkeys(("closing", "trend", "yielding"), (2, STANCES)),
    **dict.fromkeys(("slip", "wander"), (2, STANCES, 2)),
    "first": (2, STANCES, 2, 5),
}


class Tables(NamedTuple):
    """The Dynamics of a band that is heard, or of one that is not, as chances."""

    offset: Floats  # [stance, from, to]
    tempo_and_stance: Floats  # [to, from], each counting through both
    first: Floats  # [after a count-in or a guess, belief]


def tables_of(dynamics: Dynamics) -> Tables:
    """Turn the dynamics of a heard band, or those of an unheard one, into chances."""
    xp = library_of(dynamics.switch)
    # Half a beat out, a player cannot tell which way to go.
    felt = OFFSETS * np.minimum(1, 12 * (0.5 - abs(OFFSETS)))
    closed = len(OFFSETS) * (OFFSETS + 0.5 - dynamics.closing[:, None] / 10 * felt)
    offset = _between(closed, len(OFFSETS), wraps=True) @ _blur(dynamics.slip, _OFFSETS_APART)
    drawn = _TEMPO_CELLS + (dynamics.trend[:, None] - dynamics.yielding[:, None] * TEMPI / TEMPO_STEP) / 10
    tempo = _between(drawn, len(TEMPI), wraps=False) @ _blur(dynamics.wander, _TEMPI_APART)
    both = xp.einsum("sft,sn->tnfs", tempo, _shares(xp.exp(dynamics.switch)))

    first = dynamics.first.swapaxes(0, 1)
    stance = _shares(xp.exp(first[..., 0]))
    at_offset = _blur(first[..., 1:3], _OFFSETS_APART)[..., len(OFFSETS) // 2, :]
    at_tempo = _blur(first[..., 3:], _TEMPI_APART)[..., len(TEMPI) // 2, :]
    start = xp.einsum("gs,gst,gso->gtso", stance, at_tempo, at_offset)
    return Tables(offset, both.reshape(len(TEMPI) * STANCES, -1), start)


def predict(belief: Floats, tables: Tables, length: float, slowing: float) -> Floats:
    """The belief at the band's next beat, which is `length` periods on. Its log period grows by `slowing`."""
    xp = library_of(belief)
    closed = (belief.swapaxes(0, 1) @ tables.offset).swapaxes(0, 1)
    gained = xp.rint(length * _CELLS_GAINED).astype(int)
    moved = closed @ xp.asarray(_OFFSET_SHIFTS).take(gained, 0, mode="wrap")
    changed = tables.tempo_and_stance.dot(moved.reshape(-1, len(OFFSETS)))
    shift = xp.rint((slowing / TEMPO_STEP + len(TEMPI)) * FINENESS).astype(int)
    shifted = xp.asarray(_TEMPO_SHIFTS).take(shift, 0, mode="clip").dot(changed.reshape(len(TEMPI), -1))
    predicted: Floats = shifted.reshape(belief.shape)
    return predicted


def favouring(belief: Floats, ahead: float, faster: float, chance: float) -> Floats:
    """The belief, given another's word that has this chance of being right. It no longer sums to 1."""
    near_offset = _NEAR_OFFSET[round(ahead * len(_NEAR_OFFSET)) % len(_NEAR_OFFSET)]
    near_tempo = single(chance * np.exp(-0.5 / HINT_TEMPO**2 * np.square(TEMPI - faster)))
    favoured: Floats = belief * (1 - chance + near_tempo[:, None, None] * near_offset)
    return favoured


def _between(cell: Floats, cells: int, wraps: bool) -> Floats:
    """Along a new last axis: a place between two cells, as a share of each."""
    xp = library_of(cell)
    each = np.arange(cells)
    if wraps:
        apart = (cell[..., None] - each + cells / 2) % cells - cells / 2
    else:
        apart = xp.clip(cell[..., None], 0, cells - 1) - each
    shares: Floats = xp.maximum(0, 1 - abs(apart))
    return shares


def _blur(log_odds: Floats, apart: Floats) -> Floats:
    """Chances as [..., from, to], which fall by the first odds a cell, over a floor of the second."""
    xp = library_of(log_odds)
    step = log_odds[..., 0, None, None]
    jump = log_odds[..., 1, None, None]
    return _shares(xp.exp(step * apart) + xp.exp(jump) / len(apart))


def _shares(weights: Floats) -> Floats:
    shares: Floats = weights / weights.sum(axis=-1, keepdims=True)
    return shares


_TEMPI_APART = abs(_TEMPO_CELLS - _TEMPO_CELLS[:, None]) * 1.0
_OFFSETS_APART = len(OFFSETS) * abs(wrapped(OFFSETS - OFFSETS[:, None]))
_HINTS = np.arange(len(OFFSETS) * FINENESS)[:, None] / (len(OFFSETS) * FINENESS)
_NEAR_OFFSET = single(np.exp(-0.5 * (wrapped(OFFSETS - _HINTS) / HINT_OFFSET) ** 2))
_CELLS_GAINED = np.exp(TEMPI) * len(OFFSETS) * FINENESS  # in one period; whole beats wrap away
_OFFSET_SHIFTS = _between(
    _OFFSET_CELLS + np.arange(len(OFFSETS) * FINENESS)[:, None] / FINENESS, len(OFFSETS), wraps=True
).astype(np.float32)
_TEMPO_SHIFTS = _between(
    _TEMPO_CELLS + np.arange(2 * len(TEMPI) * FINENESS + 1)[:, None] / FINENESS - len(TEMPI),
    len(TEMPI),
    wraps=False,
).mT.astype(np.float32, order="C")

"""A histogram filter over how a player stands to the band. It takes one step for each of the band's beats.

A belief is an array of [tempo, stance, offset]:

- the tempo is how much faster than the band the player means to go, in log rate;
- the stance is how they treat the band: they go with it, push, pull, insist on a tempo, or ignore it;
- the offset is how far their pulse is ahead of the band's, in beats. It wraps round at half a beat.

Each stance closes its own share of the offset in a beat, as in the linear model of sensorimotor
synchronisation. That is how the band's own beat counts as evidence. This module is the filter's prediction,
and `sync_network` is its update. Both have a gradient, so they are trained together.
"""

from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, library_of, single, wrapped

STANCES = 5
# These are the indices of the stances.
WITH_BAND = 0
PUSHING = 1
PULLING = 2
INSISTING = 3
IGNORING = 4
# These are the rows of a first belief, one for each way in which the band can have started.
AFTER_COUNT_IN = 0
AFTER_GUESS = 1

TEMPO_STEP = 0.017  # in log rate
TEMPI = TEMPO_STEP * np.arange(-7, 8)
OFFSETS = np.arange(-16, 16) / 32  # beats
SHIFTS_PER_CELL = 16  # A shift is rounded to so many parts of a cell, so that its matrix can be looked up.

# Half a beat out, a player cannot tell which way to go. From 1/12 of a beat nearer, they feel it all.
FELT_SHARE_PER_BEAT = 12
# The standard deviations of a hint from the tracker.
HINT_SPREAD_BEATS = 0.06
HINT_SPREAD_LOG_RATE = 0.03

_STORED_SCALE = 10  # Some of the Dynamics are stored so many times too large, to be of a size with the rest.
_TEMPO_CELLS = np.arange(len(TEMPI))
_OFFSET_CELLS = np.arange(len(OFFSETS))
_SHIFTS_PER_BEAT = len(OFFSETS) * SHIFTS_PER_CELL


class Dynamics(NamedTuple):
    """The trained parameters of the grid. Each is first by whether the band is audible, then by stance."""

    switch: Floats  # the log odds of each stance in the next beat
    closing: Floats  # the share of the offset that the player makes up in a beat, times 10
    trend: Floats  # cells by which their tempo goes up in a beat, times 10
    yielding: Floats  # the share of the way that their tempo goes to the band's in a beat, times 10
    slip: Floats  # the log odds that the offset moves one cell by itself, and that it jumps anywhere
    wander: Floats  # the same for the tempo
    first: Floats  # [start, 5]: at the first beat, the log odds of the stance, then a slip, then a wander


SHAPES = {
    "switch": (2, STANCES, STANCES),
    "closing": (2, STANCES),
    "trend": (2, STANCES),
    "yielding": (2, STANCES),
    "slip": (2, STANCES, 2),
    "wander": (2, STANCES, 2),
    "first": (2, STANCES, 2, 5),
}


class Tables(NamedTuple):
    """The Dynamics of an audible band, or those of an inaudible one, as chances."""

    offset: Floats  # [stance, from, to]
    tempo_and_stance: Floats  # [to, from], each of which counts through the tempi and the stances
    first: Floats  # [start, tempo, stance, offset]: the belief at the first beat


def tables_of(dynamics: Dynamics) -> Tables:
    """Turn the dynamics of an audible band, or those of an inaudible one, into chances."""
    return Tables(_offset_table(dynamics), _tempo_and_stance_table(dynamics), _first_beliefs(dynamics))


def predict(belief: Floats, tables: Tables, length: float, slowing: float) -> Floats:
    """The belief at the band's next beat, which is `length` periods on. Its log period grows by `slowing`."""
    xp = library_of(belief)

    # 1. The player closes some of the offset, as their stance has it.
    by_stance = belief.swapaxes(0, 1)
    closed = (by_stance @ tables.offset).swapaxes(0, 1)

    # 2. They move on at their own tempo. Whole beats wrap away, which leaves what they gain on the band.
    offset_shift = xp.rint(length * _SHIFTS_PER_PERIOD).astype(int)
    moved = closed @ xp.asarray(_OFFSET_SHIFTS).take(offset_shift, 0, mode="wrap")

    # 3. They may change their tempo and their stance.
    changed = tables.tempo_and_stance.dot(moved.reshape(-1, len(OFFSETS)))

    # 4. A band that slows leaves them so much the faster.
    tempo_shift = xp.rint((slowing / TEMPO_STEP + len(TEMPI)) * SHIFTS_PER_CELL).astype(int)
    to_new_tempo = xp.asarray(_TEMPO_SHIFTS).take(tempo_shift, 0, mode="clip")
    predicted: Floats = to_new_tempo.dot(changed.reshape(len(TEMPI), -1)).reshape(belief.shape)
    return predicted


def favouring(belief: Floats, ahead: float, faster: float, chance: float) -> Floats:
    """The belief, given a hint of the offset and tempo that has this chance of being right.

    Whole beats of `ahead` do not matter. The result no longer sums to 1.
    """
    near_offset = _NEAR_HINT[round(ahead * _SHIFTS_PER_BEAT) % _SHIFTS_PER_BEAT]
    near_tempo = np.exp(-0.5 / HINT_SPREAD_LOG_RATE**2 * np.square(TEMPI - faster))
    if_right = single(chance * near_tempo)[:, None, None] * near_offset
    favoured: Floats = belief * (1 - chance + if_right)
    return favoured


def _offset_table(dynamics: Dynamics) -> Floats:
    felt = OFFSETS * np.minimum(1, FELT_SHARE_PER_BEAT * (0.5 - abs(OFFSETS)))
    made_up = dynamics.closing[:, None] / _STORED_SCALE * felt  # [stance, offset], in beats
    to_cell = len(OFFSETS) * (OFFSETS + 0.5 - made_up)
    return _between(to_cell, len(OFFSETS), wraps=True) @ _blur(dynamics.slip, _OFFSET_CELLS_APART)


def _tempo_and_stance_table(dynamics: Dynamics) -> Floats:
    xp = library_of(dynamics.switch)
    yielded = dynamics.yielding[:, None] * TEMPI / TEMPO_STEP  # [stance, tempo]
    to_cell = _TEMPO_CELLS + (dynamics.trend[:, None] - yielded) / _STORED_SCALE
    tempo = _between(to_cell, len(TEMPI), wraps=False) @ _blur(dynamics.wander, _TEMPO_CELLS_APART)
    stance = _shares(xp.exp(dynamics.switch))
    # The tempo goes from f to t, and the stance from s to n.
    both: Floats = xp.einsum("sft,sn->tnfs", tempo, stance)
    return both.reshape(len(TEMPI) * STANCES, -1)


def _first_beliefs(dynamics: Dynamics) -> Floats:
    """The player starts on the band's beat and at its tempo, which are the middle cells, but for a blur."""
    xp = library_of(dynamics.first)
    first = dynamics.first.swapaxes(0, 1)  # [start, stance, 5]
    stance = _shares(xp.exp(first[..., 0]))
    offset = _blur(first[..., 1:3], _OFFSET_CELLS_APART)[..., len(OFFSETS) // 2, :]
    tempo = _blur(first[..., 3:], _TEMPO_CELLS_APART)[..., len(TEMPI) // 2, :]
    beliefs: Floats = xp.einsum("gs,gst,gso->gtso", stance, tempo, offset)
    return beliefs


def _between(cell: Floats, cells: int, wraps: bool) -> Floats:
    """Share each fractional `cell` between the two whole cells beside it, along a new last axis."""
    xp = library_of(cell)
    each = np.arange(cells)
    if wraps:
        apart = (cell[..., None] - each + cells / 2) % cells - cells / 2
    else:
        apart = xp.clip(cell[..., None], 0, cells - 1) - each
    shares: Floats = xp.maximum(0, 1 - abs(apart))
    return shares


def _blur(log_odds: Floats, cells_apart: Floats) -> Floats:
    """The chances of a random move, as [..., from, to].

    `log_odds` is [..., 2]: those of each cell further that it goes, and those of a jump to anywhere.
    """
    xp = library_of(log_odds)
    each_cell = log_odds[..., 0, None, None]
    jump = log_odds[..., 1, None, None]
    return _shares(xp.exp(each_cell * cells_apart) + xp.exp(jump) / len(cells_apart))


def _shares(weights: Floats) -> Floats:
    shares: Floats = weights / weights.sum(axis=-1, keepdims=True)
    return shares


def _offset_shifts() -> Floats:
    """The matrix of each shift of the offset, from none up to a beat, as [shift, from, to]."""
    cells = np.arange(_SHIFTS_PER_BEAT)[:, None] / SHIFTS_PER_CELL
    return single(_between(_OFFSET_CELLS + cells, len(OFFSETS), wraps=True))


def _tempo_shifts() -> Floats:
    """The matrix of each shift of the tempo, up to the grid's width either way, as [shift, to, from]."""
    cells_from_lowest = np.arange(2 * len(TEMPI) * SHIFTS_PER_CELL + 1)[:, None] / SHIFTS_PER_CELL
    return single(_between(_TEMPO_CELLS + cells_from_lowest - len(TEMPI), len(TEMPI), wraps=False).mT)


def _near_hint() -> Floats:
    """How near each offset is to each hint, from 0 to 1, as [shift, offset]."""
    hints = np.arange(_SHIFTS_PER_BEAT)[:, None] / _SHIFTS_PER_BEAT
    return single(np.exp(-0.5 * (wrapped(OFFSETS - hints) / HINT_SPREAD_BEATS) ** 2))


_TEMPO_CELLS_APART = abs(_TEMPO_CELLS - _TEMPO_CELLS[:, None]).astype(float)
_OFFSET_CELLS_APART = len(OFFSETS) * abs(wrapped(OFFSETS - OFFSETS[:, None]))
_SHIFTS_PER_PERIOD = np.exp(TEMPI) * _SHIFTS_PER_BEAT  # by tempo: the player's way in a period of the band
_OFFSET_SHIFTS = _offset_shifts()
_TEMPO_SHIFTS = _tempo_shifts()
_NEAR_HINT = _near_hint()

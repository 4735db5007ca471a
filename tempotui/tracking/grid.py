"""The places where a note can be written.

A beat has `PER_BEAT` slots, which are unevenly spaced, so that they hold both halves and thirds. A step is a
position counted in slots. A tick is an even part of a beat, small enough that every slot begins on one.
"""

from fractions import Fraction

import numpy as np

from tempotui.music.choices.genre import INTERVALS, SLOTS, STRAIGHT_SLOT, SWUNG_SLOT
from tempotui.tracking.arrays import Floats, Ints, library_of

PER_BEAT = len(SLOTS)
FRACTIONS = np.array(SLOTS)  # of a beat, by slot
TICKS = 24  # in a beat
REACH = 16 * PER_BEAT  # steps; all longer rests count as this long
LONGEST_NOTE_BEATS = 4  # any longer gap is a rest

# The kinds of slot, which are the rows of a texture's table of intervals.
ON_BEAT = 0
OFF_BEAT = 1
ELSEWHERE = 2
_KIND_OF_SLOT = {0: ON_BEAT, STRAIGHT_SLOT: OFF_BEAT, SWUNG_SLOT: OFF_BEAT}
ORIGIN = np.array([_KIND_OF_SLOT.get(slot, ELSEWHERE) for slot in range(PER_BEAT)])  # the kind of each slot

_SLOT_AT_TICK = FRACTIONS.searchsorted((np.arange(TICKS) + 0.5) / TICKS) - 1
_ROUNDING_ERROR = 1e-6


def position_of(step: Ints) -> Floats:
    """Convert steps to beats."""
    fractions = library_of(step).asarray(FRACTIONS)
    position: Floats = step // PER_BEAT + fractions[step % PER_BEAT]
    return position


def as_played(step: Ints, swing: Floats) -> Floats:
    """Convert steps to beats, with the swung off-beat where the player puts it."""
    xp = library_of(step)
    slot = step % PER_BEAT
    fraction = xp.where(slot == SWUNG_SLOT, swing, xp.asarray(FRACTIONS)[slot])
    position: Floats = step // PER_BEAT + fraction
    return position


def step_before(position: Floats) -> Ints:
    """The last step at or before each position."""
    xp = library_of(position)
    ticks = xp.floor(position * TICKS + _ROUNDING_ERROR).astype(int)
    beat, tick = divmod(ticks, TICKS)
    step: Ints = beat * PER_BEAT + xp.asarray(_SLOT_AT_TICK)[tick]
    return step


def _interval_beats() -> Floats:
    """The length of every interval within `REACH`, as [slot that it starts from, steps ahead]."""
    slot = np.arange(PER_BEAT)[:, None]
    beats: Floats = position_of(slot + np.arange(REACH + 1)) - FRACTIONS[slot]
    return beats


def _interval_columns(beats: Floats) -> Ints:
    """The column of each interval in a texture's table: its own if it has one, or else that of its range."""
    first_range = INTERVALS.index("odd")
    range_ends = [1, 2, LONGEST_NOTE_BEATS + _ROUNDING_ERROR]
    columns = first_range + np.searchsorted(range_ends, beats)
    for column, name in enumerate(INTERVALS[:first_range]):
        columns[np.isclose(beats, float(Fraction(name)))] = column
    columns[:, 0] = len(INTERVALS)
    return columns


def _taper(beats: Floats) -> Floats:
    taper: Floats = (LONGEST_NOTE_BEATS / np.maximum(beats, LONGEST_NOTE_BEATS)) ** 2
    taper[:, 0] = 0
    return taper


# Both are [slot, steps ahead]. An interval of no steps has a column one past the last, and a factor of 0.
INTERVAL_COLUMN = _interval_columns(_interval_beats())
TAPER = _taper(_interval_beats())  # the factor by which a long rest grows less likely

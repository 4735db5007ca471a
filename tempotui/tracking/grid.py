"""The places where a note can be written. A step is a position counted in slots, `PER_BEAT` to the beat."""

from fractions import Fraction

import numpy as np

from tempotui.music.choices.genre import INTERVALS, SLOTS, STRAIGHT_SLOT, SWUNG_SLOT
from tempotui.tracking.arrays import Floats, Ints, library_of

PER_BEAT = len(SLOTS)
FRACTIONS = np.array(SLOTS)
REACH = 16 * PER_BEAT  # steps; all longer rests count as this long
LONGEST_NOTE = 4  # beats; beyond it a gap is a rest

# Each slot is a beat (0), an off-beat (1) or neither (2): its row in a texture's intervals.
ORIGIN = np.array([{0: 0, STRAIGHT_SLOT: 1, SWUNG_SLOT: 1}.get(slot, 2) for slot in range(PER_BEAT)])

TICKS = 24  # to the beat: every slot begins on one
_SLOT_AT = FRACTIONS.searchsorted((np.arange(TICKS) + 0.5) / TICKS) - 1


def position_of(step: Ints) -> Floats:
    """Convert steps to beats."""
    position: Floats = step // PER_BEAT + library_of(step).asarray(FRACTIONS)[step % PER_BEAT]
    return position


def as_played(step: Ints, swing: Floats) -> Floats:
    """Convert steps to beats, with the swung off-beat where the player puts it."""
    xp = library_of(step)
    slot = step % PER_BEAT
    position: Floats = step // PER_BEAT + xp.where(slot == SWUNG_SLOT, swing, xp.asarray(FRACTIONS)[slot])
    return position


def step_before(position: Floats) -> Ints:
    """The last step at or before each position."""
    xp = library_of(position)
    beat, tick = divmod(xp.floor(position * TICKS + 1e-6).astype(int), TICKS)
    step: Ints = beat * PER_BEAT + xp.asarray(_SLOT_AT)[tick]
    return step


def _interval_columns() -> tuple[Ints, Floats]:
    slot = np.arange(PER_BEAT)[:, None]
    beats = position_of(slot + np.arange(REACH + 1)) - FRACTIONS[slot]
    column = INTERVALS.index("odd") + np.searchsorted([1, 2, LONGEST_NOTE + 1e-6], beats)
    for exact, name in enumerate(INTERVALS[: INTERVALS.index("odd")]):
        column[np.isclose(beats, float(Fraction(name)))] = exact
    taper = (LONGEST_NOTE / np.maximum(beats, LONGEST_NOTE)) ** 2
    column[:, 0], taper[:, 0] = len(INTERVALS), 0
    return column, taper


# By slot and by steps ahead: the column in a texture's intervals (one past the last for no step at all),
# and how a long rest grows less likely.
INTERVAL_COLUMN, TAPER = _interval_columns()

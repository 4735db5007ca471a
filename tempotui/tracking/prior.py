"""A style's tables, laid out for one meter.

A step is a score position counted in slots, `PER_BEAT` to the beat. The chance of going from one step to
the next is proportional to how often notes fall on the new one, times how common that interval is.
"""

from fractions import Fraction

import numpy as np

from tempotui.music.genre import INTERVALS, PLACES, SLOTS, STRAIGHT_SLOT, SWUNG_SLOT, Style
from tempotui.music.meter import Meter
from tempotui.tracking.kalman import Floats, Ints

PER_BEAT = len(SLOTS)
FRACTIONS = np.array(SLOTS)
REACH = 16 * PER_BEAT  # steps; all longer rests count as this long
LONGEST_NOTE = 4  # beats; beyond it a gap is a rest

# Each slot is a beat (0), an off-beat (1) or neither (2): its row in a style's intervals.
ORIGIN = np.array([{0: 0, STRAIGHT_SLOT: 1, SWUNG_SLOT: 1}.get(slot, 2) for slot in range(PER_BEAT)])

# Which beat of a 4/4 bar each beat of a bar behaves like.
_ROLES = {2: (0, 3), 3: (0, 1, 3), 4: (0, 1, 2, 3), 5: (0, 1, 3, 2, 3)}
# Compound time: the share of each beat's notes in each slot, and the weight of each of the INTERVALS.
_COMPOUND_SLOTS = np.array([40, 0.1, 3, 0.1, 22, 0.1, 3, 0.1, 28, 0.1, 3, 0.1])
_COMPOUND_INTERVALS = np.array([0.1, 8, 0.1, 10, 1, 4, 0.1, 2, 0.5, 0.3, 0.05, 0.3, 0.1, 0.05])


def position_of(step: Ints) -> Floats:
    """Steps as beats."""
    beat, slot = np.divmod(step, PER_BEAT)
    position: Floats = beat + FRACTIONS[slot]
    return position


def step_before(position: Floats) -> Ints:
    """The last step at or before each position."""
    beat = np.floor(position)
    return beat.astype(np.intp) * PER_BEAT + FRACTIONS.searchsorted(position - beat, side="right") - 1


def beat_roles(meter: Meter) -> Ints:
    return np.array(_ROLES[meter.beats])


def places(meter: Meter) -> Ints:
    """For each step of the bar, its column in a style's cues."""
    return np.where(ORIGIN < 2, 2 * beat_roles(meter)[:, None] + ORIGIN, len(PLACES) - 1).ravel()


def _interval_columns() -> tuple[Ints, Floats]:
    slot = np.arange(PER_BEAT)[:, None]
    beats = position_of(slot + np.arange(REACH + 1)) - FRACTIONS[slot]
    column = INTERVALS.index("odd") + np.searchsorted([1, 2, LONGEST_NOTE + 1e-6], beats)
    for exact, name in enumerate(INTERVALS[: INTERVALS.index("odd")]):
        column[np.isclose(beats, float(Fraction(name)))] = exact
    taper = (LONGEST_NOTE / np.maximum(beats, LONGEST_NOTE)) ** 2
    taper[:, 0] = 0
    return column, taper


# By slot and by steps ahead: the column in a style's intervals, and how a long rest grows less likely.
INTERVAL_COLUMN, TAPER = _interval_columns()


class Prior:
    """Arrays indexed by step within the bar."""

    def __init__(self, style: Style, meter: Meter) -> None:
        position, interval = np.array(style.position)[beat_roles(meter)], np.array(style.interval)
        if meter.compound:
            position = position.sum(axis=1, keepdims=True) * _COMPOUND_SLOTS
            interval = np.broadcast_to(_COMPOUND_INTERVALS, interval.shape)
        self.style = style
        self.position: Floats = position.ravel() / position.sum()
        self.interval: Floats = interval[ORIGIN[:, None], INTERVAL_COLUMN] * TAPER  # [slot, steps ahead]
        self._cues: Floats = np.array(style.cues).T[places(meter)]

        # [from, to]: the interval weights of all ways to get there, however many bars lie between.
        steps = np.arange(len(self.position))[:, None]
        self.reach: Floats = np.zeros((len(steps), len(steps)))
        ahead = (steps + np.arange(REACH + 1)) % len(steps)
        np.add.at(self.reach, (steps, ahead), self.interval[steps[:, 0] % PER_BEAT])

    def evidence(self, cues: Floats, trust: float) -> Floats:
        """How much likelier these cues are at each step of the bar than anywhere in it."""
        odds = np.exp(trust * (self._cues @ cues))
        evidence: Floats = odds / (odds @ self.position)
        return evidence

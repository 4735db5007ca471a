"""A population of readings of the performance, held as parallel arrays."""

from typing import NamedTuple

import numpy as np

from tempotui.music.genre import SLOTS, SWUNG_SLOT
from tempotui.tracking.kalman import Floats, Ints, State
from tempotui.tracking.prior import FRACTIONS, PER_BEAT

_SWUNG = np.eye(PER_BEAT)[SWUNG_SLOT]


class Hypotheses(NamedTuple):
    """One row for each hypothesis. None keeps its past, so its size is fixed."""

    weight: Floats
    step: Ints  # of the last onset that had a place in the score
    swing: Floats  # where this player's swung off-beat falls in the beat
    habit: Floats  # a fading count of onsets at each step of the bar
    state: State  # at `step`

    def take(self, rows: Ints) -> "Hypotheses":
        state = State._make([column[rows] for column in self.state])
        return Hypotheses(self.weight[rows], self.step[rows], self.swing[rows], self.habit[rows], state)

    def join(self, other: "Hypotheses") -> "Hypotheses":
        state = State._make(map(np.concatenate, zip(self.state, other.state, strict=True)))
        return Hypotheses._make([*map(np.concatenate, zip(self[:-1], other[:-1], strict=True)), state])

    def position_at(self, time: float) -> Floats:
        return as_played(self.step, self.swing) + (time - self.state.time) / self.state.period


def as_played(step: Ints, swing: Floats) -> Floats:
    """Steps as beats, with the swung off-beat where the player puts it."""
    beat, slot = np.divmod(step, PER_BEAT)
    position: Floats = beat + FRACTIONS[slot] + _SWUNG[slot] * (swing - SLOTS[SWUNG_SLOT])
    return position

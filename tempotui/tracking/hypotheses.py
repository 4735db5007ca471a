"""A population of readings of the performance, held as parallel arrays."""

from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.ear import MEMORY
from tempotui.tracking.grid import as_played
from tempotui.tracking.tempo_model import PERIOD, SWAY, TIME, State, vague

TIME_SPREAD = 0.025  # seconds: how well one note, or a count-in, fixes the beat


class Hypotheses(NamedTuple):
    """None keeps its past, so its size is fixed. Times count from the latest onset."""

    weight: Floats
    step: Ints  # of the last onset that had a place in the score
    swing: Floats  # where this player's swung off-beat falls in the beat
    habit: Floats  # [hypothesis, step of the bar]: a fading count of onsets
    memory: Floats  # [hypothesis, :]: what the ear remembers of this reading
    state: State  # at `step`

    @property
    def period(self) -> Floats:
        """Of the beats to come, over which about half of a sway is left."""
        period: Floats = self.state.mean[PERIOD] + self.state.mean[SWAY] / 2
        return period

    @property
    def position(self) -> Floats:
        """Where the pulse was at the latest onset."""
        position: Floats = as_played(self.step, self.swing) - self.state.mean[TIME] / self.period
        return position

    def take(self, rows: Ints) -> "Hypotheses":
        state = State(*(part.take(rows, axis=-1) for part in self.state))
        return Hypotheses._make([*(column.take(rows, axis=0) for column in self[:-1]), state])

    def join(self, other: "Hypotheses") -> "Hypotheses":
        state = State(*(np.concatenate(both, axis=-1) for both in zip(self.state, other.state, strict=True)))
        return Hypotheses._make([*map(np.concatenate, zip(self[:-1], other[:-1], strict=True)), state])


def guessed(weight: Floats, step: Ints, period: Floats, spread: float, swing: float, bar: int) -> Hypotheses:
    """Hypotheses with no past, each at its step just now. `spread` is the doubt of a period, as a share."""
    count, zeros = len(step), np.zeros(len(step))
    state = vague(zeros, period, np.array([zeros + TIME_SPREAD, spread * period, zeros, zeros]))
    return Hypotheses(weight, step, zeros + swing, np.zeros((count, bar)), np.zeros((count, MEMORY)), state)

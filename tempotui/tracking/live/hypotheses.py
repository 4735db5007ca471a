"""A population of readings of the performance, held as parallel arrays."""

from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.live.onset_network import MEMORY
from tempotui.tracking.live.prior import Prior
from tempotui.tracking.live.pulse_model import PHASE, RATE, SWAY
from tempotui.tracking.tempo_model import State

TIME_SPREAD = 0.025  # seconds: one note or a count-in fixes the beat only as well as people keep time


class Hypotheses(NamedTuple):
    """The filter's particles. None keeps its past, so their size is fixed."""

    weight: Floats
    step: Ints  # of the last onset that had a place in the score
    error: Floats  # seconds by which the latest onset was later than expected
    habit: Floats  # [hypothesis, step of the bar]: a fading count of onsets
    memory: Floats  # [hypothesis, unit]: what the network remembers of this reading
    state: State  # of the `pulse_model`, at the latest onset

    @property
    def rate(self) -> Floats:
        """The beats a second that are expected next. About half of a sway is left over those beats."""
        rate: Floats = self.state.mean[RATE] + 0.5 * self.state.mean[SWAY]
        return rate

    def position(self, prior: Prior) -> Floats:
        """Where the pulse was at the latest onset, in beats."""
        in_bar = self.step % prior.bar
        bar_line = (self.step - in_bar).astype(float) / PER_BEAT
        position: Floats = bar_line + prior.played.take(in_bar) + self.state.mean[PHASE]
        return position

    def take(self, rows: Ints) -> "Hypotheses":
        return Hypotheses._make([*(column.take(rows, 0) for column in self[:-1]), self.state.take(rows)])

    def join(self, other: "Hypotheses") -> "Hypotheses":
        state = State(*(np.concatenate(both, axis=-1) for both in zip(self.state, other.state, strict=True)))
        return Hypotheses._make([*map(np.concatenate, zip(self[:-1], other[:-1], strict=True)), state])


class Belief(NamedTuple):
    """What any particle filter makes of the latest onset, by hypothesis, best first."""

    weight: Floats
    step: Ints
    before: Ints  # the step of the onset before
    position: Floats  # of the pulse
    period: Floats
    lateness: Floats  # seconds
    sureness: Floats  # log odds that there is a beat to follow and this is it, whatever the others say


def guessed(weight: Floats, step: Ints, period: Floats, spread: float, bar: int) -> Hypotheses:
    """Hypotheses with no past, each at its step just now. `spread` is the doubt of a tempo, as a share."""
    count = len(step)
    rate = 1 / period
    mean = np.zeros((4, count))
    covariance = np.zeros((4, 4, count))
    mean[RATE] = rate
    covariance[PHASE, PHASE], covariance[RATE, RATE] = (TIME_SPREAD * rate) ** 2, (spread * rate) ** 2
    habit = np.zeros((count, bar))
    memory = np.zeros((count, MEMORY), np.float32)
    return Hypotheses(weight, step, np.zeros(count), habit, memory, State(mean, covariance))

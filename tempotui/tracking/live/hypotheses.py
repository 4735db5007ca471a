"""The filter's particles, each of which is one reading of the performance, held as parallel arrays."""

from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.first_readings import TIME_SPREAD_SECONDS, FirstReadings
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.live.onset_network import MEMORY
from tempotui.tracking.live.prior import Prior
from tempotui.tracking.live.pulse_model import PHASE, RATE, SWAY
from tempotui.tracking.tempo_model import State

KEEPS_BEAT_HABIT_ONSETS = 60.0  # A player who is taken to keep the beat starts with so many on the beats.

_SWAY_LEFT = np.array(0.5)
_PER_BEAT = np.array(float(PER_BEAT))


class Hypotheses(NamedTuple):
    """The filter's particles. None keeps its past, so their size is fixed. Arrays are by hypothesis."""

    weight: Floats
    step: Ints  # of the last onset that had a place in the score
    error: Floats  # seconds by which the latest onset was later than expected
    habit: Floats  # [hypothesis, step of the bar]: a fading count of onsets
    memory: Floats  # [hypothesis, unit]: what the network remembers of this reading
    state: State  # of the `pulse_model`, at the latest onset

    @property
    def rate(self) -> Floats:
        """The beats a second that are expected next. About half of a sway is left over those beats."""
        rate: Floats = self.state.mean[RATE] + _SWAY_LEFT * self.state.mean[SWAY]
        return rate

    def position(self, prior: Prior) -> Floats:
        """Where the pulse was at the latest onset, in beats."""
        in_bar = self.step % prior.bar
        bar_line = (self.step - in_bar).astype(float) / _PER_BEAT
        position: Floats = bar_line + prior.played.take(in_bar) + self.state.mean[PHASE]
        return position

    def copies_of_best(self, count: int) -> "Hypotheses":
        """So many copies of the first hypothesis, in new arrays that may be changed."""
        rows = np.zeros(count, np.intp)
        return Hypotheses(
            self.weight.take(rows),
            self.step.take(rows),
            self.error.take(rows),
            self.habit.take(rows, 0),
            self.memory.take(rows, 0),
            self.state.take(rows),
        )

    def join(self, other: "Hypotheses") -> "Hypotheses":
        """These hypotheses, followed by the others."""
        mean = np.concatenate((self.state.mean, other.state.mean), axis=-1)
        covariance = np.concatenate((self.state.covariance, other.state.covariance), axis=-1)
        return Hypotheses(
            np.concatenate((self.weight, other.weight)),
            np.concatenate((self.step, other.step)),
            np.concatenate((self.error, other.error)),
            np.concatenate((self.habit, other.habit)),
            np.concatenate((self.memory, other.memory)),
            State(mean, covariance),
        )


class Belief(NamedTuple):
    """What any particle filter makes of the latest onset. Arrays are by hypothesis, best first."""

    weight: Floats
    step: Ints
    before: Ints  # the step of the onset before
    position: Floats  # of the pulse, in beats
    period: Floats
    lateness: Floats  # seconds
    sureness: Floats  # log odds that there is a beat to follow and this is it, whatever the others say


def guessed(weight: Floats, step: Ints, period: Floats, spread: float, bar: int) -> Hypotheses:
    """Hypotheses with no past, each at its step just now, in a bar of so many steps.

    `spread` is the standard deviation of each tempo, as a share of it.
    """
    count = len(step)
    rate = 1 / period
    mean = np.zeros((4, count))
    mean[RATE] = rate
    covariance = np.zeros((4, 4, count))
    covariance[PHASE, PHASE] = (TIME_SPREAD_SECONDS * rate) ** 2
    covariance[RATE, RATE] = (spread * rate) ** 2
    habit = np.zeros((count, bar))
    memory = np.zeros((count, MEMORY), np.float32)
    return Hypotheses(weight, step, np.zeros(count), habit, memory, State(mean, covariance))


def first_hypotheses(first: FirstReadings, bar: int) -> Hypotheses:
    """A hypothesis for each of the first readings, in a bar of so many steps."""
    hypotheses = guessed(first.weight, first.step, first.period, first.tempo_spread, bar)
    hypotheses.habit[first.keeps_beat, ::PER_BEAT] = KEEPS_BEAT_HABIT_ONSETS * PER_BEAT / bar
    return hypotheses

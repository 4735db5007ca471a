"""A Rao-Blackwellised particle filter over a switching Kalman filter.

Score positions are the discrete part, held by the particles; given those, time and tempo are Gaussian,
and each particle's Kalman filter carries them. At every onset each particle branches into the positions
that the onset might have. Branches that have come to the same reading merge, and the best go on.
"""

import math
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from tempotui.music.genre import SWING_RANGE, SWUNG_SLOT, Noise
from tempotui.music.meter import Meter
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM
from tempotui.tracking import kalman
from tempotui.tracking.guesses import Guesser
from tempotui.tracking.hypotheses import Hypotheses, as_played
from tempotui.tracking.kalman import Floats, Ints, State
from tempotui.tracking.prior import PER_BEAT, REACH, Prior, step_before

TRIES = np.arange(6)[:, None]  # each hypothesis tries this many steps, half of them before the onset
TAIL = 5.0  # degrees of freedom of the Student t residual
TAIL_PEAK = math.gamma((TAIL + 1) / 2) / math.gamma(TAIL / 2) / math.sqrt(TAIL * math.pi)
STRUM, SLIP = 0.06, 0.35  # seconds by which the two kinds of stray, on average, follow a written note
HABIT_FADE = 0.985  # at each onset
HABIT_DOUBT = 20.0  # the genre's prior counts as this many of the player's onsets
HABIT_SPREAD = 0.5  # the share of a habit that carries over to the bar's other beats
SWING_GAIN = 0.1
TEMPO_PULL = 0.8  # how many times a second the tempo prior is applied again
SAME_TEMPO = 0.012  # in log period
SAME_TIME = 0.012  # seconds

Number = TypeVar("Number", bound=np.number)


class Branches(NamedTuple):
    """The ways that n hypotheses could go on. Row r comes from hypothesis r mod n."""

    weight: Floats
    step: Ints
    error: Floats  # seconds by which the onset was late
    state: State


class Outcome(NamedTuple):
    """What one onset did to the filter."""

    hypotheses: Hypotheses  # those that survive it, best first
    came_from: Ints  # the step that each was on before; unchanged if it took the onset for a stray
    error: Floats  # seconds by which each found the onset late
    fit: float  # log odds that the onset was timed as predicted, rather than at random


class ParticleFilter:
    """Starts from some hypotheses and moves them on, onset by onset."""

    def __init__(self, hypotheses: Hypotheses, meter: Meter, guesser: Guesser, particles: int) -> None:
        self._hypotheses, self._guesser, self._particles = hypotheses, guesser, particles
        self._last_time = float(hypotheses.state.time[0])
        self._bar = meter.beats * PER_BEAT
        slots = np.arange(self._bar) % PER_BEAT
        every_beat = np.equal.outer(slots, slots) / meter.beats
        self._habit_of = (1 - HABIT_SPREAD) * np.eye(self._bar) + HABIT_SPREAD * every_beat

    def hear(self, time: float, prior: Prior, evidence: Floats) -> Outcome:
        """Take in an onset. `evidence` is how well its cues suit each step of the bar."""
        old, gap = self._hypotheses, max(time - self._last_time, 0.0)
        self._last_time = time
        lean = self._guesser.tempo_prior(old.state.period) * TEMPO_PULL * min(gap, 2.0)
        weight = old.weight * np.exp(lean - lean.max())

        step = np.maximum(step_before(old.position_at(time)) - 2, old.step + 1) + TRIES
        state, error, density = _switch(old, step, time, prior.style.noise)
        stray = prior.style.stray
        placed = (1 - stray) * weight * self._transition(old, step, prior) * density
        strayed = stray * weight * _stray_density(np.maximum(time - old.state.time, 0.0))
        # Against the best that onsets at random could do: a Poisson process with this gap as its mean.
        fit = math.log((placed.sum() + strayed.sum()) / weight.sum() * math.e * max(gap, STRUM))

        branches = Branches(
            weight=_stack(placed * evidence[step % self._bar], strayed),
            step=_stack(step, old.step),
            error=_stack(error, time - old.state.time),
            state=State._make(map(_stack, state, old.state)),
        )
        outcome = self._select(old, branches, time, fit)
        new = outcome.hypotheses
        self._hypotheses = new.join(
            self._guesser.rivals(time, prior.position * evidence, new, self._particles)
        )
        return outcome

    def _transition(self, old: Hypotheses, step: Ints, prior: Prior) -> Floats:
        """The chance of each step, from the genre's prior and what this player has been doing."""
        position = old.habit + HABIT_DOUBT * prior.position
        total = np.vecdot(position, prior.reach[old.step % self._bar])
        interval = prior.interval[old.step % PER_BEAT, np.minimum(step - old.step, REACH)]
        chance: Floats = interval * position[np.arange(len(total)), step % self._bar] / total
        return chance

    def _select(self, old: Hypotheses, branches: Branches, time: float, fit: float) -> Outcome:
        """Turn the best branches into hypotheses, each a little more used to the player."""
        rows, weight = self._merge(branches, time)
        parent, step, error = rows % len(old.step), branches.step[rows], branches.error[rows]
        state = State._make([column[rows] for column in branches.state])
        came_from = old.step[parent]
        placed = step > came_from
        swing = (
            old.swing[parent] + (placed & (step % PER_BEAT == SWUNG_SLOT)) * SWING_GAIN * error / state.period
        )
        habit = HABIT_FADE * old.habit[parent] + placed[:, None] * self._habit_of[step % self._bar]
        new = Hypotheses(weight / weight.sum(), step, swing.clip(*SWING_RANGE), habit, state)
        return Outcome(new, came_from, error, fit)

    def _merge(self, branches: Branches, time: float) -> tuple[Ints, Floats]:
        """The best row of each distinct reading, best first, with the weight of all that share it."""
        best = _strongest(branches.weight, 2 * self._particles + 50)
        tempo = (np.log(branches.state.period[best] * FASTEST_BPM / 60) / SAME_TEMPO).astype(np.intp)
        phase = np.rint((time - branches.state.time[best]) / SAME_TIME).astype(np.intp)
        reading = (phase * 1024 + tempo) * self._bar + branches.step[best] % self._bar
        order = reading.argsort(kind="stable")  # within a reading, the best stays first
        best, reading = best[order], reading[order]
        (first,) = np.concatenate(([True], reading[1:] != reading[:-1])).nonzero()
        weight = np.add.reduceat(branches.weight[best], first)
        kept = _strongest(weight, self._particles)
        return best[first[kept]], weight[kept]


def _switch(old: Hypotheses, step: Ints, time: float, noise: Noise) -> tuple[State, Floats, Floats]:
    """One Kalman step for each step tried: the new state, the residual and the residual's density."""
    period = old.state.period
    beats = np.maximum(as_played(step, old.swing) - as_played(old.step, old.swing), 0.02)
    drift = (noise.tempo * period) ** 2 * beats
    state = kalman.predict(
        old.state, beats, (noise.phase * period) ** 2 * beats + drift * beats**2 / 3, drift
    )
    # The tempo wanders all through the interval, so part of its drift is in the onset's time already.
    state = state._replace(covar=state.covar + drift * beats / 2)
    error, variance = kalman.residual(state, time, noise.timing**2)
    surprise = 1 + error**2 / (variance * TAIL)
    density = TAIL_PEAK / np.sqrt(variance) * surprise ** (-(TAIL + 1) / 2)
    # An outlier pulls the state less, as if it had been played more loosely.
    state = kalman.update(state, error, variance * np.maximum(1, surprise * TAIL / (TAIL + 1)))
    return state._replace(period=state.period.clip(60 / FASTEST_BPM, 60 / SLOWEST_BPM)), error, density


def _stray_density(since: Floats) -> Floats:
    """Half of all strays are the tail of a chord, half are slips. A note after a rest is neither."""
    return (np.exp(-since / STRUM) / STRUM + np.exp(-since / SLIP) / SLIP) / 2


def _stack(if_placed: NDArray[Number], if_stray: NDArray[Number]) -> NDArray[Number]:
    return np.concatenate((if_placed.ravel(), if_stray))


def _strongest(weight: Floats, count: int) -> Ints:
    """The rows of the greatest weights above zero, greatest first."""
    lightness = -weight
    rows = lightness.argpartition(count)[:count] if count < len(weight) else np.arange(len(weight))
    rows = rows[lightness[rows].argsort()]
    return rows[weight[rows] > 0]

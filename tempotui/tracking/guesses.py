"""Where hypotheses come from: a count-in, a first note, and the fresh guesses that undo a wrong reading."""

import math

import numpy as np

from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM, Timeline
from tempotui.tracking.arrays import Floats
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.hypotheses import Hypotheses, guessed
from tempotui.tracking.prior import Prior
from tempotui.tracking.tempo_model import PERIOD

GUESS_SPREAD = 0.04  # of a guessed tempo
COUNTED_SPREAD = 0.02  # of a counted tempo

OPENING_ON_ONE = 0.5  # the chance that a first note is on beat one, on top of the prior
OPENING_TEMPI = np.geomspace(60 / FASTEST_BPM, 60 / SLOWEST_BPM, 40)  # as periods
# Recordings hold little plain beat-keeping, but it is what people try first, and what tapping is.
PLAIN_NOTES, PLAIN_TAPS = 0.2, 0.98  # the chance that a player opens with it
PLAIN_HABIT = 200.0  # counted as this many onsets already heard on the beats

# Other readings start far behind, or a riff that leans off the beat would soon pull the bar line with it.
FRESH = 0.5  # guesses from the prior, as a share of the particles
FRESH_WEIGHT = 1e-4  # of all of them together
REBAR_COUNTED, REBAR_GUESSED = 1e-8, 1e-3  # of each copy of the leader with its bar line moved
LEAPS = np.array([-0.15, -0.07, 0.07, 0.15])  # sudden changes of the leader's log period
LEAP_WEIGHTS = np.full(len(LEAPS), 0.01)


class Guesser:
    """Seeded, so that the same onsets always give the same guesses. A tempo is a `tempo_prior`."""

    def __init__(self, swing: float, bar: int, counted: bool) -> None:
        self._swing, self._bar = swing, bar
        self._onsets = 0
        self._random = np.random.default_rng(0)
        # The leader's variants: each leap, then the bar line on each other beat and off-beat.
        shifts = [shift for shift in range(-bar // 2, bar // 2, PER_BEAT // 2) if shift]
        self._shifts = np.array([0] * len(LEAPS) + shifts)
        self._shifted = (np.arange(bar) - self._shifts[:, None]) % bar
        self._leaps = np.append(LEAPS, np.zeros(len(shifts)))
        self._variant_weights = np.append(
            LEAP_WEIGHTS, [REBAR_COUNTED if counted else REBAR_GUESSED] * len(shifts)
        )

    def counted_in(self, given: Timeline) -> Hypotheses:
        """The one hypothesis that a count-in leaves. It stands on the last click, so that a pickup fits."""
        step = np.array([round(given.position - 1) * PER_BEAT])
        return guessed(np.ones(1), step, np.array([given.period]), COUNTED_SPREAD, self._swing, self._bar)

    def opening(
        self, prior: Prior, tempo: tuple[float, float], bpm: float | None, tapped: bool
    ) -> Hypotheses:
        """Every likely reading of a first note, best first."""
        chance = (1 - OPENING_ON_ONE) * prior.position
        chance[0] += OPENING_ON_ONE
        plain_chance = PLAIN_TAPS if tapped else PLAIN_NOTES
        # One more entry, beyond the bar: beat one, by a player who keeps to the beats.
        chance = np.append((1 - plain_chance) * chance, plain_chance)
        periods = np.array([60 / bpm]) if bpm else OPENING_TEMPI
        steps = np.flatnonzero(chance > 0.003 * chance[0])
        step, period = steps.repeat(len(periods)), np.tile(periods, len(steps))
        weight, plain = chance[step] * _likelihood(period, tempo), step == self._bar
        step = step - self._bar * (step >= self._bar / 2)  # late in the bar, it is a pickup
        guesses = guessed(weight / weight.sum(), step, period, GUESS_SPREAD, self._swing, self._bar)
        guesses.habit[plain, ::PER_BEAT] = PLAIN_HABIT * PER_BEAT / self._bar
        return guesses.take(np.argsort(-weight, kind="stable"))

    def with_rivals(self, leaders: Hypotheses, prior: Prior, tempo: tuple[float, float]) -> Hypotheses:
        """After every other onset, rivals join: variants of the leader, or now and then fresh ones."""
        self._onsets += 1
        if self._onsets % 2:
            return leaders
        return leaders.join(
            self._variants(leaders) if self._onsets % 6 else self._fresh(leaders, prior, tempo)
        )

    def _fresh(self, leaders: Hypotheses, prior: Prior, tempo: tuple[float, float]) -> Hypotheses:
        """Readings of an onset drawn from the prior alone, in the bar that the leader is in."""
        count, total = math.ceil(FRESH * len(leaders.step)), prior.position.cumsum()
        step = total.searchsorted(self._random.random(count) * total[-1])
        step += (leaders.step[0] - step + self._bar // 2) // self._bar * self._bar
        period = np.exp(self._random.normal(*tempo, count)).clip(60 / FASTEST_BPM, 60 / SLOWEST_BPM)
        return guessed(
            np.full(count, FRESH_WEIGHT / count), step, period, GUESS_SPREAD, self._swing, self._bar
        )

    def _variants(self, leaders: Hypotheses) -> Hypotheses:
        """The leader, had the player just changed tempo or dropped a beat."""
        copies = leaders.take(np.zeros(len(self._shifts), np.intp))
        mean, covariance = copies.state
        mean[PERIOD] *= np.exp(self._leaps)
        covariance[PERIOD, PERIOD] += (self._leaps != 0) * (GUESS_SPREAD * mean[PERIOD]) ** 2
        step, habit = copies.step + self._shifts, leaders.habit[0][self._shifted]
        return copies._replace(weight=self._variant_weights, step=step, habit=habit)


def _likelihood(period: Floats, tempo: tuple[float, float]) -> Floats:
    return np.exp(-0.5 * ((np.log(period) - tempo[0]) / tempo[1]) ** 2) + 1e-30

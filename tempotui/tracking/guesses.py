"""Where hypotheses come from: a count-in, a first note, and the fresh guesses that undo a wrong reading."""

import math

import numpy as np

from tempotui.music.genre import Genre
from tempotui.music.meter import Meter
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM, Timeline
from tempotui.tracking import kalman
from tempotui.tracking.hypotheses import Hypotheses
from tempotui.tracking.kalman import Floats, Ints, State
from tempotui.tracking.prior import PER_BEAT

TIME_SPREAD = 0.025  # seconds: how well one note, or a count-in, fixes the beat
GUESS_SPREAD = 0.04  # of a guessed tempo
COUNTED_SPREAD = 0.025  # of a counted tempo
COUNTED_RANGE = 0.2  # how far a player is expected to leave a counted tempo, in log period

OPENING_ON_ONE = 0.5  # the chance that a first note is on beat one, on top of the prior
# Recordings hold little plain beat-keeping, but it is what people try first, and what tapping is.
PLAIN_NOTES, PLAIN_TAPS = 0.2, 0.98  # the chance that a player opens with it
PLAIN_HABIT = 200.0  # counted as this many onsets already heard on the beats

# Other readings start far behind, or a riff that leans off the beat would soon pull the bar line with it.
FRESH = 0.25  # guesses from the prior, as a share of the particles
FRESH_WEIGHT = 1e-9  # of all of them together
REBAR_WEIGHT = 1e-9  # of each copy of the leader with its bar line moved
LEAPS = np.array([-0.15, -0.07, 0.07, 0.15])  # sudden changes of the leader's log period
LEAP_WEIGHTS = np.array([1, 4, 4, 1]) * 1e-4


class Guesser:
    """Seeded, so that the same onsets always give the same guesses."""

    def __init__(self, genre: Genre, meter: Meter, bpm: float | None) -> None:
        self._swing, self._bpm = genre.swing, bpm
        self._bar = meter.beats * PER_BEAT
        self._onsets = 0
        self._random = np.random.default_rng(0)
        # The genre's range spans three standard deviations of log period.
        slow, fast = (math.log(60 / tempo) for tempo in genre.tempo)
        self._centre = math.log(60 / bpm) if bpm else (slow + fast) / 2
        self._spread = COUNTED_RANGE if bpm else (slow - fast) / 3

        # The leader's variants: the bar line on each other beat and off-beat, then each leap.
        shifts = [shift for shift in range(-self._bar // 2, self._bar // 2, PER_BEAT // 2) if shift]
        self._shifts = np.array(shifts + [0] * len(LEAPS))
        self._shifted = (np.arange(self._bar) - self._shifts[:, None]) % self._bar
        self._leaps = np.append(np.zeros(len(shifts)), LEAPS)
        self._variant_weights = np.append(np.full(len(shifts), REBAR_WEIGHT), LEAP_WEIGHTS)

    def tempo_prior(self, period: Floats) -> Floats:
        """The log of how likely each period is; 0 at the likeliest."""
        return -0.5 * ((np.log(period) - self._centre) / self._spread) ** 2

    def counted_in(self, given: Timeline) -> Hypotheses:
        """The one hypothesis that a count-in leaves. It stands on the last click, so that a pickup fits."""
        step = np.array([round(given.position - 1) * PER_BEAT])
        guess = self._make(given.time, np.ones(1), step, np.array([given.period]), COUNTED_SPREAD)
        return guess._replace(state=kalman.predict(guess.state, -1.0, 0.0, 0.0))

    def opening(self, time: float, suits: Floats, tapped: bool) -> Hypotheses:
        """Every likely reading of a first note, best first, given how well it `suits` each step."""
        chance = (1 - OPENING_ON_ONE) * suits / suits.sum()
        chance[0] += OPENING_ON_ONE
        plain_chance = PLAIN_TAPS if tapped else PLAIN_NOTES
        # One more entry, beyond the bar: beat one, by a player who keeps to the beats.
        chance = np.append((1 - plain_chance) * chance, plain_chance)
        periods = np.geomspace(60 / FASTEST_BPM, 60 / SLOWEST_BPM, 40)
        periods = np.array([60 / self._bpm]) if self._bpm else periods
        steps = np.flatnonzero(chance > 0.003 * chance[0])
        step, period = steps.repeat(len(periods)), np.tile(periods, len(steps))
        weight, plain = chance[step] * np.exp(self.tempo_prior(period)), step == self._bar
        step = step - self._bar * (step >= self._bar / 2)  # late in the bar, it is a pickup
        guesses = self._make(time, weight / weight.sum(), step, period, GUESS_SPREAD)
        guesses.habit[plain, ::PER_BEAT] = PLAIN_HABIT * PER_BEAT / self._bar
        return guesses.take(np.argsort(-weight, kind="stable"))

    def rivals(self, time: float, suits: Floats, leaders: Hypotheses, particles: int) -> Hypotheses:
        """Other readings of an onset: fresh ones at every third, and otherwise variants of the leader."""
        self._onsets += 1
        return self._variants(leaders) if self._onsets % 3 else self._fresh(time, suits, leaders, particles)

    def _fresh(self, time: float, suits: Floats, leaders: Hypotheses, particles: int) -> Hypotheses:
        """Readings of an onset drawn from the prior alone, in the bar that the leader is in."""
        count, total = math.ceil(FRESH * particles), suits.cumsum()
        step = total.searchsorted(self._random.random(count) * total[-1])
        step += (leaders.step[0] - step + self._bar // 2) // self._bar * self._bar
        period = np.exp(self._random.normal(self._centre, self._spread, count))
        return self._make(time, np.full(count, FRESH_WEIGHT / count), step, period, GUESS_SPREAD)

    def _variants(self, leaders: Hypotheses) -> Hypotheses:
        """The leader, had the player dropped a beat or just changed tempo."""
        copies = leaders.take(np.zeros(len(self._shifts), np.intp))
        period = copies.state.period * np.exp(self._leaps)
        period_var = copies.state.period_var + (self._leaps != 0) * (GUESS_SPREAD * period) ** 2
        state = copies.state._replace(period=period, period_var=period_var)
        habit = leaders.habit[0][self._shifted]
        return Hypotheses(self._variant_weights, copies.step + self._shifts, copies.swing, habit, state)

    def _make(self, time: float, weight: Floats, step: Ints, period: Floats, spread: float) -> Hypotheses:
        zeros = np.zeros(len(step))
        state = State(zeros + time, period, zeros + TIME_SPREAD**2, zeros, (spread * period) ** 2)
        return Hypotheses(weight, step, zeros + self._swing, np.zeros((len(step), self._bar)), state)

"""Finds the beat of a whole band from the running strength of its accents.

It is Shiu and Kuo's bank of comb filters, in the form of a Bayesian filter: the weight of a beat now, at
some period, is that of a beat one period ago, times how much this moment is like one.
"""

import math

import numpy as np

from tempotui.music.notes import ACCENT_LAG, ACCENT_SCALE, ACCENT_STEP, EVEN_ODDS, Accents
from tempotui.music.timeline import Timeline
from tempotui.tracking.arrays import Floats, wrapped

PERIODS = np.geomspace(60 / 270, 60 / 44, 92)  # seconds, 2 % apart
JITTER, DRIFT = 0.016, 0.011  # of the period, in each beat: how far the beat slips, and the tempo
TRUST, EAGERNESS = 0.5, 1.0  # the power of an accent's odds, and the log odds that every beat is given
HABIT = 0.1  # the share of the log prior of its tempo that a reading pays each second
AFRESH = 1e-5  # the chance in each second of another beat altogether
SAME_TEMPO, SAME_BEAT = 0.06, 0.06  # in log period, and in seconds
FIRST_SPREAD = 0.03  # seconds between a first note and its beat
COUNTED_SPREAD = 0.08  # in log period

_LOG = np.log(PERIODS)
_AGES = np.arange(round(1.15 * PERIODS[-1] / ACCENT_STEP))[:, None] * ACCENT_STEP


def _bell(distance: Floats, spread: Floats | float) -> Floats:
    bell = np.exp(-((distance / spread) ** 2) / 2)
    return np.asarray(bell / bell.sum(axis=0))


_DRIFTS = _bell(_LOG[:, None] - _LOG, DRIFT)


class CombFilter:
    def __init__(
        self,
        tempo: tuple[float, float],
        given: Timeline | None = None,
        trust: float = TRUST,
        eagerness: float = EAGERNESS,
    ) -> None:
        """`tempo` is the usual range, which a beat that is `given` overrules."""
        self._trust = trust
        self._eagerness = eagerness
        slow, fast = np.log(60 / np.array(tempo))
        middle, spread = (
            (math.log(given.period), COUNTED_SPREAD) if given else ((slow + fast) / 2, (slow - fast) / 2.5)
        )
        surprise = np.minimum(((_LOG - middle) / spread) ** 2 / 2, 40)
        self._prior = np.exp(-surprise) / np.exp(-surprise).sum()
        self.charge(HABIT * surprise)
        self._due = _bell(_AGES + ACCENT_STEP - PERIODS, np.hypot(JITTER * PERIODS, ACCENT_STEP / 2))
        self._waiting = (1 - self._due.cumsum(axis=0) + self._due).clip(0)
        self._weights: Floats | None = None  # of a beat so long ago, at each period
        self._given, self.time = given, -math.inf  # the time is that of the latest accent

    def charge(self, log_odds: Floats) -> None:
        """From now on, a reading at each of the PERIODS pays so much a second."""
        self._step = _DRIFTS * np.exp(-PERIODS * log_odds)

    def begin_at(self, time: float, chance: float) -> None:
        """Start from a moment that has this chance of being a beat."""
        self.time = time + 2 * FIRST_SPREAD
        on_beat = _bell(_AGES - 2 * FIRST_SPREAD, FIRST_SPREAD)
        self._weights = self._prior * (chance * on_beat + (1 - chance) * ACCENT_STEP / PERIODS)

    def add(self, accents: Accents) -> Timeline:
        """The likeliest beat now, at position 0, with the share of belief that has it there."""
        time = accents.time - ACCENT_LAG
        count = len(accents.strengths)
        if self._weights is None or time - self.time > PERIODS[-1]:
            self._weights = self._at_first(time - count * ACCENT_STEP)
        else:
            for _ in range(round((time - self.time) / ACCENT_STEP) - count):  # a gap is no evidence
                self._weights = self._after(self._weights, 1.0)
        for strength in accents.strengths:
            odds = math.exp(self._trust * (strength - EVEN_ODDS) / ACCENT_SCALE + self._eagerness)
            self._weights = self._after(self._weights, odds)
        self._weights /= np.vdot(self._weights, self._waiting)
        self.time = time
        return self._likeliest()

    def _likeliest(self) -> Timeline:
        assert self._weights is not None
        shares = self._weights * self._waiting
        best = (abs(_LOG[:, None] - _LOG) < SAME_TEMPO / 2) @ shares.sum(axis=0)
        near = np.flatnonzero(abs(_LOG - _LOG[best.argmax()]) < SAME_TEMPO)
        shares = shares[:, near]
        periods = PERIODS[near]
        turns = _AGES / periods
        votes = np.bincount((turns % 1 * 16).astype(int).ravel(), shares.ravel(), 16)
        likeliest = ((votes + np.roll(votes, 1)).argmax()) / 16
        apart = wrapped(turns - likeliest)
        shares = shares * (abs(apart) < np.maximum(SAME_BEAT / periods, 0.1))
        confidence = float(shares.sum())
        period = float(shares.sum(axis=0) @ periods) / confidence
        turn = likeliest + float(np.vdot(shares, apart)) / confidence
        return Timeline(self.time - turn * period, 0.0, period, confidence=min(1.0, confidence))

    def _at_first(self, time: float) -> Floats:
        weights: Floats = np.ones_like(self._due) * self._prior / PERIODS
        if given := self._given:
            apart = wrapped(given.position_at(time) - _AGES / given.period)
            weights *= np.exp(-((apart / 0.08) ** 2) / 2) + 1e-3
        self._given = None
        return weights / float(np.vdot(weights, self._waiting))

    def _after(self, weights: Floats, odds: float) -> Floats:
        arriving = self._step @ np.einsum("ap,ap->p", weights, self._due) + AFRESH * ACCENT_STEP * self._prior
        return np.concatenate((odds * arriving[None], weights[:-1]))

"""Finds a beat in accents, which say how beat-like each moment of a sound is.

It is Shiu and Kuo's bank of comb filters, in the form of a Bayesian filter: the weight of a beat now, at
some period, is that of a beat one period ago, times how much this moment is like one.

The weights are an array of [age, period]: that the last beat was so many moments ago, at each of the
`PERIODS`. A moment lasts `ACCENT_STEP` seconds, and each goes through two stages:

1. The weight whose next beat is due arrives at age 0. Its tempo drifts a little, it pays for an unusual
   tempo, and it is multiplied by the odds of the moment's accent.
2. All other weight grows one moment older.

Weight that has arrived is not taken out of its old row, so that the second stage is only a shift. The belief
is therefore the weights times the chance that the next beat is still to come.
"""

import math

import numpy as np

from tempotui.music.notes import ACCENT_LAG, ACCENT_SCALE, ACCENT_STEP, EVEN_ODDS, Accents
from tempotui.music.timeline import Timeline
from tempotui.tracking.arrays import Floats, wrapped

PERIODS = np.geomspace(60 / 270, 60 / 44, 92)  # seconds, 2 % apart
LONGEST_AGE_SECONDS = 1.15 * PERIODS[-1]

# The standard deviations of what happens in each beat, as shares of the period.
BEAT_JITTER = 0.016
TEMPO_DRIFT = 0.011
RESTART_CHANCE = 1e-5  # in each second, of another beat altogether

# These two suit a whole band.
ACCENT_TRUST = 0.5  # the power to which an accent's odds are raised
BEAT_LOG_ODDS = 1.0  # that every beat is given, whatever its accent

# The tempo prior is normal in log period. A tempo's surprise is its log odds against the likeliest.
RANGE_DEVIATIONS = 2.5  # the standard deviations that the usual range spans
GIVEN_LOG_PERIOD_SPREAD = 0.08
MOST_SURPRISE = 40
SURPRISE_PAID_A_SECOND = 0.1  # the share of it that a reading pays again as time passes

FIRST_NOTE_SPREAD_SECONDS = 0.03  # between a first note and its beat
GIVEN_SPREAD_BEATS = 0.08  # between a given beat and the true one
OFF_GIVEN_WEIGHT = 1e-3  # that is left to every other phase

# The beat that is reported is the mean of the belief that lies this near to its peak.
PEAK_LOG_PERIOD = 0.06
PEAK_SECONDS = 0.06
LEAST_PEAK_BEATS = 0.1
PHASE_BINS = 16  # in a beat, among which the peak is sought


def _bell(distance: Floats, spread: Floats | float) -> Floats:
    """A normal distribution along the first axis, which sums to 1."""
    bell = np.exp(-((distance / spread) ** 2) / 2)
    return np.asarray(bell / bell.sum(axis=0))


_LOG_PERIODS = np.log(PERIODS)
_AGES = np.arange(round(LONGEST_AGE_SECONDS / ACCENT_STEP))[:, None] * ACCENT_STEP  # [age, 1], in seconds

# These are [period, period].
_LOG_PERIODS_APART = _LOG_PERIODS[:, None] - _LOG_PERIODS
_DRIFT_CHANCES = _bell(_LOG_PERIODS_APART, TEMPO_DRIFT)  # to each, from each
_NEIGHBOURS = np.where(abs(_LOG_PERIODS_APART) < PEAK_LOG_PERIOD / 2, 1.0, 0.0)

# These are [age, period]: the chance that the next beat comes in the next moment, and that it is yet to come.
_DUE = _bell(_AGES + ACCENT_STEP - PERIODS, np.hypot(BEAT_JITTER * PERIODS, ACCENT_STEP / 2))
_STILL_TO_COME = (1 - _DUE.cumsum(axis=0) + _DUE).clip(0)


class CombFilter:
    """Follows the beat through a stream of accents. It knows nothing of bars."""

    def __init__(
        self,
        tempo: tuple[float, float],
        given: Timeline | None = None,
        trust: float = ACCENT_TRUST,
        beat_log_odds: float = BEAT_LOG_ODDS,
    ) -> None:
        """`tempo` is the usual range in BPM, which a beat that is `given` overrules."""
        self.time = -math.inf  # of the latest moment
        self._trust = trust
        self._beat_log_odds = beat_log_odds
        self._given = given  # until the first accents have used it
        self._weights: Floats | None = None
        surprise = _surprise(tempo, given)
        self._tempo_prior = np.exp(-surprise) / np.exp(-surprise).sum()
        self.set_tempo_costs(SURPRISE_PAID_A_SECOND * surprise)

    def set_tempo_costs(self, log_odds: Floats) -> None:
        """From now on, a reading at each of the `PERIODS` pays these log odds a second."""
        self._next_period = _DRIFT_CHANCES * np.exp(-PERIODS * log_odds)  # [to, from]

    def begin_at(self, time: float, chance: float) -> None:
        """Start from a first note, which has this chance of being on a beat."""
        # The filter starts a little after the note, so that the beat may lie on either side of it.
        note_age = 2 * FIRST_NOTE_SPREAD_SECONDS
        self.time = time + note_age
        on_the_note = chance * _bell(_AGES - note_age, FIRST_NOTE_SPREAD_SECONDS)
        anywhere = (1 - chance) * ACCENT_STEP / PERIODS
        self._weights = self._tempo_prior * (on_the_note + anywhere)

    def add(self, accents: Accents) -> Timeline:
        """Take in the next accents, and return the likeliest last beat, as position 0.

        Its confidence is the share of the belief that has the beat there.
        """
        time = accents.time - ACCENT_LAG
        moments = len(accents.strengths)
        weights = self._weights
        if weights is None or time - self.time > PERIODS[-1]:
            weights = self._first_weights(time - moments * ACCENT_STEP)
        else:
            missed_moments = round((time - self.time) / ACCENT_STEP) - moments
            for _ in range(missed_moments):
                weights = self._after_moment(weights, odds=1.0)  # A gap is no evidence.
        for strength in accents.strengths:
            log_odds = self._trust * (strength - EVEN_ODDS) / ACCENT_SCALE + self._beat_log_odds
            weights = self._after_moment(weights, math.exp(log_odds))
        weights /= np.vdot(weights, _STILL_TO_COME)
        self._weights = weights
        self.time = time
        return _likeliest_beat(weights * _STILL_TO_COME, time)

    def _first_weights(self, time: float) -> Floats:
        """The weights to start from: every phase alike, unless a beat was given and is not yet used."""
        weights: Floats = np.ones_like(_DUE) * self._tempo_prior / PERIODS
        if self._given:
            beats_off = wrapped(self._given.position_at(time) - _AGES / self._given.period)
            weights *= np.exp(-((beats_off / GIVEN_SPREAD_BEATS) ** 2) / 2) + OFF_GIVEN_WEIGHT
            self._given = None
        return weights / float(np.vdot(weights, _STILL_TO_COME))

    def _after_moment(self, weights: Floats, odds: float) -> Floats:
        """The weights after one more moment, which has these odds of being a beat."""
        due = np.einsum("ap,ap->p", weights, _DUE)
        restarting = RESTART_CHANCE * ACCENT_STEP * self._tempo_prior
        arriving = self._next_period @ due + restarting
        return np.concatenate((odds * arriving[None], weights[:-1]))


def _surprise(tempo: tuple[float, float], given: Timeline | None) -> Floats:
    """The log odds against each of the `PERIODS`, before any accent."""
    if given:
        middle = math.log(given.period)
        spread = GIVEN_LOG_PERIOD_SPREAD
    else:
        slow, fast = np.log(60 / np.array(tempo))
        middle = (slow + fast) / 2
        spread = (slow - fast) / RANGE_DEVIATIONS
    surprise: Floats = np.minimum(((_LOG_PERIODS - middle) / spread) ** 2 / 2, MOST_SURPRISE)
    return surprise


def _likeliest_beat(belief: Floats, time: float) -> Timeline:
    """Find the peak of a belief of [age, period]: its tempo, then its phase, then the mean near both."""
    peak = (_NEIGHBOURS @ belief.sum(axis=0)).argmax()
    near_tempo = np.flatnonzero(abs(_LOG_PERIODS - _LOG_PERIODS[peak]) < PEAK_LOG_PERIOD)
    belief = belief[:, near_tempo]
    periods = PERIODS[near_tempo]

    phases = _AGES / periods  # beats since the last beat
    bins = (phases % 1 * PHASE_BINS).astype(int)
    votes = np.bincount(bins.ravel(), belief.ravel(), PHASE_BINS)
    votes_at_edges = votes + np.roll(votes, 1)  # The edge at which a bin begins has it and the one before.
    peak_phase = votes_at_edges.argmax() / PHASE_BINS

    beats_off = wrapped(phases - peak_phase)
    near_phase = abs(beats_off) < np.maximum(PEAK_SECONDS / periods, LEAST_PEAK_BEATS)
    belief = np.where(near_phase, belief, 0.0)
    confidence = float(belief.sum())
    period = float(belief.sum(axis=0) @ periods) / confidence
    phase = peak_phase + float(np.vdot(belief, beats_off)) / confidence
    return Timeline(time - phase * period, 0.0, period, confidence=min(1.0, confidence))

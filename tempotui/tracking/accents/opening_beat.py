"""Finds the beat of one player who starts with no count-in, from their sound rather than from its attacks.

The tempo is that at which they repeat themselves, and the beat is where the accents and the first note fall.
"""

import math

import numpy as np

from tempotui.music.meter import Meter
from tempotui.music.notes import LoneAccents
from tempotui.music.timeline import Timeline
from tempotui.tracking.accents.comb_filter import PERIODS, CombFilter
from tempotui.tracking.repetition import Repetition

TRUST = 0.2  # the power of an accent's odds, which is low since one player may lean off the beat
EAGERNESS = 0.35  # the log odds that every beat is given
STARTS_ON_BEAT = 0.8  # the share of the corpus's performances that do
CORRELATION_FOR_ODDS = 0.04  # that is worth one in the log odds of a tempo
MOST_SURPRISE = 8.0  # log odds
HABIT = 1.0  # the share of the surprise at its tempo that a reading pays each second
EVERY = 0.45  # seconds, at least, between two looks at the repetition
FINER = (
    4  # tempi at which the repetition is measured for each of the comb filter's, since its peaks are narrow
)

_FINE_PERIODS = np.exp(
    np.add.outer(np.log(PERIODS), math.log(PERIODS[1] / PERIODS[0]) * (np.arange(FINER) / FINER - 0.375))
)


class OpeningBeat:
    def __init__(self, tempo: tuple[float, float], meter: Meter, first_note: float) -> None:
        """`tempo` is the usual range."""
        slow, fast = np.log(60 / np.array(tempo))
        self._unusual = ((np.log(_FINE_PERIODS) - (slow + fast) / 2) / ((slow - fast) / 3)) ** 2 / 2
        self._repetition = Repetition(meter)
        self._comb_filter = CombFilter(tempo, trust=TRUST, eagerness=EAGERNESS)
        self._comb_filter.begin_at(first_note, STARTS_ON_BEAT)
        self._next_look = first_note + EVERY

    def add(self, accents: LoneAccents) -> Timeline:
        """The likeliest beat now, at position 0."""
        self._repetition.add(accents.rises)
        if accents.time >= self._next_look:
            self._next_look = accents.time + EVERY
            log_odds = (self._repetition.at(_FINE_PERIODS) / CORRELATION_FOR_ODDS - self._unusual).max(axis=1)
            self._comb_filter.charge(HABIT * np.minimum(log_odds.max() - log_odds, MOST_SURPRISE))
        return self._comb_filter.add(accents)

"""Finds the beat of one player who starts with no count-in, from their sound rather than from its attacks.

The tempo is that at which they repeat themselves, and the beat is where the accents and the first note fall.
So it is a comb filter that starts at the first note, and whose tempo prior the `repetition` keeps replacing.
The accents are those of the network for whole bands, since one trained on lone players does no better.
"""

import math

import numpy as np

from tempotui.music.meter import Meter
from tempotui.music.notes import LoneAccents
from tempotui.music.timeline import Timeline
from tempotui.tracking.accents.comb_filter import PERIODS, CombFilter
from tempotui.tracking.accents.repetition import Repetition

LONE_ACCENT_TRUST = 0.2  # the power of an accent's odds, which is low since one player may lean off the beat
LONE_BEAT_LOG_ODDS = 0.35  # that every beat is given, whatever its accent
STARTS_ON_BEAT_CHANCE = 0.8  # the share of the corpus's performances that do

RANGE_DEVIATIONS = 3  # the standard deviations of the log period that the usual range of tempo spans
CORRELATION_PER_LOG_ODDS = 0.04  # of a tempo
MOST_TEMPO_COST = 8.0  # log odds a second
LEAST_SECONDS_BETWEEN_LOOKS = 0.45  # at the repetition

# The repetition's peaks are narrow, so it is measured at several periods around each of the comb filter's.
FINE_STEPS = 4
_FINE_OFFSETS = (np.arange(FINE_STEPS) - (FINE_STEPS - 1) / 2) / FINE_STEPS  # in the comb filter's steps
_LOG_PERIOD_STEP = math.log(PERIODS[1] / PERIODS[0])
_FINE_PERIODS = np.exp(np.log(PERIODS)[:, None] + _LOG_PERIOD_STEP * _FINE_OFFSETS)  # [period, fine step]


class OpeningBeat:
    def __init__(self, tempo: tuple[float, float], meter: Meter, first_note: float) -> None:
        """`tempo` is the usual range in BPM, and `first_note` is a time."""
        slow, fast = np.log(60 / np.array(tempo))
        middle = (slow + fast) / 2
        spread = (slow - fast) / RANGE_DEVIATIONS
        self._surprise = ((np.log(_FINE_PERIODS) - middle) / spread) ** 2 / 2  # the log odds against each
        self._repetition = Repetition(meter)
        self._comb_filter = CombFilter(tempo, trust=LONE_ACCENT_TRUST, beat_log_odds=LONE_BEAT_LOG_ODDS)
        self._comb_filter.begin_at(first_note, STARTS_ON_BEAT_CHANCE)
        self._next_look = first_note + LEAST_SECONDS_BETWEEN_LOOKS

    def add(self, accents: LoneAccents) -> Timeline:
        """Take in the next accents, and return the likeliest last beat, as position 0."""
        self._repetition.add(accents.rises)
        if accents.time >= self._next_look:
            self._next_look = accents.time + LEAST_SECONDS_BETWEEN_LOOKS
            self._favour_repeating_tempi()
        return self._comb_filter.add(accents)

    def _favour_repeating_tempi(self) -> None:
        fine_log_odds = self._repetition.at(_FINE_PERIODS) / CORRELATION_PER_LOG_ODDS - self._surprise
        log_odds = fine_log_odds.max(axis=1)
        self._comb_filter.set_tempo_costs(np.minimum(log_odds.max() - log_odds, MOST_TEMPO_COST))

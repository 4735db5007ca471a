"""Recognises an outside synthesiser by its timing: it is heard always the same time after a hit.

Its sound is not known, so it cannot be cancelled as the built-in sound is. A lag is the time from a hit to
an onset. A player who is with the band has lags that are close together, but only an echo has exact ones.
"""

import itertools
import math
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tempotui.music.band_events import Hit
from tempotui.music.notes import Note

LONGEST_ROUND_TRIP_SECONDS = 0.4
BAND_PAUSE_SECONDS = 3.0  # without a hit, after which the band begins afresh
UNHEARD_SECONDS = 1.2  # of hits without an onset, which show that the band is not heard
RECENT_HITS = 64

EXACT_LAG_SECONDS = 0.0045  # either side of a lag: as steady as a machine
CLOSE_LAG_SECONDS = 0.018  # either side of a lag: as steady as a good player
HUMAN_EXACT_SHARE = 0.45  # the most of a player's close lags that are also exact
# The band is recognised at the first of these standard deviations above that, and forgotten at the second.
RECOGNISED_DEVIATIONS = 4.0
FORGOTTEN_DEVIATIONS = 1.5
COUNT_IN_ONSETS = 4
FEW_ONSETS = 20  # enough to show echoes alone
MANY_ONSETS = 96  # enough to show echoes among the player's notes

# An attack this near a hit's echo is the band's. Soft attacks are heard late.
EARLY_ATTACK_SECONDS = 0.008
LATE_ATTACK_SECONDS = 0.016
NOTE_SPREAD_SECONDS = 0.06  # from a hit's echo, within which a note may be the band's
MISHEARD_SEMITONES = (-19, -12, 0, 12)  # from a note of the band's, at which it may be heard

# The times of the clicks that measure a round trip. They are uneven, so that one's echo fits no other.
CLICK_TIMES = tuple(itertools.accumulate((0.5, 0.45, 0.62, 0.5, 0.7, 0.43, 0.57, 0.66)))
LEAST_SHARE_OF_CLICKS = 0.75  # that must be heard


class _CommonLag(NamedTuple):
    deviations: float  # the standard deviations by which it is too exact for a player
    seconds: float


class HitEchoes:
    """Learns how late an outside synthesiser's notes reach the microphone, and knows them by that."""

    def __init__(self) -> None:
        self.delay: float | None = None  # seconds from a hit to its echo, if there are echoes
        self._are_absent = False  # The band has played unheard for a while, and no echo has shown since.
        self._hit_times: deque[float] = deque([-math.inf], maxlen=RECENT_HITS)
        self._unanswered_hit_times: list[float] = []  # since the last onset
        self._pitched_hits: deque[Hit] = deque(maxlen=RECENT_HITS)
        self._lags: deque[list[float]] = deque(maxlen=MANY_ONSETS)  # by onset, from each hit before it
        self._opening_lags: list[float] = []  # of the first onsets since the band began, from the last hit

    @property
    def are_heard(self) -> bool:
        """Whether the band reaches the microphone. A count-in shows that before the player covers it."""
        if self.delay is not None:
            return True
        if not COUNT_IN_ONSETS <= len(self._opening_lags) < FEW_ONSETS:
            return False
        count_in_lags = self._opening_lags[:COUNT_IN_ONSETS]
        return max(count_in_lags) - min(count_in_lags) < EXACT_LAG_SECONDS

    @property
    def may_come(self) -> bool:
        """Whether a synthesiser has played, and has not been found to be out of earshot."""
        return self.last_hit > -math.inf and not self._are_absent

    @property
    def last_hit(self) -> float:
        """The time of the band's latest hit."""
        return self._hit_times[-1]

    def add_hit(self, hit: Hit) -> None:
        """Add a note that the band has sent. Those that sound together count as one hit."""
        if not hit.is_drum:
            self._pitched_hits.append(hit)
        since_last_hit = hit.time - self.last_hit
        if since_last_hit > BAND_PAUSE_SECONDS:
            self._opening_lags = []
            self._unanswered_hit_times = []
        if abs(since_last_hit) <= EXACT_LAG_SECONDS:
            return
        self._hit_times.append(hit.time)
        unanswered = [*self._unanswered_hit_times[-MANY_ONSETS:], hit.time]
        self._unanswered_hit_times = unanswered
        if len(unanswered) >= COUNT_IN_ONSETS and hit.time - unanswered[0] > UNHEARD_SECONDS:
            self._are_absent = True

    def explain_note(self, note: Note) -> bool:
        """Say whether a note that was heard with its pitch may be the band's."""
        if not self.may_come or note.time >= self.last_hit + BAND_PAUSE_SECONDS:
            return False
        if not note.bands:  # It had no attack of the player's.
            return True
        if self.delay is None:
            shortest_lag = -NOTE_SPREAD_SECONDS
            longest_lag = LONGEST_ROUND_TRIP_SECONDS
        else:
            shortest_lag = self.delay - NOTE_SPREAD_SECONDS
            longest_lag = self.delay + NOTE_SPREAD_SECONDS
        hits = (hit for hit in self._pitched_hits if shortest_lag < note.time - hit.time < longest_lag)
        return any(note.pitch == hit.pitch + semitones for hit in hits for semitones in MISHEARD_SEMITONES)

    def explain_attack(self, onset: float) -> bool:
        """Learn from an attack at the time `onset`, and say whether it is the band's."""
        self._unanswered_hit_times = []
        lags = _lags_of(onset, self._hit_times)
        if not lags:
            return False
        self._lags.append(lags)
        if len(self._opening_lags) < FEW_ONSETS:
            self._opening_lags.append(min(lags))
        self._update_delay()
        if self.are_heard:
            self._are_absent = False
        if self.delay is None:
            return False
        return any(-EARLY_ATTACK_SECONDS <= lag - self.delay <= LATE_ATTACK_SECONDS for lag in lags)

    def _update_delay(self) -> None:
        lags = list(self._lags)
        common = max(_common_lag(lags[-MANY_ONSETS:]), _common_lag(lags[-FEW_ONSETS:]))
        least_deviations = RECOGNISED_DEVIATIONS if self.delay is None else FORGOTTEN_DEVIATIONS
        self.delay = common.seconds if common.deviations > least_deviations else None


def round_trip(clicks: Sequence[float], onsets: Sequence[float]) -> float | None:
    """Return the seconds from sending a click to hearing it, if most are heard. Other noises do no harm."""
    lags = np.array([lag for onset in onsets for lag in _lags_of(onset, clicks)])
    if not len(lags):
        return None
    delay = _middle_of_densest(lags)
    if _count_near(lags, delay, 2 * EXACT_LAG_SECONDS) < LEAST_SHARE_OF_CLICKS * len(clicks):
        return None
    return max(0.0, delay)


def _lags_of(onset: float, hit_times: Sequence[float]) -> list[float]:
    """Return an onset's lag from each hit of which it could be the echo."""
    lags = (onset - hit_time for hit_time in hit_times)
    return [lag for lag in lags if -CLOSE_LAG_SECONDS <= lag <= LONGEST_ROUND_TRIP_SECONDS]


def _common_lag(lags_by_onset: list[list[float]]) -> _CommonLag:
    """Find the commonest lag, and test its share of exact lags against a player's, as a binomial."""
    lags = np.concatenate(lags_by_onset)
    commonest = _middle_of_densest(lags)
    exact = _count_near(lags, commonest, EXACT_LAG_SECONDS)
    close = _count_near(lags, commonest, CLOSE_LAG_SECONDS)
    expected = HUMAN_EXACT_SHARE * close
    deviation = math.sqrt(HUMAN_EXACT_SHARE * (1 - HUMAN_EXACT_SHARE) * close)
    return _CommonLag((exact - expected) / deviation, commonest)


def _count_near(lags: NDArray[np.float64], lag: float, reach: float) -> int:
    return int(np.count_nonzero(np.abs(lags - lag) <= reach))


def _middle_of_densest(lags: NDArray[np.float64]) -> float:
    """Return the median of the largest cluster of exact lags."""
    lags = np.sort(lags)
    cluster_ends = np.searchsorted(lags, lags + 2 * EXACT_LAG_SECONDS, "right")
    cluster_sizes = cluster_ends - np.arange(len(lags))
    first = int(cluster_sizes.argmax())
    last = cluster_ends[first] - 1
    return float(lags[(first + last) // 2])

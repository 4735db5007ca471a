"""Tells playing from notes at random, so that the band does not settle for a guess at those.

The tracker's confidence cannot do it alone, since it is as low in the first bars of many a loose solo. So
each onset adds its log odds of being music, by its rhythm and by its pitches.
"""

import math
from collections import deque

from tempotui.music.notes import Onset
from tempotui.tracking.lock import AVERAGED_ONSETS

LEAST_LOG_ODDS = 1.0
LOWEST_LOG_ODDS = -15.0  # so that someone who has been noodling can still begin to play
SURE_CONFIDENCE = 0.85  # from which the tracker needs no other sign

# A rhythm repeats its gaps, and relates the others simply.
GAPS_KEPT = 2
SAME_GAP_LOG_RATIO = 0.08
SIMPLE_RATIOS = (1.5, 2, 3)
SAME_GAP_LOG_ODDS = 1.2
SIMPLE_GAP_LOG_ODDS = 0.2
ODD_GAP_LOG_ODDS = -0.6
# These are for gaps that are all as long as each other, as in counting or tapping.
EVEN_GAPS_LOG_ODDS = 2.8

# A tune moves mostly by steps and thirds. These are by the semitones of a move.
MOVE_LOG_ODDS = (-0.1, 1.2, 1.4, 0.9, 0.5, 0.1, -0.8, -0.4)
LEAP_LOG_ODDS = -1.2  # for any wider one
# An accompaniment stays on each chord for a while.
SAME_CHORD_SHARE = 0.7  # of the pitch classes of the smaller
SAME_CHORD_LOG_ODDS = 1.4
NEW_CHORD_LOG_ODDS = -0.3


class SignsOfMusic:
    """Listens until the band comes in."""

    def __init__(self) -> None:
        self.are_plain = False
        self._mean_confidence = 0.0
        self._log_odds = 0.0
        self._time: float | None = None
        self._gaps: deque[float] = deque(maxlen=GAPS_KEPT)
        self._pitches: list[int] = []

    def add(self, onset: Onset, confidence: float) -> None:
        """Take in an onset, and the tracker's confidence after it."""
        self._mean_confidence += (confidence - self._mean_confidence) / AVERAGED_ONSETS
        pitches = [note.pitch for note in onset.notes if note.pitch is not None and not note.is_drum]
        log_odds = _of_pitches(self._pitches, pitches)
        if self._time is not None:
            log_odds += self._of_gap(onset.time - self._time)
        self._time = onset.time
        self._pitches = pitches
        self._log_odds = max(LOWEST_LOG_ODDS, self._log_odds + log_odds)
        self.are_plain = self._log_odds > LEAST_LOG_ODDS or self._mean_confidence > SURE_CONFIDENCE

    def _of_gap(self, gap: float) -> float:
        log_ratios = [abs(math.log(gap / earlier)) for earlier in self._gaps]
        self._gaps.append(gap)
        if not log_ratios:
            return 0.0
        if max(log_ratios) < SAME_GAP_LOG_RATIO and len(log_ratios) == GAPS_KEPT:
            return EVEN_GAPS_LOG_ODDS
        if min(log_ratios) < SAME_GAP_LOG_RATIO:
            return SAME_GAP_LOG_ODDS
        is_simple = any(abs(log_ratios[-1] - math.log(ratio)) < SAME_GAP_LOG_RATIO for ratio in SIMPLE_RATIOS)
        return SIMPLE_GAP_LOG_ODDS if is_simple else ODD_GAP_LOG_ODDS


def _of_pitches(before: list[int], after: list[int]) -> float:
    if len(before) == len(after) == 1:
        move = abs(after[0] - before[0])
        return MOVE_LOG_ODDS[move] if move < len(MOVE_LOG_ODDS) else LEAP_LOG_ODDS
    old = {pitch % 12 for pitch in before}
    new = {pitch % 12 for pitch in after}
    smaller = min(len(old), len(new))
    if smaller < 2:
        return 0.0
    return SAME_CHORD_LOG_ODDS if len(old & new) >= SAME_CHORD_SHARE * smaller else NEW_CHORD_LOG_ODDS

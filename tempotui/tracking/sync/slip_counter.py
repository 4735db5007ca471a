"""Counts the whole beats that a leader gains or loses on a band that has not gone with them.

The sync filter's offset wraps round at half a beat, so afterwards they seem to be together again. A solo says
almost nothing of its bar line, and the only evidence is how often the belief has gone round. So each cell of
the grid carries the mean count of the paths that lead to it.
"""

import math
from collections.abc import Callable

import numpy as np

from tempotui.music.timeline import Sync
from tempotui.tracking.arrays import Floats, single
from tempotui.tracking.sync.sync_grid import INSISTING, OFFSETS, PULLING, PUSHING, STANCES, TEMPI

COUNTS_FROM_LEADING = 0.25  # With less chance of a lead, nobody is near to slipping.
# A lead is over when the player has been surely with the band for so many beats.
SETTLED_CONFIDENCE = 0.7
SETTLED_BEATS = 6
# Phrasing can pass for a lead that is shorter, or less sure.
LEAST_LED_BEATS = 20
LED_CHANCE = 0.65
SLIPPED_FROM = 0.75  # of a beat. A half is not enough, as the band would as often lose the form as find it.
FAR_BEATS = 0.15  # A path that goes from so far ahead to so far behind has gone round.
# Counting costs three more predictions a beat, so it waits for this chance that the player is so far off.
EDGE_BEATS = 0.35
LEAST_CHANCE_NEAR_EDGE = 0.01

_MEANS_IT = np.isin(np.arange(STANCES), (PUSHING, PULLING, INSISTING))[:, None]
_IS_AHEAD = OFFSETS > FAR_BEATS
_IS_BEHIND = OFFSETS < -FAR_BEATS
# These are the cells in which a path ends that has gained a beat, and those where one has lost a beat.
_GAINED = single((TEMPI > 0)[:, None, None] & _MEANS_IT & _IS_BEHIND)
_LOST = single((TEMPI < 0)[:, None, None] & _MEANS_IT & _IS_AHEAD)
_NEAR_EDGE = single(np.tile(abs(OFFSETS) > EDGE_BEATS, len(TEMPI) * STANCES))
_NEXT_TO_NOTHING = 1e-12


class SlipCounter:
    """Follows the sync filter through one lead at a time."""

    def __init__(self) -> None:
        self._by_cell: Floats | None = None  # until some paths may have gone round
        self._led_beats = 0
        self._settled_beats = 0
        self._is_counting = False

    def carry(self, belief: Floats, predicted: Floats, predict: Callable[[Floats], Floats]) -> None:
        """Go on to the next beat, as `predict` took the `belief` to the `predicted` one."""
        if not self._is_counting:
            return
        if self._by_cell is None:
            if belief.ravel().dot(_NEAR_EDGE) < LEAST_CHANCE_NEAR_EDGE:
                return
            self._by_cell = np.zeros_like(belief)
        carried = predict(self._by_cell * belief)
        gained = _GAINED * predict(belief * _IS_AHEAD)
        lost = _LOST * predict(belief * _IS_BEHIND)
        self._by_cell = (carried + gained - lost) / (predicted + _NEXT_TO_NOTHING)

    def slipped(self, belief: Floats, sync: Sync) -> int:
        """Take in a beat's result. At the end of a lead, return the beats by which the player is ahead."""
        is_leading = sync.leading > COUNTS_FROM_LEADING
        self._is_counting = self._is_counting or is_leading
        if not self._is_counting:
            return 0
        if sync.played and sync.leading - sync.ignoring > LED_CHANCE:
            self._led_beats += 1
        is_settled = not is_leading and sync.confidence > SETTLED_CONFIDENCE
        if sync.played:
            self._settled_beats = self._settled_beats + 1 if is_settled else 0
        if self._settled_beats < SETTLED_BEATS:
            return 0
        mean = 0.0
        if self._by_cell is not None and self._led_beats >= LEAST_LED_BEATS:
            mean = float((self._by_cell * belief).sum())
        self.forget()
        return math.trunc(mean + math.copysign(1 - SLIPPED_FROM, mean))

    def forget(self) -> None:
        """Start again from a player who has the band's count."""
        self._by_cell = None
        self._led_beats = 0
        self._settled_beats = 0
        self._is_counting = False

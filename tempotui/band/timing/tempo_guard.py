"""The limit on the band's tempo that makes a runaway impossible, whatever the tracker believes."""

import cmath
import math
from collections import deque

ONSETS_JUDGED = 16
LEAST_FIT = 0.7  # of those to a tempo beyond the limit, for the band to go there
LEAST_GAIN_IN_FIT = 0.3  # over their fit to the band's own tempo
DIVISIONS = (1, 2, 3, 4)  # of a beat


class TempoGuard:
    """Keeps the band near the tempo that it was given, until the notes are plainly at another.

    In a runaway the player is with the band, only early or late, so their notes go on fitting its tempo.
    """

    def __init__(self, period: float) -> None:
        self.given = period
        self._times: deque[float] = deque(maxlen=ONSETS_JUDGED)

    def add_onset(self, time: float) -> None:
        self._times.append(time)

    def limit(self, period: float, factor: float) -> float:
        """The nearest period that is within this factor of the given one."""
        return min(max(period, self.given / factor), self.given * factor)

    def reconsider(self, wanted: float, playing: float, factor: float) -> None:
        """Take a `wanted` period beyond the limit as given, if the player has left the one `playing`."""
        if wanted == self.limit(wanted, factor) or len(self._times) < ONSETS_JUDGED:
            return
        fit = self._fit(wanted)
        if fit > LEAST_FIT and fit > self._fit(playing) + LEAST_GAIN_IN_FIT:
            self.given = wanted

    def _fit(self, period: float) -> float:
        """How evenly the onsets fall on some division of the period, whatever their phase, from 0 to 1."""
        resultants = []
        for division in DIVISIONS:
            turn_a_second = 2j * math.pi * division / period
            resultants.append(abs(sum(cmath.exp(turn_a_second * time) for time in self._times)))
        return max(resultants) / ONSETS_JUDGED

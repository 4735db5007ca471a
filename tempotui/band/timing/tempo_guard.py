"""The limit on the band's tempo that makes a runaway impossible, whatever the tracker believes."""

import cmath
import math
from collections import deque

EVIDENCE = 16  # onsets
# How well they must fit a tempo beyond the limit, and how much better than the band's.
FITS = 0.7
FITS_BETTER = 0.3
DIVISIONS = (1, 2, 3, 4)


class TempoGuard:
    """Keeps the band near the tempo that it was given, until the notes are plainly at another.

    In a runaway the player is with the band, only early or late, so their notes go on fitting its tempo.
    """

    def __init__(self, period: float) -> None:
        self.given = period
        self._times: deque[float] = deque(maxlen=EVIDENCE)

    def add_onset(self, time: float) -> None:
        self._times.append(time)

    def limit(self, period: float, factor: float) -> float:
        """The nearest period that is within this factor of the given one."""
        return min(max(period, self.given / factor), self.given * factor)

    def reconsider(self, wanted: float, playing: float, factor: float) -> None:
        """Take a period beyond the limit as given, if the player has left the one that is playing."""
        if wanted != self.limit(wanted, factor) and len(self._times) == EVIDENCE:
            fit = self._fit(wanted)
            if fit > FITS and fit > self._fit(playing) + FITS_BETTER:
                self.given = wanted

    def _fit(self, period: float) -> float:
        """How evenly the onsets fall on some division of the period, whatever their phase, from 0 to 1."""
        turns = (2j * math.pi * division / period for division in DIVISIONS)
        return max(abs(sum(cmath.exp(turn * time) for time in self._times)) for turn in turns) / EVIDENCE

"""A few measurements of one thing, and whether they show more than chance would."""

import math
import statistics
from collections.abc import Iterable
from dataclasses import dataclass

FEWEST_SAMPLES = 8  # from which anything is concluded
STANDARD_ERRORS = 3.5  # A review makes a dozen comparisons, and an even player should pass them all.


@dataclass(frozen=True)
class Stats:
    count: int
    mean: float
    spread: float  # the standard deviation

    @property
    def error(self) -> float:
        """The standard error of the mean."""
        return self.spread / math.sqrt(self.count)

    def shows(self, least: float, other_error: float = 0.0) -> bool:
        """Whether the mean is at least this far from 0, and not by chance.

        `other_error` is the standard error of the zero itself, if that was measured too.
        """
        needed = STANDARD_ERRORS * (1 + 4 / self.count)  # roughly Student's allowance for a small sample
        chance = needed * math.hypot(self.error, other_error)
        return self.count >= FEWEST_SAMPLES and abs(self.mean) >= max(least, chance)


def stats_of(values: Iterable[float | None]) -> Stats | None:
    """The statistics of the values other than None, if there are two or more."""
    known = [value for value in values if value is not None]
    if len(known) < 2:
        return None
    mean = statistics.fmean(known)
    variance = sum((value - mean) ** 2 for value in known) / (len(known) - 1)
    return Stats(len(known), mean, math.sqrt(variance))

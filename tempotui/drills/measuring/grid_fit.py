"""How plainly some notes are in time with the band, whatever their rhythm, their swing or their lag.

It uses only the band's beat and no tracker, so a jam and its review find the same. The constants were chosen
on the corpus's fitted performers, against the same notes made uneven, too slow, or random.
"""

import math
import statistics
from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

# The places in a beat that a player may be aiming at: quarters, eighths from straight to dotted, triplets
# and sixteenths.
GRIDS = (
    (0.0,),
    (0.0, 0.5),
    (0.0, 0.58),
    (0.0, 2 / 3),
    (0.0, 0.75),
    (0.0, 1 / 3, 2 / 3),
    (0.0, 0.25, 0.5, 0.75),
)
LAGS_SECONDS = sorted((ms / 1000 for ms in range(-40, 81, 10)), key=abs)  # Players lay back more than push.
LEEWAY_SECONDS = 0.05  # on either side of a place
MOST_LEEWAY_SHARE = 0.3  # of the way to the next place
SAME_STROKE_SECONDS = 0.07  # The later notes of a strum or a flam are passed over.
FEWEST_STROKES = 3


class GridFit(NamedTuple):
    mark: float  # near 1 if every note is in its place, and near 0 for notes at random
    lateness: float  # the mean, in seconds
    spread: float  # the standard deviation, in seconds


class _Trial(NamedTuple):
    mark: float
    places: Sequence[float]
    lag: float  # beats


def fit_to_grid(positions: Sequence[float], period: float) -> GridFit | None:
    """Fit notes at these rising positions to the grid that suits them best. None if they are too few."""
    strokes = _strokes(positions, period)
    if len(strokes) < FEWEST_STROKES:
        return None
    within_beat = sorted(position % 1 for position in strokes)
    trials = [_best_lag(within_beat, places, period) for places in GRIDS]
    mark = max(trial.mark for trial in trials)
    fits = (_measured(within_beat, trial, period) for trial in trials if math.isclose(trial.mark, mark))
    return min(fits, key=lambda fit: fit.spread)


def _strokes(positions: Sequence[float], period: float) -> list[float]:
    strokes: list[float] = []
    for position in positions:
        if not strokes or (position - strokes[-1]) * period > SAME_STROKE_SECONDS:
            strokes.append(position)
    return strokes


def _best_lag(within_beat: Sequence[float], places: Sequence[float], period: float) -> _Trial:
    """Mark a grid by the share of the notes that are on it, beyond what luck would put there."""
    narrowest = min(later - earlier for earlier, later in pairwise((*places, 1)))
    leeway = min(LEEWAY_SECONDS / period, MOST_LEEWAY_SHARE * narrowest)
    three_beats = [beat + within for beat in (-1, 0, 1) for within in within_beat]

    def notes_on_grid(lag: float) -> int:
        return sum(
            bisect_right(three_beats, place + lag + leeway) - bisect_left(three_beats, place + lag - leeway)
            for place in places
        )

    lag = max((seconds / period for seconds in LAGS_SECONDS), key=notes_on_grid)
    chance = 2 * leeway * len(places)
    standard_error = math.sqrt(chance * (1 - chance) / len(within_beat))
    share = notes_on_grid(lag) / len(within_beat)
    return _Trial((share - chance - standard_error) / (1 - chance), places, lag)


def _measured(within_beat: Sequence[float], trial: _Trial, period: float) -> GridFit:
    latenesses = []
    for within in within_beat:
        error = min((math.remainder(within - trial.lag - place, 1) for place in trial.places), key=abs)
        latenesses.append((trial.lag + error) * period)
    mean = statistics.fmean(latenesses)
    variance = statistics.fmean((lateness - mean) ** 2 for lateness in latenesses)
    return GridFit(trial.mark, mean, math.sqrt(variance))

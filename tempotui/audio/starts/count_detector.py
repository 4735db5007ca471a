"""Hears a count: claps, snaps, muted strums or spoken numbers that come evenly."""

import statistics
from collections import deque
from collections.abc import Sequence
from typing import NamedTuple

from tempotui.audio.pitch.pitch_spectrum import PITCH_FRAME_SECONDS
from tempotui.audio.starts.source_network import COUNT_LAG
from tempotui.music.notes import Count

LEAST_STROKE_CHANCE = 0.1  # at which a peak in the network's output is a stroke
LEAST_MEAN_CHANCE = 0.8  # of the strokes of a count, less half those of any that come between them
SAME_STROKE_SECONDS = 0.18  # Peaks that are closer together than this are one stroke.
SHORTEST_PERIOD = 0.26  # seconds
LONGEST_PERIOD = 1.4  # seconds
UNEVEN_SHARE = 0.05  # of the period, by which a stroke may miss a line through them all
UNEVEN_SECONDS = 0.06  # that it may miss by as well, since a vowel follows some consonants later than others
FEWEST_STROKES = 3  # as for a waltz
MOST_STROKES = 5  # since no bar has more beats
RECENT_STROKES = 12


class CountStroke(NamedTuple):
    time: float
    chance: float


class _EvenBeats(NamedTuple):
    """The steady beat that best fits some strokes."""

    period: float
    first_time: float


class CountDetector:
    """Finds strokes in the source network's output, and a count among the strokes."""

    def __init__(self) -> None:
        self._strokes: deque[CountStroke] = deque(maxlen=RECENT_STROKES)
        self._peak: list[CountStroke] = []  # each frame of the stroke that is under way

    def is_counting(self, now: float) -> bool:
        """Whether the next stroke may be the one that brings the band in."""
        return len(self._strokes) > 1 and now < self._strokes[-2].time + 2 * LONGEST_PERIOD

    def add(self, time: float, chance: float, now: float) -> Count | None:
        """Add the chance of a stroke in the frame that ended at `time`, and return any count that it ends.

        The count is stamped as known at `now`.
        """
        # A peak goes on until it has fallen to half of its height.
        half_height = max((frame.chance / 2 for frame in self._peak), default=0.0)
        if chance > max(LEAST_STROKE_CHANCE, half_height):
            self._peak.append(CountStroke(time - (COUNT_LAG + 0.5) * PITCH_FRAME_SECONDS, chance))
            return None
        if not self._peak:
            return None
        times, chances = zip(*self._peak, strict=True)
        self._peak = []
        self._add_stroke(CountStroke(statistics.fmean(times, weights=chances), max(chances)))
        return self._best_count(now)

    def _add_stroke(self, stroke: CountStroke) -> None:
        """Add a stroke, or merge it with the last, since a word that begins softly may give two peaks."""
        if self._strokes and stroke.time - self._strokes[-1].time < SAME_STROKE_SECONDS:
            last = self._strokes.pop()
            time = statistics.fmean([last.time, stroke.time], weights=[last.chance**2, stroke.chance**2])
            stroke = CountStroke(time, max(last.chance, stroke.chance))
        self._strokes.append(stroke)

    def _best_count(self, now: float) -> Count | None:
        """Return the likeliest count that ends with the latest stroke, if it is likely enough."""
        runs = [self._run_through(before) for before in list(self._strokes)[:-1]]
        run = max(runs, key=self._evidence, default=[])
        if len(run) < FEWEST_STROKES or self._evidence(run) < LEAST_MEAN_CHANCE * len(run):
            return None
        beats = _fit_beats(run)
        next_beat_time = beats.first_time + len(run) * beats.period
        return Count(now, len(run), round(beats.period, 6), round(next_beat_time - now, 6))

    def _run_through(self, before: CountStroke) -> list[CountStroke]:
        """Return the even strokes that end with this one and the latest, oldest first."""
        latest = self._strokes[-1]
        if not SHORTEST_PERIOD < latest.time - before.time < LONGEST_PERIOD:
            return []
        run = [before, latest]
        while len(run) < MOST_STROKES:
            earlier = (stroke for stroke in self._strokes if stroke.time < run[0].time)
            fitting = [stroke for stroke in earlier if _is_even([stroke, *run])]
            if not fitting:
                break
            run.insert(0, max(fitting, key=lambda stroke: stroke.chance))
        return run

    def _evidence(self, run: Sequence[CountStroke]) -> float:
        """Sum the chances of a run's strokes, less half those of any strokes that come between them."""
        if not run:
            return 0.0
        between = (stroke for stroke in self._strokes if stroke.time > run[0].time and stroke not in run)
        return sum(stroke.chance for stroke in run) - sum(stroke.chance for stroke in between) / 2


def _fit_beats(run: Sequence[CountStroke]) -> _EvenBeats:
    line = statistics.linear_regression(range(len(run)), [stroke.time for stroke in run])
    return _EvenBeats(period=line.slope, first_time=line.intercept)


def _is_even(run: Sequence[CountStroke]) -> bool:
    period, first_time = _fit_beats(run)
    misses = (abs(stroke.time - first_time - number * period) for number, stroke in enumerate(run))
    return max(misses) < UNEVEN_SHARE * period + UNEVEN_SECONDS

"""How each metric of a series moves from day to day, in figures and in words."""

import statistics
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from tempotui.drills.ladder import Ladder
from tempotui.music import words
from tempotui.music.choices.drill import Scale
from tempotui.review.figures.progress import Summary
from tempotui.review.history.practice_history import Series, best_clean_bpm

MOST_DAYS_AT_AN_END = 5  # of a trend, which are pooled so that one odd day does not decide it
FEWEST_CHANGES = 4  # in a day, for the share that was met to mean anything
SCORE_KEY = "score"


class Direction(StrEnum):
    BETTER = "better"
    SAME = "same"
    WORSE = "worse"


class Metric(NamedTuple):
    key: str  # as the JSON has it
    title: str
    unit: str
    of_day: Callable[[Sequence[Summary]], float | None]
    gain: str = "Better"  # the word for a change for the better
    loss: str = "Worse"
    least_change: float = 0.05  # the share of the first value from which a change is more than chance
    is_better_lower: bool = False


class Point(NamedTuple):
    day: int
    value: float


@dataclass(frozen=True)
class Trend:
    metric: Metric
    points: tuple[Point, ...]  # oldest first; there is at least one
    tempi: tuple[int, int] | None = None  # the slowest and fastest BPM, if only similar ones are compared

    @property
    def title(self) -> str:
        return f"{self.metric.title} at {words.span(*self.tempi)} BPM" if self.tempi else self.metric.title

    @property
    def ends(self) -> tuple[float, float]:
        """The usual value on the first few days, and on the last few."""
        values = [point.value for point in self.points]
        days = max(1, min(MOST_DAYS_AT_AN_END, len(values) // 3))
        return statistics.median_low(values[:days]), statistics.median_low(values[-days:])

    @property
    def direction(self) -> Direction | None:
        """There is none until the second day. Nor have minutes one, since more are not always better."""
        if len(self.points) < 2 or self.metric is MINUTES:
            return None
        first, last = self.ends
        if abs(last - first) <= self.metric.least_change * abs(first):
            return Direction.SAME
        return Direction.BETTER if (last < first) == self.metric.is_better_lower else Direction.WORSE

    @property
    def sentence(self) -> str:
        metric = self.metric
        if metric is MINUTES:
            total = sum(point.value for point in self.points)
            return f"{duration(total)} on {words.counted(len(self.points), 'day')}"
        first, last = self.ends
        if self.direction is None:
            return f"{last:g} {metric.unit}, on one day so far"
        if self.direction is Direction.SAME:
            return f"Holding at about {last:g} {metric.unit}"
        word = metric.gain if self.direction is Direction.BETTER else metric.loss
        return f"{word}: from {first:g} to {last:g} {metric.unit}"


def duration(minutes: float) -> str:
    """Such as "12 min" or "3 h 05". Any playing at all is a minute."""
    whole = max(1, round(minutes)) if minutes > 0 else 0
    return f"{whole} min" if whole < 120 else f"{whole // 60} h {whole % 60:02}"


def _minutes(takes: Sequence[Summary]) -> float:
    return round(sum(take.seconds for take in takes) / 60, 2)


def _usual_spread_ms(takes: Sequence[Summary]) -> float | None:
    spreads = [take.spread for take in takes if take.spread is not None]
    return words.ms(statistics.median(spreads)) if spreads else None


def _percent_met(takes: Sequence[Summary]) -> float | None:
    changes = sum(take.changes for take in takes)
    met = sum(take.changes_met for take in takes)
    return round(100 * met / changes) if changes >= FEWEST_CHANGES else None


MINUTES = Metric("minutes", "Minutes", "min", _minutes)
CLEAN_TEMPO = Metric("clean_tempo", "Best clean tempo", "BPM", best_clean_bpm, "Faster", "Slower", 0.02)
EVENNESS = Metric(
    "evenness", "Evenness", "ms off", _usual_spread_ms, "More even", "Less even", 0.1, is_better_lower=True
)
CHANGES_MET = Metric("changes_met", "Changes met", "%", _percent_met, "More", "Fewer", 0.1)


def _score_metric(scale: Scale) -> Metric:
    def best(takes: Sequence[Summary]) -> float | None:
        scores = [take.score for take in takes if take.score is not None]
        return scale.best_of(scores) if scores else None

    return Metric(SCORE_KEY, "Best score", scale.unit, best, is_better_lower=scale.best_of((0, 1)) == 0)


def trends(series: Series) -> list[Trend]:
    """A trend for each metric that the series has, with the most telling first."""
    return [trend for found in trends_by_tempo(series) for trend in found[:1]]


def trends_by_tempo(series: Series) -> Iterator[list[Trend]]:
    """For each metric, its trend at each tempo. The first is at the latest that was played on two days."""
    scale = series.subject.material.scale
    groups = series.by_tempo()
    if scale and scale != Ladder.scale:  # A ladder's score is its best clean tempo.
        yield _at_each_tempo(_score_metric(scale), groups)
    yield _at_any_tempo(CLEAN_TEMPO, series)
    yield _at_each_tempo(EVENNESS, groups)
    yield _at_each_tempo(CHANGES_MET, groups)
    yield _at_any_tempo(MINUTES, series)


def why_not_clean(series: Series) -> str:
    """What to say in place of the best clean tempo, until there is one."""
    flaws = series.takes[-1].summary.flaws
    return f"None yet. Last take: {flaws}" if flaws else "None yet"


def _at_any_tempo(metric: Metric, series: Series) -> list[Trend]:
    points = _points(metric, series)
    return [Trend(metric, points)] if points else []


def _at_each_tempo(metric: Metric, groups: Sequence[Series]) -> list[Trend]:
    found = []
    for group in groups:
        if points := _points(metric, group):
            tempi = [round(take.summary.bpm) for take in group.takes]
            found.append(Trend(metric, points, (min(tempi), max(tempi))))
    return sorted(found, key=lambda trend: len(trend.points) < 2)


def _points(metric: Metric, series: Series) -> tuple[Point, ...]:
    values = {day: metric.of_day(takes) for day, takes in series.by_day().items()}
    return tuple(Point(day, value) for day, value in values.items() if value is not None)

"""A take in a few figures, and how those move from week to week."""

import statistics
from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from tempotui.review.figures.remarks import is_readable
from tempotui.review.figures.tempo_drift import LINE
from tempotui.review.take_review import Review


@dataclass(frozen=True)
class Summary:
    seconds: float
    bpm: float
    spread: float | None = None  # seconds, against the player's own pulse
    wander: float | None = None  # the standard deviation of the bars' tempi, as a share of their mean


@dataclass(frozen=True)
class Week:
    takes: int
    seconds: float
    spread: float | None  # the median take's
    wander: float | None


def summarise(review: Review) -> Summary:
    attacks, own = review.sheet.attacks, review.timing.own
    seconds = attacks[-1].time - attacks[0].time
    tempi = [bar.bpm for bar in review.sheet.bars[:-1] if bar.trusted]
    if not (own and len(tempi) >= LINE and is_readable(review.sheet)):
        return Summary(seconds, review.bpm)
    return Summary(seconds, review.bpm, own.spread, statistics.stdev(tempi) / statistics.fmean(tempi))


def week_of(takes: Sequence[Summary]) -> Week:
    spread, wander = _median(take.spread for take in takes), _median(take.wander for take in takes)
    return Week(len(takes), sum(take.seconds for take in takes), spread, wander)


def _median(values: Iterable[float | None]) -> float | None:
    known = [value for value in values if value is not None]
    return statistics.median(known) if known else None

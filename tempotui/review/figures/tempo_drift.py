"""How the tempo moved: as a curve, and chorus by chorus. Changes are shares: 0.04 is 4 % faster."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from tempotui.music.harmony.form import LINE_BARS
from tempotui.music.written.hesitations import without_hesitations
from tempotui.music.written.sheet import Bar, Sheet

# These are the least changes of each kind that are worth a word.
LEAST_RECURRING_CHANGE = 0.015
LEAST_OVERALL_CHANGE = 0.03
LEAST_PASSING_CHANGE = 0.04

LEAST_SHARE_WITHOUT_TREND = 0.7  # of a recurring change, which must show against all the other bars too
LEAST_SHARE_ON_A_SIDE = 0.5  # of a recurring change, which must show both going into it and coming out
LEAST_LASTING_SHARE = 0.5  # of a change over the take, which its last two bars must still show
MOST_DOUBTFUL_SHARE = 0.1  # of all bars, for any change to be believed
MOST_LOG_TEMPO_SPREAD = 0.05  # of the bars on each side of a comparison, for it to be believed
LEAST_AXIS_SHARE = 0.08  # of the tempo, which an axis spans so that a steady take looks steady

Curve = Sequence[tuple[float, float]]  # position and BPM


@dataclass(frozen=True)
class Stretch:
    """The tempo of some bars, and its change from that of some others."""

    first: int  # bar
    last: int
    bpm: float
    change: float
    bars: tuple[int, ...] = ()  # the numbers of those that were measured
    against: tuple[int, ...] = ()  # and of those that they were compared with


@dataclass(frozen=True)
class Drift:
    chorus_bars: int
    choruses: Mapping[int, Stretch]  # by their numbers, each against the first
    overall: Stretch | None  # the closing bars against the opening ones, if they differ
    recurring: Stretch | None  # bars of a chorus that differ from the rest in every chorus
    passing: Stretch | None  # one line that differs from those around it
    opening_bpm: float | None  # that of the first line that can be trusted


class _ChorusPlace(NamedTuple):
    """Both count from 1."""

    chorus: int
    bar: int


def measure_drift(bars: Sequence[Bar], chorus_bars: int, has_band: bool = False) -> Drift:
    """A take that `has_band` has its count borne out by that, even through the bars that are in doubt."""
    # The last bar is seldom played out, and often slows on purpose.
    trusted = [bar for bar in bars[:-1] if bar.trusted and bar.number >= 1]
    by_chorus: dict[int, list[Bar]] = defaultdict(list)
    for bar in trusted:
        if place := _place_of(bar, chorus_bars):
            by_chorus[place.chorus].append(bar)
    choruses = {number: chorus for number, chorus in by_chorus.items() if len(chorus) >= LINE_BARS}
    whole = [chorus for chorus in choruses.values() if len(chorus) >= chorus_bars - 1]

    recurring = _recurring(whole, chorus_bars, trusted) if len(whole) >= 2 else None
    # A change that comes round in each chorus is no change over the take.
    others = [bar for bar in trusted if not (recurring and _is_in_span(bar, recurring, chorus_bars))]
    has_two_lines = len(others) >= 2 * LINE_BARS
    overall = _overall(others[:LINE_BARS], others[-LINE_BARS:], bars) if has_two_lines else None
    first_chorus = next(iter(choruses.values()), [])
    doubtful = [bar for bar in bars if bar.doubtful]
    believed = bars if has_band or len(doubtful) < MOST_DOUBTFUL_SHARE * len(bars) else ()
    return Drift(
        chorus_bars,
        choruses={number: _compared(chorus, first_chorus) for number, chorus in choruses.items()},
        overall=_if_believable(overall, believed),
        recurring=_if_believable(recurring, believed),
        passing=None if recurring else _if_believable(_passing(trusted), believed),
        opening_bpm=tempo_of(others[:LINE_BARS]) if others else None,
    )


def _place_of(bar: Bar, chorus_bars: int) -> _ChorusPlace | None:
    """Its place in the chart, or with no chart in a count from bar one. An intro or an ending has none."""
    if bar.chorus:
        return _ChorusPlace(bar.chorus, bar.chart_bar) if bar.chart_bar else None
    choruses_gone, bars_gone = divmod(bar.number - 1, chorus_bars)
    return _ChorusPlace(choruses_gone + 1, bars_gone + 1)


def _is_in_span(bar: Bar, span: Stretch, chorus_bars: int) -> bool:
    place = _place_of(bar, chorus_bars)
    return place is not None and span.first <= place.bar <= span.last


def tempo_of(bars: Sequence[Bar]) -> float:
    """The tempo of some bars taken together, in beats a minute."""
    return len(bars) / sum(1 / bar.bpm for bar in bars)


def _compared(bars: Sequence[Bar], against: Sequence[Bar]) -> Stretch:
    numbers = tuple(bar.number for bar in bars)
    other_numbers = tuple(bar.number for bar in against)
    bpm = tempo_of(bars)
    return Stretch(numbers[0], numbers[-1], bpm, bpm / tempo_of(against) - 1, numbers, other_numbers)


def _if_believable(change: Stretch | None, bars: Sequence[Bar]) -> Stretch | None:
    """Drop a change where the reading wavers, as it is then as likely to be the reading's as the player's."""
    if not (change and bars):
        return None
    for side in (change.bars, change.against):
        log_tempi = [math.log(bar.bpm) for bar in bars if bar.number in side]
        if statistics.pstdev(log_tempi) >= MOST_LOG_TEMPO_SPREAD:
            return None
    return change


def _overall(opening: Sequence[Bar], closing: Sequence[Bar], bars: Sequence[Bar]) -> Stretch | None:
    """The change from the first trusted bars to the last, if it lasted and those show how the take ended."""
    overall = _compared(closing, opening)
    if abs(overall.change) < LEAST_OVERALL_CHANGE:
        return None
    at_the_end = _compared(closing[LINE_BARS // 2 :], opening)
    has_lasted = at_the_end.change / overall.change >= LEAST_LASTING_SHARE
    later_doubts = [bar for bar in bars if bar.doubtful and bar.number > overall.first]
    return overall if has_lasted and len(later_doubts) <= LINE_BARS else None


def _recurring(choruses: Sequence[Sequence[Bar]], length: int, trusted: Sequence[Bar]) -> Stretch | None:
    """Find the two or four bars that stand out in every chorus, from the bars both before and after them.

    So a tempo that changed once, or that drifts, has none.
    """
    found = []
    for span in _spans_of_chorus(length):
        bare = Stretch(span.start + 1, span.stop, 0.0, 0.0)
        insides = [[bar for bar in chorus if _is_in_span(bar, bare, length)] for chorus in choruses]
        outside = [bar for bar in trusted if not _is_in_span(bar, bare, length)]
        changes = [_change_from_both_sides(inside, outside) for inside in insides]
        mean = statistics.fmean(changes)
        weakest = min(change * math.copysign(1, mean) for change in changes)
        if weakest >= max(LEAST_RECURRING_CHANGE, abs(mean) / 2):
            measured = _compared([bar for inside in insides for bar in inside], outside)
            found.append(replace(measured, first=bare.first, last=bare.last, change=mean))
    if not found:
        return None
    best = max(found, key=lambda stretch: stretch.change**2 * len(stretch.bars))
    other_bpm = tempo_of([bar for bar in trusted if bar.number in best.against])
    return best if (best.bpm / other_bpm - 1) / best.change >= LEAST_SHARE_WITHOUT_TREND else None


def _change_from_both_sides(bars: Sequence[Bar], others: Sequence[Bar]) -> float:
    """The mean change of some bars from as many `others` on each side, or 0 if those disagree."""
    if not bars:
        return 0.0
    before = [bar for bar in others if bar.number < bars[0].number][-len(bars) :]
    after = [bar for bar in others if bar.number > bars[-1].number][: len(bars)]
    # These are medians, because the smoothed pulse blurs a change into the bars on both sides of it.
    tempo = statistics.median(bar.bpm for bar in bars)
    changes = [tempo / statistics.median(bar.bpm for bar in side) - 1 for side in (before, after) if side]
    mean = statistics.fmean(changes or [0.0])
    return mean if all(change * mean >= LEAST_SHARE_ON_A_SIDE * mean**2 for change in changes) else 0.0


def _spans_of_chorus(length: int) -> Iterator[range]:
    """The pairs and lines of bars, counting from 0, that may be compared with the rest of a chorus."""
    for size in (2, LINE_BARS):
        for first in range(0, length - size + 1, size):
            # A first half is left out, since the second half makes the same comparison.
            if first > 0 or 2 * size < length:
                yield range(first, first + size)


def _passing(bars: Sequence[Bar]) -> Stretch | None:
    """Find the line that is furthest above, or below, both the line before it and the line after."""
    found = []
    for first in range(LINE_BARS, len(bars) - 2 * LINE_BARS + 1):
        end = first + LINE_BARS
        if bars[end - 1].number - bars[first].number >= LINE_BARS:  # Some of its bars cannot be trusted.
            continue
        from_before = _compared(bars[first:end], bars[first - LINE_BARS : first])
        from_after = _compared(bars[first:end], bars[end : end + LINE_BARS])
        lesser = min(from_before, from_after, key=_size)
        if from_before.change * from_after.change > 0 and _size(lesser) >= LEAST_PASSING_CHANGE:
            found.append(lesser)
    return max(found, key=_size, default=None)


def _size(stretch: Stretch) -> float:
    return abs(stretch.change)


def tempo_curve(sheet: Sheet) -> Curve:
    """The tempo at each beat, over the bar around it. A hesitation is no change of tempo."""
    pulse = without_hesitations(sheet.pulse, sheet.hesitations)
    reach = sheet.meter.beats / 2
    first = pulse.positions[0]
    last = pulse.positions[-1]
    return [(beat, pulse.bpm(max(first, beat - reach), min(last, beat + reach))) for beat in pulse.positions]


def tempo_range(tempi: Iterable[float]) -> tuple[float, float]:
    """The bottom and top of an axis on which to draw these tempi."""
    ranked = sorted(tempi)
    low = ranked[0]
    high = ranked[-1]
    margin = max(0.0, LEAST_AXIS_SHARE * high - (high - low)) / 2
    return low - margin, high + margin

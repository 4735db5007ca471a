"""How the tempo moved: as a curve, and chorus by chorus. Changes are shares: 0.04 is 4 % faster."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from tempotui.music.harmony.form import LINE_BARS
from tempotui.music.written.hesitations import without_hesitations
from tempotui.music.written.sheet import Bar, Sheet

# These are the least changes of each kind that are worth a word.
LEAST_RECURRING_CHANGE = 0.015
LEAST_OVERALL_CHANGE = 0.03
LEAST_PASSING_CHANGE = 0.04

LEAST_SHARE_WITHOUT_TREND = 0.7  # of a recurring change, which must show without allowing for steady drift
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
    choruses: tuple[Stretch, ...]  # each against the first
    overall: Stretch | None  # the closing bars against the opening ones, if they differ
    recurring: Stretch | None  # bars of a chorus that differ from the rest in every chorus
    passing: Stretch | None  # one line that differs from those around it


def measure_drift(bars: Sequence[Bar], chorus_bars: int) -> Drift:
    # The last bar is seldom played out, and often slows on purpose.
    trusted = [bar for bar in bars[:-1] if bar.trusted and bar.number >= 1]
    by_chorus: dict[int, list[Bar]] = defaultdict(list)
    for bar in trusted:
        by_chorus[(bar.number - 1) // chorus_bars].append(bar)
    choruses = [chorus for chorus in by_chorus.values() if len(chorus) >= LINE_BARS]
    whole = [chorus for chorus in choruses if len(chorus) >= chorus_bars - 1]

    recurring = _recurring(whole, chorus_bars) if len(whole) >= 2 else None
    if recurring:
        # Whole choruses are compared, so that the recurring change is not taken for an overall one.
        overall = _overall(opening=whole[0], closing=whole[-1])
        passing = None
    else:
        has_two_lines = len(trusted) >= 2 * LINE_BARS
        overall = _overall(trusted[:LINE_BARS], trusted[-LINE_BARS:]) if has_two_lines else None
        passing = _passing(trusted)
    return Drift(
        chorus_bars,
        choruses=tuple(_compared(chorus, choruses[0]) for chorus in choruses),
        overall=_if_believable(overall, bars),
        recurring=_if_believable(recurring, bars),
        passing=_if_believable(passing, bars),
    )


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
    if not change:
        return None
    doubtful = [bar for bar in bars if bar.doubtful]
    if len(doubtful) >= MOST_DOUBTFUL_SHARE * len(bars):
        return None
    for side in (change.bars, change.against):
        log_tempi = [math.log(bar.bpm) for bar in bars if bar.number in side]
        if statistics.pstdev(log_tempi) >= MOST_LOG_TEMPO_SPREAD:
            return None
    return change


def _overall(opening: Sequence[Bar], closing: Sequence[Bar]) -> Stretch | None:
    overall = _compared(closing, opening)
    return overall if abs(overall.change) >= LEAST_OVERALL_CHANGE else None


def _recurring(choruses: Sequence[Sequence[Bar]], length: int) -> Stretch | None:
    """Find the two or four bars that stand out in every chorus, beyond any steady drift through the take."""
    starts = [(chorus[0].number - 1) // length * length for chorus in choruses]
    log_tempi = [math.log(tempo_of(chorus)) for chorus in choruses]
    trend = statistics.linear_regression(starts, log_tempi).slope  # in log tempo, for each bar

    def is_in(span: range, bar: Bar) -> bool:
        return (bar.number - 1) % length in span

    def level(bars: Iterable[Bar]) -> float:
        # It is a median because the smoothed pulse blurs a change into the bars on both sides of it.
        return statistics.median(math.log(bar.bpm) - trend * bar.number for bar in bars)

    def log_change(span: range, chorus: Sequence[Bar]) -> float:
        inside = level(bar for bar in chorus if is_in(span, bar))
        outside = level(bar for bar in chorus if not is_in(span, bar))
        return inside - outside

    def variance_explained(span: range) -> float:
        return statistics.fmean(changes[span]) ** 2 * len(span) * (length - len(span))

    changes = {span: [log_change(span, chorus) for chorus in choruses] for span in _spans_of_chorus(length)}
    span = max(changes, key=variance_explained)
    mean = statistics.fmean(changes[span])
    weakest = min(change * math.copysign(1, mean) for change in changes[span])
    if weakest < max(LEAST_RECURRING_CHANGE, abs(mean) / 2):
        return None
    bars = [bar for chorus in choruses for bar in chorus]
    inside = [bar for bar in bars if is_in(span, bar)]
    outside = [bar for bar in bars if not is_in(span, bar)]
    as_played = _compared(inside, outside)
    if as_played.change / mean < LEAST_SHARE_WITHOUT_TREND:
        return None
    return replace(as_played, first=span.start + 1, last=span.stop, change=math.expm1(mean))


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

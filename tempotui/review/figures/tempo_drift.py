"""How the tempo moved: as a curve, and chorus by chorus. Changes are shares: 0.04 is 4 % faster."""

import math
import statistics
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from tempotui.music.written.sheet import LINE_BARS, Bar, Sheet

RECURRING, OVERALL, PASSING = 0.015, 0.03, 0.04  # the least changes of each kind that are worth a word
MOST_DOUBT, RAGGED = 0.1, 0.05  # a share of all bars; and the spread of the tempi of those that are compared
LEAST_RANGE = 0.08  # of the tempo: a steady take should look steady

Curve = Sequence[tuple[float, float]]  # position and BPM


@dataclass(frozen=True)
class Stretch:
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
    groups: dict[int, list[Bar]] = defaultdict(list)
    for bar in trusted:
        groups[(bar.number - 1) // chorus_bars].append(bar)
    choruses = [group for group in groups.values() if len(group) >= LINE_BARS]
    whole = [group for group in choruses if len(group) >= chorus_bars - 1]
    recurring = _recurring(whole, chorus_bars) if len(whole) >= 2 else None
    overall = None
    if len(trusted) >= 2 * LINE_BARS:
        opening, closing = (whole[0], whole[-1]) if recurring else (trusted[:LINE_BARS], trusted[-LINE_BARS:])
        overall = stretch(closing, opening)
    overall = overall if overall and abs(overall.change) >= OVERALL else None
    changes = overall, recurring, None if recurring else _passing(trusted)
    return Drift(
        chorus_bars,
        tuple(stretch(chorus, choruses[0]) for chorus in choruses),
        *(change if change and _is_plain(change, bars) else None for change in changes),
    )


def _is_plain(change: Stretch, bars: Sequence[Bar]) -> bool:
    """Where the reading wavers, a change of tempo is as likely to be its own as the player's."""
    sides = (
        [math.log(bar.bpm) for bar in bars if bar.number in side] for side in (change.bars, change.against)
    )
    return (
        sum(bar.doubtful for bar in bars) < MOST_DOUBT * len(bars)
        and max(map(statistics.pstdev, sides)) < RAGGED
    )


def tempo_of(bars: Sequence[Bar]) -> float:
    return len(bars) / sum(1 / bar.bpm for bar in bars)


def stretch(bars: Sequence[Bar], against: Sequence[Bar]) -> Stretch:
    numbers, others = (tuple(bar.number for bar in some) for some in (bars, against))
    return Stretch(
        numbers[0], numbers[-1], tempo_of(bars), tempo_of(bars) / tempo_of(against) - 1, numbers, others
    )


def _recurring(choruses: Sequence[Sequence[Bar]], length: int) -> Stretch | None:
    """The two or four bars that stand out most, beyond any steady drift from chorus to chorus."""
    starts = [(chorus[0].number - 1) // length * length for chorus in choruses]
    trend = statistics.linear_regression(starts, [math.log(tempo_of(chorus)) for chorus in choruses]).slope

    def changes(span: range) -> Iterator[float]:
        for chorus in choruses:
            levels: dict[bool, list[float]] = defaultdict(list)
            for bar in chorus:
                levels[(bar.number - 1) % length in span].append(math.log(bar.bpm) - trend * bar.number)
            # Medians, because the smoothed pulse blurs a change into the bars on both sides of it.
            yield statistics.median(levels[True]) - statistics.median(levels[False])

    # Bars are compared with more bars than themselves or, in eight, the second half with the first.
    spans = [
        range(n, n + size)
        for size in (2, LINE_BARS)
        for n in range(0, length - size + 1, size)
        if n or 2 * size < length
    ]
    found = {span: list(changes(span)) for span in spans}
    span = max(spans, key=lambda s: statistics.fmean(found[s]) ** 2 * len(s) * (length - len(s)))
    mean = statistics.fmean(found[span])
    if min(change * math.copysign(1, mean) for change in found[span]) < max(RECURRING, abs(mean) / 2):
        return None
    bars = [bar for chorus in choruses for bar in chorus if (bar.number - 1) % length in span]
    others = [bar for chorus in choruses for bar in chorus if (bar.number - 1) % length not in span]
    plain = stretch(bars, others)
    if plain.change / mean < 0.7:  # it must be there without allowing for the drift, too
        return None
    return replace(plain, first=span.start + 1, last=span.stop, change=math.expm1(mean))


def _passing(bars: Sequence[Bar]) -> Stretch | None:
    """The line that is furthest above, or below, both the line before it and the line after."""

    def standing_out(at: int) -> Stretch:
        line = bars[at : at + LINE_BARS]
        sides = [stretch(line, bars[side : side + LINE_BARS]) for side in (at - LINE_BARS, at + LINE_BARS)]
        nearer = min(sides, key=lambda side: abs(side.change))
        return nearer if sides[0].change * sides[1].change > 0 else stretch(line, line)

    lines = map(standing_out, range(LINE_BARS, len(bars) - 2 * LINE_BARS + 1))
    return max((s for s in lines if abs(s.change) >= PASSING), key=lambda s: abs(s.change), default=None)


def tempo_curve(sheet: Sheet) -> Curve:
    """The tempo at each beat, over the bar around it."""
    pulse = sheet.pulse
    reach = sheet.meter.beats / 2
    first = pulse.positions[0]
    last = pulse.positions[-1]
    return [(beat, pulse.bpm(max(first, beat - reach), min(last, beat + reach))) for beat in pulse.positions]


def tempo_range(tempi: Iterable[float]) -> tuple[float, float]:
    """The bottom and top of an axis for them."""
    ranked = sorted(tempi)
    low = ranked[0]
    high = ranked[-1]
    margin = max(0.0, LEAST_RANGE * high - (high - low)) / 2
    return low - margin, high + margin

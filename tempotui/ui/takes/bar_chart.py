"""Small charts of a figure from day to day. They need no colour."""

import itertools
import statistics
from collections.abc import Sequence
from datetime import date

from tempotui.review.history.trends import CLEAN_TEMPO, Trend
from tempotui.ui.formatting import EIGHTHS_PER_ROW, MUTED, Line, graph_block

AXIS_COLUMNS = 4
WIDEST_BAR = 7  # columns, with the gap after it
MOST_DAYS_WITHOUT_YEAR = 300  # ago
TEMPO_FLOOR_SHARE = 0.8  # of the slowest. From zero, a step of a few BPM would not show.


def short_date(ordinal: int, today: int) -> str:
    """Such as "3 May", with the year too if it could be mistaken."""
    day = date.fromordinal(ordinal)
    is_recent = 0 <= today - ordinal <= MOST_DAYS_WITHOUT_YEAR
    return f"{day.day} {day:%b}" if is_recent else f"{day.day} {day:%b %y}"


def trend_chart(trend: Trend, width: int, height: int, today: int) -> list[Line]:
    """Draw a bar for each day that was played, or for each few if there are many. The last line has dates."""
    room = max(1, width - AXIS_COLUMNS)
    values = _pooled([point.value for point in trend.points], room)
    low = round(TEMPO_FLOOR_SHARE * min(values)) if trend.metric is CLEAN_TEMPO else 0
    first, last = (short_date(trend.points[index].day, today) for index in (0, -1))
    step = min(WIDEST_BAR, room // len(values))
    dates = first if first == last else span_line(first, last, step * len(values) - 1)
    return [*bars(values, step, height - 1, low), [(" " * AXIS_COLUMNS + dates, MUTED)]]


def span_line(first: str, last: str, width: int) -> str:
    """One text at each end of the width, and never touching."""
    return f"{first} ".ljust(width - len(last)) + last


def bars(values: Sequence[float], step: int, height: int, low: float = 0) -> list[Line]:
    """Draw bars that are `step` columns apart, beside an axis. Only a value of nothing has no bar."""
    high = max(low + 1, *values)
    most = EIGHTHS_PER_ROW * height
    heights = [max(1, round(most * (value - low) / (high - low))) if value else 0 for value in values]
    labels = {0: f"{low:.0f}", height - 1: f"{high:.0f}" if high >= 10 else f"{high:.2g}"}
    thickness = max(1, step - 1)
    lines: list[Line] = []
    for row in reversed(range(height)):
        blocks = "".join((graph_block(eighths, row) * thickness).ljust(step) for eighths in heights)
        lines.append([(f"{labels.get(row, ''):>{AXIS_COLUMNS - 1}}│", MUTED), (blocks, "$secondary")])
    return lines


def _pooled(values: Sequence[float], most: int) -> list[float]:
    """At most so many values, each the mean of some neighbours."""
    count = min(most, len(values))
    edges = [index * len(values) // count for index in range(count + 1)]
    return [statistics.fmean(values[start:end]) for start, end in itertools.pairwise(edges)]

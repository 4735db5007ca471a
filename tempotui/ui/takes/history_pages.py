"""The history's pages: a list of days, songs or drills, and under it the charts of the chosen one."""

import itertools
import statistics
import textwrap
from collections import Counter
from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

from tempotui.music.words import counted
from tempotui.review.figures.progress import Record, Summary
from tempotui.review.history.practice_history import Day, History, Series, series_of
from tempotui.review.history.trends import (
    CHANGES_MET,
    CLEAN_TEMPO,
    EVENNESS,
    SCORE_KEY,
    Direction,
    Metric,
    Trend,
    duration,
    trends,
    why_not_clean,
)
from tempotui.ui.formatting import MUTED, Line, dotted, length
from tempotui.ui.takes.bar_chart import AXIS_COLUMNS, bars, short_date, span_line, trend_chart
from tempotui.ui.takes.row_list import GAP, Column, Rows, cut_to, heading_line, table_line

WEEK_DAYS = 7
FEWEST_CHARTED_DAYS = 7
NEWS_SERIES = 3  # the latest songs, and drills, in which good news is looked for
CHARTS_ACROSS = 2
CHARTS_DOWN = 2
CAPTION_ROWS = 2  # over a chart

_DAY_COLUMNS = (
    Column("Day", 13),
    Column("Time", 7, is_figure=True),
    Column("Takes", 5, is_figure=True),
    Column("Clean", 5, is_figure=True),
    Column("Played", 20, stretches=True),
)
_PLAYED_COLUMNS = (
    Column("Played", 20, stretches=True),
    Column("Time", 6, is_figure=True),
    Column("BPM", 3, is_figure=True),
    Column("Clean at", 8, is_figure=True),
    Column("Evenness", 9, is_figure=True),
    Column("Changes", 7, is_figure=True),
)
_SERIES_COLUMNS = (
    Column("Played", 18, stretches=True),
    Column("On", 18),
    Column("Last", 9),
    Column("Days", 4, is_figure=True),
    Column("Time", 7, is_figure=True),
)
_STYLES = {Direction.BETTER: "$success", Direction.WORSE: "$warning"}


class Detail(NamedTuple):
    """What the panel under a list shows."""

    title: str
    lines: list[Line]
    subtitle: str = ""


def overview(history: History, today: int) -> list[Line]:
    """Two lines: how much has been played lately, and the best news of a song or a drill."""
    if not history.days:
        return [[("Your own takes add up here, day by day.", MUTED)]]
    news = (
        f"{series.subject.material.title}. {trend.sentence}."
        for series in (*history.songs[:NEWS_SERIES], *history.drills[:NEWS_SERIES])
        for trend in trends(series)
        if trend.direction is Direction.BETTER
    )
    return [[_lately(history, today)], [(next(news, ""), "$success")]]


def day_rows(history: History, today: int) -> Rows:
    def cells(index: int) -> list[str]:
        day = history.days[-1 - index]
        played = "; ".join(dict.fromkeys(take.material.title for take in day.takes))
        counts = [str(len(day.takes)), str(day.clean_takes)]
        return [_day_name(day.ordinal, today), duration(day.minutes), *counts, played]

    return Rows(_DAY_COLUMNS, len(history.days), cells)


def day_detail(history: History, index: int, today: int, width: int, height: int) -> Detail:
    """The minutes of each day, and what was played on the chosen one."""
    if not history.days:
        return nothing_yet("Play, and each day's practice shows here. Demos and replays do not count.")
    day = history.days[-1 - index]
    chart = _minutes_chart(history, day, today, width, height // 2 - 1)
    lines: list[Line] = [[("Minutes", "bold"), GAP, _lately(history, today)], *chart]
    lines += _played_on(day, width, height - len(lines))
    total = f"In all, {duration(history.minutes)} on {counted(len(history.days), 'day')}"
    return Detail(_day_name(day.ordinal, today), lines, total)


def series_rows(all_series: Sequence[Series], today: int) -> Rows:
    def cells(index: int) -> list[str]:
        series = all_series[index]
        last = _day_name(series.takes[-1].day, today, with_weekday=False)
        figures = [str(len(series.by_day())), duration(series.minutes)]
        return [series.subject.material.title, _played_with(series), last, *figures]

    return Rows(_SERIES_COLUMNS, len(all_series), cells)


def series_detail(series: Series, today: int, width: int, height: int) -> Detail:
    """The charts of one song or drill. If it has five, that of its minutes gives way."""
    chart_width = max(AXIS_COLUMNS + 1, (width - len(GAP)) // CHARTS_ACROSS)
    chart_height = max(CAPTION_ROWS + 2, height // CHARTS_DOWN)
    found = trends(series)
    charts = [_captioned(trend, chart_width, chart_height, today) for trend in found]
    if not series.best_clean_bpm:
        reason: list[Line] = [[(line, MUTED)] for line in textwrap.wrap(why_not_clean(series), chart_width)]
        place = 1 if found[0].metric.key == SCORE_KEY else 0
        charts.insert(place, [[(CLEAN_TEMPO.title, "bold")], *reason])
    lines: list[Line] = []
    for first in range(0, CHARTS_ACROSS * CHARTS_DOWN, CHARTS_ACROSS):
        lines += _side_by_side(charts[first : first + CHARTS_ACROSS], chart_width)
    return Detail(dotted(series.subject.material.title, _played_with(series)), lines, _best(series))


def nothing_yet(text: str) -> Detail:
    return Detail("", [[(text, MUTED)]])


def _lately(history: History, today: int) -> str:
    week = [day for day in history.days if today - WEEK_DAYS < day.ordinal <= today]
    if not week:
        return f"You last played on {short_date(history.days[-1].ordinal, today)}."
    minutes_today = sum(day.minutes for day in week if day.ordinal == today)
    in_week = f"{duration(sum(day.minutes for day in week))} on {len(week)} of the last {WEEK_DAYS} days."
    return f"{duration(minutes_today)} today, and {in_week}" if minutes_today else in_week


def _day_name(ordinal: int, today: int, with_weekday: bool = True) -> str:
    if name := {today: "Today", today - 1: "Yesterday"}.get(ordinal):
        return name
    day = short_date(ordinal, today)
    return f"{date.fromordinal(ordinal):%a} {day}" if with_weekday else day


def _minutes_chart(history: History, chosen: Day, today: int, width: int, height: int) -> list[Line]:
    """A bar for each day of the calendar, over a mark for the chosen one. It goes back a page at a time."""
    room = max(2, width - AXIS_COLUMNS)
    latest = max(today, history.days[-1].ordinal)
    count = min(room // 2, max(FEWEST_CHARTED_DAYS, latest - history.days[0].ordinal + 1))
    last = latest - (latest - chosen.ordinal) // count * count
    shown = range(max(1, last - count + 1), last + 1)
    minutes = {day.ordinal: day.minutes for day in history.days}
    step = room // count
    marks = "".join(("^" if day == chosen.ordinal else "·").center(step - 1) + " " for day in shown)
    dates = span_line(short_date(shown[0], today), short_date(last, today), len(marks) - 1)
    axis: list[Line] = [[(" " * AXIS_COLUMNS + text, MUTED)] for text in (marks, dates)]
    return bars([minutes.get(day, 0) for day in shown], step, max(1, height - len(axis))) + axis


def _played_on(day: Day, width: int, height: int) -> list[Line]:
    """A table of what was played, with a row for each tempo. What was played longest comes first."""
    all_series = series_of(day.takes)
    groups = [group for series in all_series for group in series.by_tempo()]
    groups.sort(key=lambda group: -group.minutes)
    titles = Counter(series.subject.material.title for series in all_series)
    rows: list[Line] = []
    for group in groups:
        takes = [take.summary for take in group.takes]
        name = group.subject.material.title
        if titles[name] > 1:
            name = f"{name} ({_played_with(group)})"
        bpm = statistics.median(take.bpm for take in takes)
        figures = [_figure(metric, takes) for metric in (CLEAN_TEMPO, EVENNESS, CHANGES_MET)]
        rows.append(
            [table_line(_PLAYED_COLUMNS, [name, duration(group.minutes), f"{bpm:.0f}", *figures], width)]
        )
    room = max(1, height - 1)
    if len(rows) > room:
        rows[room - 1 :] = [[(f"and {len(rows) - room + 1} more", MUTED)]]
    return [[(heading_line(_PLAYED_COLUMNS, width), "bold $primary")], *rows]


def _figure(metric: Metric, takes: Sequence[Summary]) -> str:
    value = metric.of_day(takes)
    return "" if value is None else f"{value:g} {metric.unit}"


def _played_with(series: Series) -> str:
    return f"{series.subject.instrument}, {'mic' if series.takes[0].summary.by_microphone else 'MIDI'}"


def _best(series: Series) -> str:
    """A drill's best score and its next target, or a song's best clean tempo."""
    scale = series.subject.material.scale
    scores = tuple(take.summary.score for take in series.takes if take.summary.score is not None)
    if scale and scores:
        return Record(scale, (scale.best_of(scores),)).sentence
    return f"Your best clean tempo is {series.best_clean_bpm:g} BPM." if series.best_clean_bpm else ""


def _captioned(trend: Trend, width: int, height: int, today: int) -> list[Line]:
    style = _STYLES.get(trend.direction, "") if trend.direction else ""
    caption: list[Line] = [[(cut_to(trend.title, width), "bold")], [(cut_to(trend.sentence, width), style)]]
    return caption + trend_chart(trend, width, height - CAPTION_ROWS, today)


def _side_by_side(charts: Sequence[list[Line]], width: int) -> list[Line]:
    lines = []
    for parts in itertools.zip_longest(*charts, fillvalue=[]):
        line: Line = []
        for part in parts:
            line += [*part, " " * (width - length(part)), GAP]
        lines.append(line)
    return lines

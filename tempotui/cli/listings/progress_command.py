"""Show how your practice is going, by day, song and drill."""

import argparse
import json
import sys
from collections.abc import Sequence
from datetime import date
from typing import Any

from tempotui.cli import lazy_analysis
from tempotui.cli.printing import add_json_option, print_list, warn
from tempotui.errors import UserError
from tempotui.files.takes.measuring import measure_take
from tempotui.files.takes.take_history import history
from tempotui.files.takes.take_list import TakeEntry, take_entries
from tempotui.music.words import counted
from tempotui.review.history.practice_history import Day, History, Series
from tempotui.review.history.trends import (
    CLEAN_TEMPO,
    Trend,
    duration,
    trends,
    trends_by_tempo,
    why_not_clean,
)

MOST_MEASURED_UNASKED = 8  # takes, each of which needs about a second
MOST_DAYS = 14  # in the text
MOST_SERIES = 6  # of the songs, and of the drills


def configure(parser: argparse.ArgumentParser) -> None:
    add_json_option(parser)
    parser.add_argument("--measure", action="store_true", help="measure every take, however long that needs")


def run(options: argparse.Namespace) -> None:
    takes = {take.path: take for take in take_entries()}
    waiting = [take for take in reversed(takes.values()) if take.is_live and not take.is_measured]
    if options.measure or len(waiting) <= MOST_MEASURED_UNASKED:
        for done, take in enumerate(waiting):
            _show_status(f"Measuring take {done + 1} of {len(waiting)}…")
            takes[take.path] = _measured(take)
        _show_status("")
    else:
        count = counted(len(waiting), "take")
        warn(
            f"Not yet measured: {count}. `tempotui progress --measure` does that, and so does `t` in the app."
        )
    if undated := [take for take in takes.values() if not take.when]:
        warn(
            f"Left out for a damaged first line: {counted(len(undated), 'take')}, such as {undated[-1].path}."
        )
    found = history(takes.values())
    if options.json:
        print(json.dumps(_history_json(found), indent=2))
    elif found.days:
        _print_history(found)
    else:
        print("No practice yet. Run `tempotui` and play. Demos and replays do not count.")


def _measured(take: TakeEntry) -> TakeEntry:
    try:
        summary = measure_take(take.path, lazy_analysis.read_take_back)
    except UserError as error:
        _show_status("")
        warn(str(error))
        return take
    return take.with_metadata(summary=summary)


def _show_status(text: str) -> None:
    """Write over the terminal's last line."""
    if sys.stderr.isatty():
        print(f"\r{text:40}\r", end="", file=sys.stderr, flush=True)


def _print_history(found: History) -> None:
    takes = sum(len(day.takes) for day in found.days)
    print(f"{duration(found.minutes)} in {counted(takes, 'take')}, on {counted(len(found.days), 'day')}.\n")
    rows = [_day_json(day) for day in found.days[-MOST_DAYS:]]
    print_list(
        [{**row, "clean": row["clean_takes"]} for row in rows], ["date", "minutes", "takes", "clean"], False
    )
    _print_series(found.songs, "song")
    _print_series(found.drills, "drill")


def _print_series(latest_first: Sequence[Series], noun: str) -> None:
    for series in latest_first[:MOST_SERIES]:
        subject = series.subject
        print(f"\n{subject.material.title} ({subject.instrument}, {subject.input})")
        for trend in trends(series):
            print(f"  {trend.title:28}{trend.sentence}")
        if not series.best_clean_bpm:
            print(f"  {CLEAN_TEMPO.title:28}{why_not_clean(series)}")
    if earlier := len(latest_first[MOST_SERIES:]):
        print(f"\nAnd {counted(earlier, f'earlier {noun}')}: press `t` in the app, or add --json.")


def _history_json(found: History) -> dict[str, Any]:
    return {
        "minutes": round(found.minutes, 2),
        "takes": sum(len(day.takes) for day in found.days),
        "unmeasured": found.unmeasured,
        "days": [_day_json(day) for day in found.days],
        "songs": [_series_json(series) for series in found.songs],
        "drills": [_series_json(series) for series in found.drills],
    }


def _day_json(day: Day) -> dict[str, Any]:
    return {
        "date": date.fromordinal(day.ordinal).isoformat(),
        "minutes": round(day.minutes, 2),
        "takes": len(day.takes),
        "clean_takes": day.clean_takes,
    }


def _series_json(series: Series) -> dict[str, Any]:
    return {
        "title": series.subject.material.title,
        "instrument": series.subject.instrument,
        "input": series.subject.input,
        "minutes": round(series.minutes, 2),
        "takes": len(series.takes),
        "best_clean_bpm": series.best_clean_bpm,
        "trends": [_trend_json(trend) for found in trends_by_tempo(series) for trend in found],
    }


def _trend_json(trend: Trend) -> dict[str, Any]:
    return {
        "metric": trend.metric.key,
        "unit": trend.metric.unit,
        "bpm": trend.tempi,
        "direction": trend.direction,
        "sentence": trend.sentence,
        "days": [{"date": date.fromordinal(day).isoformat(), "value": value} for day, value in trend.points],
    }

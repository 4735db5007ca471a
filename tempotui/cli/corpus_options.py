"""The options and the printed tables that `evaluate` and `learn` share."""

import argparse
import math
import sys
from collections.abc import Iterable, Mapping
from typing import TypeVar

from tempotui.cli.printing import one_line
from tempotui.cli.shared_options import Add, add_one_of
from tempotui.study.modes import Mode

Item = TypeVar("Item")


def add_corpus_options(add: Add, *modes: Mode) -> None:
    add_one_of(add, "--mode", list(map(str, modes)), Mode.COUNTED, "what the tracker is told")
    add("--set", action="append", default=[], metavar="NAME", help="only this set; may be repeated")
    add("--every", type=count, default=1, metavar="N", help="only every Nth performance of each set")
    add("--jobs", type=count, metavar="N", help="processes to use (default: one for each core)")


def count(text: str) -> int:
    """Read an option's value as a whole number from 1 up."""
    if not (text.isdecimal() and int(text) > 0):
        raise argparse.ArgumentTypeError(f"must be a whole number from 1 up, not '{text}'")
    return int(text)


def with_progress(items: Iterable[Item], total: int, doing: str) -> Iterable[Item]:
    """Pass the items on, and show a bar on standard error while they come, if that is a terminal."""
    if not sys.stderr.isatty():
        return items
    from rich.console import Console
    from rich.progress import track

    # There is no refreshing thread, since worker processes may be forked while the bar is up.
    return track(items, doing, total, auto_refresh=False, console=Console(stderr=True), transient=True)


def rounded(figures: Mapping[str, float]) -> dict[str, float | None]:
    """The figures to two decimals, with None for NaN, which JSON lacks."""
    return {name: None if math.isnan(value) else round(value, 2) for name, value in figures.items()}


def print_figures(heading: str, rows: Mapping[str, Mapping[str, float]]) -> None:
    """Print a row of figures for each name. The headings take two lines, so that it fits 80 columns."""
    columns = [["", heading.upper(), *map(one_line, rows)]]
    first_row = next(iter(rows.values()))
    for measure in first_row:
        cells = [_cell(row[measure]) for row in rows.values()]
        columns.append([*_heading_lines(measure), *cells])
    name_width, *widths = [max(map(len, column)) for column in columns]
    for name, *cells in zip(*columns, strict=True):
        aligned = [cell.rjust(width) for cell, width in zip(cells, widths, strict=True)]
        print(name.ljust(name_width), *aligned)


def _heading_lines(measure: str) -> list[str]:
    short = measure.upper().replace("DOWNBEAT", "DOWN").replace("_ERROR", "_ERR")
    top, _, bottom = short.rpartition("_")
    return [top, bottom]


def _cell(value: float) -> str:
    if isinstance(value, int):
        return str(value)
    return "-" if math.isnan(value) else f"{value:.1f}"

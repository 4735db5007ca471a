"""The panels of the list of takes, and filling them in from the folder. Its keys are in `takes_screen`."""

import asyncio
import contextlib
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from pathlib import Path

from rich.text import Text
from textual import work
from textual.app import ComposeResult
from textual.widgets import DataTable, Footer, Static

from tempotui.errors import UserError
from tempotui.files.takes.open_take import open_take
from tempotui.files.takes.take_list import (
    TakeEntry,
    drill_name,
    records,
    song_name,
    sound_on_disk,
    take_entry,
    usual_name,
    weeks,
)
from tempotui.files.takes.take_metadata import update_metadata
from tempotui.files.takes.take_reader import take_files
from tempotui.music import words
from tempotui.music.choices.options import Choices
from tempotui.review.figures.progress import Record, Week, summarise
from tempotui.review.report import TextTable
from tempotui.review.take_review import Review
from tempotui.ui.analysis import Analysis
from tempotui.ui.formatting import MUTED, Line, as_content, milliseconds, minutes, percentage
from tempotui.ui.notifications import NotifyingScreen
from tempotui.ui.review.review_view import table_lines

_WIDTHS = {"Recorded": 12, "Played": 16, "Length": 6, "BPM": 3, "Spread": 6}
GAUGE = 14  # columns
MOST_DRILLS = 7


class TakesLayout(NotifyingScreen[Path]):
    CSS_PATH = "../review.tcss"

    def __init__(self, analysis: Analysis, current: Path | None) -> None:
        super().__init__()
        self._analysis = analysis
        self._opened_at = current
        self._takes: dict[Path, TakeEntry] = {}
        self._marked: Path | None = None
        self._on_disk = ""
        self._table: DataTable[Text] = DataTable(id="takes", cursor_type="row")

    def compose(self) -> ComposeResult:
        weekly = Static(id="progress")
        self._table.border_title, weekly.border_title = "Takes", "Progress: shorter is steadier"
        yield self._table
        yield weekly
        yield Footer(show_command_palette=False, compact=True)

    def on_mount(self) -> None:
        self._load(self._opened_at)

    def _current(self) -> TakeEntry | None:
        return list(self._takes.values())[self._table.cursor_row] if self._takes else None

    def _review(self, path: Path) -> Review:
        return open_take(path, self._analysis.read_take_back, lambda _: None).review()

    @work(exclusive=True, group="loading")
    async def _load(self, go_to: Path | None) -> None:
        """List the takes at once, and then measure those that were never reviewed."""
        self._takes = {path: take_entry(path) for path in reversed(take_files())}
        self._on_disk = sound_on_disk()
        self._show(list(self._takes).index(go_to) if go_to and go_to in self._takes else 0)
        for path in [take.path for take in self._takes.values() if _needs_summary(take)]:
            try:
                summary = summarise(await asyncio.to_thread(self._review, path))
                problem = ""
            except UserError as error:
                summary = None
                problem = str(error)
            if take := self._takes.get(path):  # it may have been deleted meanwhile
                with contextlib.suppress(UserError):
                    update_metadata(path, summary=summary)
                self._takes[path] = replace(
                    take, metadata=replace(take.metadata, summary=summary), problem=problem
                )
                self._show()

    def _show(self, row: int | None = None) -> None:
        table = self._table
        scrolled = self._table.scroll_y
        row = table.cursor_row if row is None else row
        table.clear(columns=True)
        for heading, width in _columns(self.app.size.width).items():
            table.add_column(heading, width=width)
        table.add_rows(_cells(take, take.path == self._marked) for take in self._takes.values())
        table.scroll_y = scrolled
        table.move_cursor(row=row)
        table.border_subtitle = self._on_disk if self._takes else "None yet: every jam is recorded"
        lines = _weekly_progress(weeks(self._takes.values()), most=max(3, self.app.size.height // 4))
        lines += _drill_progress(records(reversed(self._takes.values())))
        self.query_one("#progress", Static).update(as_content(lines))


def _needs_summary(take: TakeEntry) -> bool:
    summary = take.metadata.summary
    return not take.problem and (summary is None or (summary.score is None and bool(take.choices.drill)))


def _columns(width: int) -> dict[str, int]:
    """The list's headings and their widths. The name and what was played share what is left."""
    spare = max(0, min(56, width - sum(_WIDTHS.values()) - 35))
    return {"  Name": 18 + spare - spare // 2, **_WIDTHS, "Played": _WIDTHS["Played"] + spare // 2}


def _cells(take: TakeEntry, marked: bool) -> list[Text]:
    aside = " (cannot be read)" if take.problem else "" if take.player == "live" else f" ({take.player})"
    title = take.metadata.name or f"{aside} {usual_name(take.choices)}".strip()
    played = (
        words.plain(take.choices.key or ""),
        song_name(take.choices),
        drill_name(take.choices),
        take.genre,
    )
    summary = take.metadata.summary
    figures = (
        (minutes(summary.seconds), f"{summary.bpm:.0f}", milliseconds(summary.spread))
        if summary
        else ("", "", "")
    )
    when = f"{take.when:%d %b %H:%M}" if take.when else words.plain(take.path.stem)[:12]
    texts = f"{'*' if marked else ' '} {title}", when, ", ".join(filter(None, played))
    return [
        *(Text(text, overflow="ellipsis", no_wrap=True) for text in texts),
        *(Text(figure, justify="right") for figure in figures),
    ]


def _weekly_progress(weeks: Mapping[date, Week], most: int) -> list[Line]:
    shown = list(weeks.items())[-most:]
    if not shown:
        return [[("Your own takes add up here, week by week.", MUTED)]]
    spread = max(w.spread or 0 for _, w in shown)
    wander = max(w.wander or 0 for _, w in shown)
    lines: list[Line] = [
        [(f"{'Week of':12}Takes  Minutes  {'Timing spread':{GAUGE + 9}}Tempo wander", "bold $primary")]
    ]
    for monday, week in shown:
        counts = f"{monday}  {week.takes:5}  {week.seconds / 60:7.0f}  {milliseconds(week.spread):>6} "
        lines.append(
            [
                counts,
                _gauge(week.spread, spread),
                f"  {percentage(week.wander):>6} ",
                _gauge(week.wander, wander),
            ]
        )
    return lines


def _drill_progress(records: Mapping[str, Record]) -> list[Line]:
    rows = [
        (
            drill_name(Choices(drill=drill)),
            str(len(r.scores)),
            *(f"{n:g}" for n in (r.scores[0], r.scores[-1], r.best, r.target)),
            r.scale.unit,
        )
        for drill, r in sorted(records.items(), key=lambda item: -len(item[1].scores))[:MOST_DRILLS]
    ]
    return (
        table_lines([TextTable(("Drill", "takes", "first", "last", "best", "target", ""), list(rows))])
        if rows
        else []
    )


def _gauge(value: float | None, most: float) -> tuple[str, str]:
    return ("▆" * round(GAUGE * value / most) if value else "").ljust(GAUGE), "$secondary"

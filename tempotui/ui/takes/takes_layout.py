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
from tempotui.files.takes.take_list import TakeEntry, take_entry, weeks
from tempotui.files.takes.take_metadata import update_metadata
from tempotui.files.takes.take_reader import take_files
from tempotui.review import words
from tempotui.review.figures.progress import Week, summarise
from tempotui.review.take_review import Review
from tempotui.ui.analysis import Analysis
from tempotui.ui.formatting import MUTED, Line, as_content, milliseconds, minutes, percentage, title
from tempotui.ui.notifications import NotifyingScreen

_WIDTHS = {"Recorded": 16, "Genre": 9, "Length": 6, "BPM": 3, "Spread": 6}
GAUGE = 14  # columns


class TakesLayout(NotifyingScreen[Path]):
    CSS_PATH = "../review.tcss"

    def __init__(self, analysis: Analysis, current: Path | None) -> None:
        super().__init__()
        self._analysis, self._opened_at = analysis, current
        self._takes: dict[Path, TakeEntry] = {}
        self._marked: Path | None = None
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
        self._show(list(self._takes).index(go_to) if go_to and go_to in self._takes else 0)
        for path in [
            take.path for take in self._takes.values() if not (take.metadata.summary or take.problem)
        ]:
            try:
                summary, problem = summarise(await asyncio.to_thread(self._review, path)), ""
            except UserError as error:
                summary, problem = None, str(error)
            if take := self._takes.get(path):  # it may have been deleted meanwhile
                with contextlib.suppress(UserError):
                    update_metadata(path, summary=summary)
                self._takes[path] = replace(
                    take, metadata=replace(take.metadata, summary=summary), problem=problem
                )
                self._show()

    def _show(self, row: int | None = None) -> None:
        table, scrolled = self._table, self._table.scroll_y
        row = table.cursor_row if row is None else row
        table.clear(columns=True)
        for heading, width in _columns(self.app.size.width).items():
            table.add_column(heading, width=width)
        table.add_rows(_cells(take, take.path == self._marked) for take in self._takes.values())
        table.scroll_y = scrolled
        table.move_cursor(row=row)
        table.border_subtitle = "" if self._takes else "None yet: every jam is recorded"
        lines = _weekly_progress(weeks(self._takes.values()), most=max(3, self.app.size.height // 4))
        self.query_one("#progress", Static).update(as_content(lines))


def _columns(width: int) -> dict[str, int]:
    """The list's headings and their widths. The name gets what is left."""
    return {"  Name": max(18, min(50, width - sum(_WIDTHS.values()) - 17)), **_WIDTHS}


def _cells(take: TakeEntry, marked: bool) -> list[Text]:
    unnamed = (
        "(cannot be read)"
        if take.problem
        else ""
        if take.player == "live"
        else f"({words.plain(take.player)})"
    )
    name, genre = Text(f"{'*' if marked else ' '} {take.metadata.name or unnamed}"), Text(title(take.genre))
    summary = take.metadata.summary
    figures = (
        (minutes(summary.seconds), f"{summary.bpm:.0f}", milliseconds(summary.spread))
        if summary
        else ("", "", "")
    )
    when = Text(f"{take.when:%Y-%m-%d %H:%M}" if take.when else words.plain(take.path.stem)[:16])
    return [name, when, genre, *(Text(figure, justify="right") for figure in figures)]


def _weekly_progress(weeks: Mapping[date, Week], most: int) -> list[Line]:
    shown = list(weeks.items())[-most:]
    if not shown:
        return [[("Your own takes add up here, week by week.", MUTED)]]
    spread, wander = max(w.spread or 0 for _, w in shown), max(w.wander or 0 for _, w in shown)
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


def _gauge(value: float | None, most: float) -> tuple[str, str]:
    return ("▆" * round(GAUGE * value / most) if value else "").ljust(GAUGE), "$secondary"

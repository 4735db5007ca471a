"""The panels of the list of takes, and filling them in from the folder. Its keys are in `takes_screen`."""

import contextlib
from dataclasses import replace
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
from tempotui.review.figures.progress import METHOD, summarise
from tempotui.review.take_review import Review
from tempotui.ui.analysis import Analysis
from tempotui.ui.background import in_background
from tempotui.ui.base_screen import BaseScreen
from tempotui.ui.formatting import as_content, milliseconds, minutes
from tempotui.ui.takes.progress_lines import drill_progress, weekly_progress

_LEAST_COLUMNS = {"  Name": 18, "Recorded": 12, "Played": 16, "Length": 6, "BPM": 3, "Spread": 6}
FRAME_COLUMNS = 17  # taken by the border, the scroll bar and the padding of the cells
MOST_SPARE_COLUMNS = 56  # that a wide screen adds to the list
LEAST_WEEKS = 3


class TakesLayout(BaseScreen[Path]):
    CSS_PATH = "../review.tcss"

    def __init__(self, analysis: Analysis, current: Path | None) -> None:
        super().__init__()
        self._analysis = analysis
        self._opened_at = current
        self._takes: dict[Path, TakeEntry] = {}
        self._marked: Path | None = None
        self._on_disk = ""  # says how much room the takes' sound uses
        self._table: DataTable[Text] = DataTable(id="takes", cursor_type="row")

    def compose(self) -> ComposeResult:
        self._table.border_title = "Takes"
        progress = Static(id="progress")
        progress.border_title = "Progress: shorter is steadier"
        yield self._table
        yield progress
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
        unmeasured = [take.path for take in self._takes.values() if _needs_summary(take)]
        for path in unmeasured:
            await self._measure(path)

    async def _measure(self, path: Path) -> None:
        """Review a take, and keep and show its summary."""
        try:
            summary = summarise(await in_background(self._review, path))
            problem = ""
        except UserError as error:
            summary = None
            problem = str(error)
        take = self._takes.get(path)
        if not take:  # It was deleted meanwhile.
            return
        with contextlib.suppress(UserError):
            update_metadata(path, summary=summary)
        metadata = replace(take.metadata, summary=summary)
        self._takes[path] = replace(take, metadata=metadata, problem=problem)
        self._show()

    def _show(self, row: int | None = None) -> None:
        """Draw the list and the progress again, with the cursor on `row` or else where it was."""
        self._show_list(self._table.cursor_row if row is None else row)
        self._show_progress()

    def _show_list(self, row: int) -> None:
        table = self._table
        scrolled = table.scroll_y
        table.clear(columns=True)
        for heading, width in _column_widths(self.app.size.width).items():
            table.add_column(heading, width=width)
        table.add_rows(_cells(take, is_marked=take.path == self._marked) for take in self._takes.values())
        table.scroll_y = scrolled
        table.move_cursor(row=row)
        table.border_subtitle = self._on_disk if self._takes else "None yet: every jam is recorded"

    def _show_progress(self) -> None:
        newest_first = self._takes.values()
        most_weeks = max(LEAST_WEEKS, self.app.size.height // 4)
        lines = weekly_progress(weeks(newest_first), most_weeks)
        lines += drill_progress(records(reversed(newest_first)))
        self.query_one("#progress", Static).update(as_content(lines))


def _needs_summary(take: TakeEntry) -> bool:
    """Whether a take that can be read lacks a summary of today's kind, or the score of its drill."""
    if take.problem:
        return False
    summary = take.metadata.summary
    if summary is None or summary.method < METHOD:
        return True
    return bool(take.choices.drill) and summary.score is None


def _column_widths(screen_width: int) -> dict[str, int]:
    """The list's headings and their widths. The name and what was played share any spare columns."""
    widths = dict(_LEAST_COLUMNS)
    spare = screen_width - sum(widths.values()) - FRAME_COLUMNS
    spare = max(0, min(MOST_SPARE_COLUMNS, spare))
    widths["Played"] += spare // 2
    widths["  Name"] += spare - spare // 2
    return widths


def _cells(take: TakeEntry, is_marked: bool) -> list[Text]:
    mark = "*" if is_marked else " "
    texts = [f"{mark} {_name(take)}", _when(take), _what_was_played(take)]
    cells = [Text(text, overflow="ellipsis", no_wrap=True) for text in texts]
    return cells + [Text(figure, justify="right") for figure in _figures(take)]


def _name(take: TakeEntry) -> str:
    if take.metadata.name:
        return take.metadata.name
    if take.problem:
        remark = "(cannot be read)"
    elif take.player != "live":
        remark = f"({take.player})"
    else:
        remark = ""
    return f"{remark} {usual_name(take.choices, take.is_on_drums)}".strip()


def _when(take: TakeEntry) -> str:
    if take.when:
        return f"{take.when:%d %b %H:%M}"
    return words.plain(take.path.stem)[: _LEAST_COLUMNS["Recorded"]]


def _what_was_played(take: TakeEntry) -> str:
    choices = take.choices
    facts = (words.plain(choices.key or ""), song_name(choices), drill_name(choices), take.genre)
    return ", ".join(fact for fact in facts if fact)


def _figures(take: TakeEntry) -> list[str]:
    """Its length, tempo and spread, which are blank until it has been measured."""
    summary = take.metadata.summary
    if not summary:
        return ["", "", ""]
    return [minutes(summary.seconds), f"{summary.bpm:.0f}", milliseconds(summary.spread)]

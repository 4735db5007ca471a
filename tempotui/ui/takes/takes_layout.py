"""The pages of the takes screen, and filling them in from the folder. Its keys are in `takes_screen`."""

from collections.abc import Sequence
from dataclasses import replace
from enum import IntEnum
from pathlib import Path

from textual import events, on, work
from textual.app import ComposeResult
from textual.content import Content
from textual.message import Message
from textual.style import Style
from textual.widgets import Footer, Static

from tempotui.devices import clock
from tempotui.errors import UserError
from tempotui.files.takes.measuring import measure_take
from tempotui.files.takes.take_history import history
from tempotui.files.takes.take_list import TakeEntry, sound_on_disk, take_entries, take_entry
from tempotui.files.takes.take_lock import is_being_recorded
from tempotui.files.takes.take_reader import take_files
from tempotui.music.words import counted
from tempotui.review.history.practice_history import History, Series
from tempotui.ui.analysis import Analysis
from tempotui.ui.background import in_background
from tempotui.ui.base_screen import BaseScreen
from tempotui.ui.formatting import MUTED, as_content
from tempotui.ui.takes import history_pages
from tempotui.ui.takes.history_pages import Detail, nothing_yet
from tempotui.ui.takes.row_list import RowList, Rows
from tempotui.ui.takes.take_rows import TAKE_COLUMNS, take_cells, verdict


class TakesTab(IntEnum):
    TAKES = 0
    DAYS = 1
    SONGS = 2
    DRILLS = 3


class _DetailPanel(Static):
    class Resized(Message):
        """It must be drawn again."""

    def on_resize(self) -> None:
        self.post_message(self.Resized())


class TakesLayout(BaseScreen[Path]):
    CSS_PATH = "../review.tcss"

    def __init__(self, analysis: Analysis, current: Path | None) -> None:
        super().__init__()
        self._analysis = analysis
        self._opened_at = current
        self._tab = TakesTab.TAKES
        self._cursors = dict.fromkeys(TakesTab, 0)  # where each was left
        self._paths: list[Path] = []  # newest first
        self._entries: dict[Path, TakeEntry] = {}  # of those that have been read
        self._history: History | None = None  # until they all have
        self._marked: Path | None = None
        self._on_disk = ""  # says how much room the takes' sound uses
        self._tabs = Static(id="tabs")
        self._list = RowList()
        self._detail = _DetailPanel(id="progress")

    def compose(self) -> ComposeResult:
        yield self._tabs
        yield self._list
        yield self._detail
        yield Footer(show_command_palette=False, compact=True)

    def on_mount(self) -> None:
        self._load(self._opened_at)

    def on_click(self, click: events.Click) -> None:
        if "tab" in click.style.meta:
            self._turn_to(TakesTab(click.style.meta["tab"]))

    @on(RowList.Moved)
    @on(_DetailPanel.Resized)
    def _show_detail(self) -> None:
        title, lines, subtitle = self._chosen_detail()
        self._detail.border_title = Content(title)
        self._detail.border_subtitle = Content(subtitle)
        self._detail.update(as_content(lines))

    def _turn_to(self, tab: TakesTab) -> None:
        self._cursors[self._tab] = self._list.cursor
        self._tab = tab
        self._show(self._cursors[tab])
        self.refresh_bindings()

    def _current(self) -> TakeEntry | None:
        is_on_a_take = self._tab is TakesTab.TAKES and self._paths
        return self._entry(self._paths[self._list.cursor]) if is_on_a_take else None

    def _entry(self, path: Path) -> TakeEntry:
        """The rows in view are read as they are drawn, so the list never waits for the rest."""
        if path not in self._entries:
            self._entries[path] = take_entry(path)
        return self._entries[path]

    def _load(self, go_to: Path | None) -> None:
        self._paths = take_files()[::-1]
        self._cursors[TakesTab.TAKES] = self._paths.index(go_to) if go_to and go_to in self._paths else 0
        self._show(self._cursors[self._tab])
        self._read_and_measure()

    @work(exclusive=True, group="loading")
    async def _read_and_measure(self) -> None:
        """Make the history, and then fill it in from the takes that lack a summary, newest first."""
        read = {take.path: take for take in await in_background(take_entries)}
        self._entries = read | self._entries  # One may have been named meanwhile.
        self._paths = [path for path in self._paths if path in self._entries]  # Another app may delete one.
        self._show_changes()
        self._on_disk = await in_background(sound_on_disk)
        self._show()
        for path in list(self._paths):
            take = self._entries[path]
            if not (take.is_measured or take.problem or is_being_recorded(path)):
                await self._measure(path)

    async def _measure(self, path: Path) -> None:
        try:
            summary = await in_background(measure_take, path, self._analysis.read_take_back)
        except UserError as error:
            self._entries[path] = replace(self._entries[path], problem=str(error))
        else:
            self._entries[path] = self._entries[path].with_metadata(summary=summary)
        self._show_changes()

    def _show_changes(self) -> None:
        """Make the history again, after a take has been measured or deleted."""
        if all(path in self._entries for path in self._paths):
            self._history = history(self._entries[path] for path in reversed(self._paths))
        self._show()

    def _show(self, row: int | None = None) -> None:
        """Draw the page again, with the cursor on `row` or else where it was."""
        self.set_class(self._tab is not TakesTab.TAKES, "-history")
        self._tabs.update(_tab_line(self._tab))
        self._list.border_subtitle = self._status()
        self._list.show(self._rows(), self._list.cursor if row is None else row)

    def _status(self) -> str:
        if not self._paths:
            return "None yet: every jam is recorded"
        entries = (self._entries.get(path) for path in self._paths)
        waiting = sum(not (take.is_measured or take.problem) for take in entries if take)
        if waiting and self._history:
            return f"{counted(waiting, 'take')} not yet measured"
        return self._on_disk if self._tab is TakesTab.TAKES else ""

    def _rows(self) -> Rows:
        if self._tab is TakesTab.TAKES:
            return Rows(TAKE_COLUMNS, len(self._paths), self._take_cells)
        if not self._history:
            return Rows()
        if self._tab is TakesTab.DAYS:
            return history_pages.day_rows(self._history, _today())
        return history_pages.series_rows(self._listed_series(self._history), _today())

    def _take_cells(self, index: int) -> list[str]:
        path = self._paths[index]
        return take_cells(self._entry(path), is_marked=path == self._marked)

    def _listed_series(self, found: History) -> Sequence[Series]:
        return found.songs if self._tab is TakesTab.SONGS else found.drills

    def _chosen_detail(self) -> Detail:
        width, height = self._detail.size
        row = self._list.cursor
        if not self._history:
            return nothing_yet("Reading your takes…")
        if self._tab is TakesTab.TAKES:
            lines = history_pages.overview(self._history, _today())
            if take := self._current():
                lines.insert(0, [verdict(take)])
            return Detail("Progress", lines, "→ your history, by day, song and drill")
        if self._tab is TakesTab.DAYS:
            return history_pages.day_detail(self._history, row, _today(), width, height)
        if listed := self._listed_series(self._history):
            return history_pages.series_detail(listed[row], _today(), width, height)
        noun = "song" if self._tab is TakesTab.SONGS else "drill"
        return nothing_yet(f"Each {noun} that you play gets its charts here.")


def _today() -> int:
    return clock.local_time().toordinal()


def _tab_line(chosen: TakesTab) -> Content:
    parts = []
    for tab in TakesTab:
        name = tab.name.capitalize()
        label = Content.styled(f"[{name}]", "bold $primary") if tab is chosen else Content(f" {name} ")
        parts.append(label.stylize(Style.from_meta({"tab": tab.value})))
    return Content(" ").join([*parts, Content.styled("   ←→ turn the page", MUTED)])

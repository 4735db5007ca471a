"""The list of takes."""

import asyncio
import contextlib
from dataclasses import replace
from pathlib import Path
from typing import ClassVar

from rich.text import Text
from textual import work
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import DataTable, Footer, Static

from tempotui.errors import UserError
from tempotui.files.open_take import open_take
from tempotui.files.shelf import Shelved, delete_take, restore_take, shelved, weeks
from tempotui.files.sleeves import update_sleeve
from tempotui.files.takes import take_files
from tempotui.review.progress import summarise
from tempotui.review.review import Review
from tempotui.review.words import plain
from tempotui.ui.review.analyst import Analyst
from tempotui.ui.review.comparison import cells, columns, comparison, progress
from tempotui.ui.review.dialogs import Page, Prompt
from tempotui.ui.review.menus import ask_and_save
from tempotui.ui.review.telling import TellingScreen
from tempotui.ui.review.view import as_content
from tempotui.ui.status import title


class TakesScreen(TellingScreen[Path]):
    """Newest first. Dismissed with the take to open, or with None."""

    CSS_PATH = "review.tcss"
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "open", key_display="⏎", priority=True),
        Binding("n", "name", "name"),
        Binding("space", "mark", "mark"),
        Binding("c", "compare", "compare"),
        Binding("l", "learn", "learn feel"),
        Binding("x,delete", "delete", "delete"),
        Binding("u", "undo", "undo"),
        Binding("q,escape", "dismiss", "back"),
    ]

    def __init__(self, analyst: Analyst, current: Path | None = None) -> None:
        super().__init__()
        self._analyst, self._opened_at = analyst, current
        self._takes: dict[Path, Shelved] = {}
        self._marked: Path | None = None
        self._deleted: list[tuple[Path, Path]] = []  # each take, and where it went
        self._table: DataTable[Text] = DataTable(id="takes", cursor_type="row")

    def compose(self) -> ComposeResult:
        weekly = Static(id="progress")
        self._table.border_title, weekly.border_title = "Takes", "Progress: shorter is steadier"
        yield self._table
        yield weekly
        yield Footer(show_command_palette=False, compact=True)

    def on_mount(self) -> None:
        self._load(self._opened_at)

    def action_open(self) -> None:
        if take := self._current():
            if take.problem:
                self.warn(take.problem)
            else:
                self.dismiss(take.path)

    @work
    async def action_name(self) -> None:
        take = self._current()
        if (
            take
            and (name := await self.app.push_screen_wait(Prompt("Name this take", take.sleeve.name)))
            is not None
        ):
            with self.telling():
                update_sleeve(take.path, name=plain(name))
            self._takes[take.path] = shelved(take.path)
            self._show()

    def action_mark(self) -> None:
        if take := self._current():
            self._marked = None if self._marked == take.path else take.path
            self._show()

    @work(exclusive=True, group="comparing")
    async def action_compare(self) -> None:
        """With the take that is marked, or else with the one before."""
        if not (take := self._current()):
            return
        paths = list(self._takes)
        others = (
            [self._marked] if self._marked not in (None, take.path) else paths[paths.index(take.path) + 1 :]
        )
        if not (others and others[0]):
            self.warn("Mark a take with space, then go to another and press c.")
            return
        pair = [self._takes[path] for path in sorted((others[0], take.path), key=lambda path: path.stem)]
        with self.telling():
            reviews = [(one.title, await asyncio.to_thread(self._review, one.path)) for one in pair]
            self.app.push_screen(Page("Compared", as_content(comparison(reviews))))

    @work(exclusive=True, group="learning")
    async def action_learn(self) -> None:
        """From all the takes in this one's genre."""
        take = self._current()
        self.notify("Learning from your takes…")
        with self.telling():
            try:
                feel = await asyncio.to_thread(self._analyst.learn, take.read_as if take else None)
            finally:
                self.app.clear_notifications()
            if await ask_and_save(self.app, feel):
                self.notify(
                    f"“{title(feel.genre.name)}” is now among the genres. {feel.genre.description}.",
                    markup=False,
                )

    def action_delete(self) -> None:
        if take := self._current():
            with self.telling():
                self._deleted.append((take.path, delete_take(take.path)))
                del self._takes[take.path]
                self._marked = None if self._marked == take.path else self._marked
                self._show()
                self.notify(f"Deleted {take.title}. Press u to undo.", markup=False)

    def action_undo(self) -> None:
        if self._deleted:
            with self.telling():
                path, folder = self._deleted.pop()
                restore_take(folder)
                self.app.clear_notifications()
                self._load(path)

    def _current(self) -> Shelved | None:
        return list(self._takes.values())[self._table.cursor_row] if self._takes else None

    def _review(self, path: Path) -> Review:
        return open_take(path, self._analyst.listen, lambda _: None).review()

    @work(exclusive=True, group="loading")
    async def _load(self, go_to: Path | None) -> None:
        """List the takes at once, and then measure those that were never reviewed."""
        self._takes = {path: shelved(path) for path in reversed(take_files())}
        self._show(list(self._takes).index(go_to) if go_to and go_to in self._takes else 0)
        for path in [take.path for take in self._takes.values() if not (take.sleeve.summary or take.problem)]:
            try:
                summary, problem = summarise(await asyncio.to_thread(self._review, path)), ""
            except UserError as error:
                summary, problem = None, str(error)
            if take := self._takes.get(path):  # it may have been deleted meanwhile
                with contextlib.suppress(UserError):
                    update_sleeve(path, summary=summary)
                self._takes[path] = replace(
                    take, sleeve=replace(take.sleeve, summary=summary), problem=problem
                )
                self._show()

    def _show(self, row: int | None = None) -> None:
        table, scrolled = self._table, self._table.scroll_y
        row = table.cursor_row if row is None else row
        table.clear(columns=True)
        for heading, width in columns(self.app.size.width).items():
            table.add_column(heading, width=width)
        table.add_rows(cells(take, take.path == self._marked) for take in self._takes.values())
        table.scroll_y = scrolled
        table.move_cursor(row=row)
        table.border_subtitle = "" if self._takes else "None yet: every jam is recorded"
        lines = progress(weeks(self._takes.values()), most=max(3, self.app.size.height // 4))
        self.query_one("#progress", Static).update(as_content(lines))

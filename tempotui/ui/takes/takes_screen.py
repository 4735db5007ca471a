"""The list of takes, and the history: what each key does."""

from pathlib import Path
from typing import ClassVar, NamedTuple

from textual import work
from textual.binding import Binding, BindingType

from tempotui.files.takes.open_take import open_take
from tempotui.files.takes.take_list import delete_take, restore_take, take_entry
from tempotui.files.takes.take_metadata import update_metadata
from tempotui.music.words import plain
from tempotui.review.take_review import Review
from tempotui.ui.analysis import Analysis
from tempotui.ui.background import in_background
from tempotui.ui.dialogs.review_dialogs import ask_and_save
from tempotui.ui.dialogs.text_dialogs import Page, Prompt
from tempotui.ui.formatting import as_content, title
from tempotui.ui.notifications import warn_on_error
from tempotui.ui.takes.comparison import NamedReview, comparison
from tempotui.ui.takes.takes_layout import TakesLayout, TakesTab

_TAKE_ACTIONS = ("open", "name", "mark", "compare", "learn", "delete", "undo")


class _DeletedTake(NamedTuple):
    path: Path  # where it was
    folder: Path  # where it went


class TakesScreen(TakesLayout):
    """Lists the takes, newest first, and their history. It is dismissed with a take to open, or None."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("enter", "open", "open", key_display="⏎", tooltip="Open the take"),
        Binding("n", "name", "name", tooltip="Name the take"),
        Binding("space", "mark", "mark", tooltip="Mark the take, to compare others with it"),
        Binding("c", "compare", "compare", tooltip="Compare it with the marked take, or the one before"),
        Binding("l", "learn", "my genre", tooltip="Make a genre from my takes in this one"),
        Binding("x,delete", "delete", "delete", tooltip="Delete the take"),
        Binding("u", "undo", "undo", tooltip="Bring back the take that was last deleted"),
        Binding("right,tab", "turn(1)", show=False, tooltip="See your history by day, song and drill"),
        Binding("left,shift+tab", "turn(-1)", show=False),
        Binding("q,escape", "dismiss", "back", tooltip="Go back"),
    ]

    def __init__(self, analysis: Analysis, current: Path | None = None) -> None:
        super().__init__(analysis, current)
        self._deleted: list[_DeletedTake] = []

    def check_action(self, action: str, parameters: tuple[object, ...]) -> bool:
        return self._tab is TakesTab.TAKES or action not in _TAKE_ACTIONS

    def action_turn(self, pages: int) -> None:
        self._turn_to(TakesTab((self._tab + pages) % len(TakesTab)))

    def action_open(self) -> None:
        if take := self._current():
            if take.problem:
                self.warn(take.problem)
            else:
                self.dismiss(take.path)

    @work
    async def action_name(self) -> None:
        take = self._current()
        if not take:
            return
        name = await self.app.push_screen_wait(Prompt("Name this take", take.metadata.name))
        if name is not None:
            with warn_on_error(self.warn):
                update_metadata(take.path, name=plain(name))
            self._entries[take.path] = take_entry(take.path)
            self._show()

    def action_mark(self) -> None:
        if take := self._current():
            self._marked = None if self._marked == take.path else take.path
            self._show()

    @work(exclusive=True, group="comparing")
    async def action_compare(self) -> None:
        """Compare this take with the marked one, or else with the one before."""
        take = self._current()
        if not take:
            return
        other = self._to_compare_with(take.path)
        if not other:
            self.warn("Mark a take with space, then go to another and press c.")
            return
        oldest_first = sorted((other, take.path), key=lambda path: path.stem)
        pair = [self._entry(path) for path in oldest_first]
        with warn_on_error(self.warn):
            reviews = []
            for entry in pair:
                review = await in_background(self._review, entry.path)
                reviews.append(NamedReview(entry.title, review))
            self.app.push_screen(Page("Compared", as_content(comparison(reviews))))

    def _to_compare_with(self, path: Path) -> Path | None:
        if self._marked and self._marked != path:
            return self._marked
        older = self._paths[self._paths.index(path) + 1 :]
        return older[0] if older else None

    def _review(self, path: Path) -> Review:
        return open_take(path, self._analysis.read_take_back, lambda _: None).review()

    @work(exclusive=True, group="learning")
    async def action_learn(self) -> None:
        """Make a personal genre from all the takes in this one's genre."""
        take = self._current()
        self.notify("Learning from your takes…")
        with warn_on_error(self.warn):
            try:
                personal = await in_background(self._analysis.learn_feel, take.read_as if take else None)
            finally:
                self.app.clear_notifications()
            if await ask_and_save(self.app, personal):
                genre = personal.genre
                news = f"“{title(genre.name)}” is now among the genres. {genre.description}."
                self.notify(news, markup=False)

    def action_delete(self) -> None:
        if take := self._current():
            with warn_on_error(self.warn):
                folder = delete_take(take.path)
                self._deleted.append(_DeletedTake(take.path, folder))
                self._paths.remove(take.path)
                if self._marked == take.path:
                    self._marked = None
                self._show_changes()
                self.notify(f"Deleted {take.title}. Press u to undo.", markup=False)

    def action_undo(self) -> None:
        if self._deleted:
            with warn_on_error(self.warn):
                path, folder = self._deleted.pop()
                restore_take(folder)
                self.app.clear_notifications()
                self._entries[path] = take_entry(path)
                self._load(path)

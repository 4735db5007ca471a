"""A list to choose one thing from."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.widgets import OptionList

from tempotui.ui.base_screen import BaseScreen
from tempotui.ui.formatting import MUTED

HINT = "↑↓ or type · enter choose · esc back"


class Entry(NamedTuple):
    value: str
    label: str
    detail: str = ""


class Picker(BaseScreen[str]):
    """A list that is dismissed with the chosen value, or with None. Typing the start of a label finds it."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q", "dismiss", show=False)]

    def __init__(self, title: str, entries: Sequence[Entry], current: str, hint: str = HINT) -> None:
        super().__init__()
        self._heading = title
        self._entries = entries
        self._current = current
        self._hint = hint
        self._typed = ""

    def compose(self) -> ComposeResult:
        label_columns = max(len(entry.label) for entry in self._entries) + 2
        options = OptionList(*(self._line(entry, label_columns) for entry in self._entries))
        options.border_title = self._heading
        options.border_subtitle = self._hint
        values = [entry.value for entry in self._entries]
        options.highlighted = values.index(self._current) if self._current in values else 0
        yield options

    def on_mount(self) -> None:
        self.call_after_refresh(self.query_one(OptionList).scroll_to_highlight)

    def on_key(self, key: events.Key) -> None:
        """Go to the entry that begins with all that was typed, or else with this character alone."""
        if not (key.is_printable and key.character):
            self._typed = ""
            return
        character = key.character.lower()
        for typed in (self._typed + character, character):
            index = self._find(typed)
            if index is not None:
                key.stop()  # Otherwise q would close the list, even if an entry begins with it.
                self._typed = typed
                self.query_one(OptionList).highlighted = index
                return

    def on_option_list_option_selected(self, selected: OptionList.OptionSelected) -> None:
        self.dismiss(self.chosen_value(selected.option_index))

    def chosen_value(self, index: int) -> str:
        return self._entries[index].value

    def _find(self, typed: str) -> int | None:
        """The index of the entry with this label, or else of the first whose label begins so."""
        labels = [entry.label.lower() for entry in self._entries]
        if typed in labels:
            return labels.index(typed)
        return next((index for index, label in enumerate(labels) if label.startswith(typed)), None)

    def _line(self, entry: Entry, label_columns: int) -> Content:
        mark = "● " if entry.value == self._current else "  "
        return Content.assemble(mark, entry.label.ljust(label_columns), (entry.detail, MUTED))

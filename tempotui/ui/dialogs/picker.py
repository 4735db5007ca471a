"""A list to choose one thing from."""

from collections.abc import Sequence
from typing import ClassVar, NamedTuple

from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.screen import ModalScreen
from textual.widgets import OptionList

from tempotui.ui.formatting import MUTED


class Entry(NamedTuple):
    value: str
    label: str
    detail: str = ""


class Picker(ModalScreen[str]):
    """A list that is dismissed with the chosen value, or with None. Typing the start of a label finds it."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q", "dismiss", show=False)]

    def __init__(self, title: str, entries: Sequence[Entry], current: str) -> None:
        super().__init__()
        self._heading = title
        self._entries = entries
        self._current = current
        self._typed = ""

    def compose(self) -> ComposeResult:
        width = max(len(entry.label) for entry in self._entries) + 2
        options = OptionList(
            *(
                Content.assemble(
                    "● " if value == self._current else "  ", label.ljust(width), (detail, MUTED)
                )
                for value, label, detail in self._entries
            )
        )
        options.border_title = self._heading
        options.border_subtitle = "↑↓ or type · enter choose · esc back"
        options.highlighted = next(
            (i for i, entry in enumerate(self._entries) if entry.value == self._current), 0
        )
        yield options

    def on_mount(self) -> None:
        self.call_after_refresh(self.query_one(OptionList).scroll_to_highlight)

    def on_key(self, key: events.Key) -> None:
        if not (key.is_printable and key.character):
            self._typed = ""
            return
        labels = [entry.label.lower() for entry in self._entries]
        for typed in (self._typed + key.character.lower(), key.character.lower()):
            if begun := [label for label in labels if label.startswith(typed)]:
                key.stop()  # so that q goes to an entry, if one begins with it
                self._typed = typed
                self.query_one(OptionList).highlighted = labels.index(typed if typed in begun else begun[0])
                return

    def on_option_list_option_selected(self, selected: OptionList.OptionSelected) -> None:
        self.dismiss(self._entries[selected.option_index].value)

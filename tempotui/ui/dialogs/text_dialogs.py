"""A line to type, and a page to read."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import VerticalScroll
from textual.content import Content
from textual.widgets import Input, Static

from tempotui.ui.base_screen import BaseScreen


class Prompt(BaseScreen[str]):
    """Asks for a line of text. It is dismissed with what was typed, or with None."""

    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape", "dismiss", show=False)]

    def __init__(self, question: str, text: str) -> None:
        super().__init__()
        self._question = question
        self._text = text

    def compose(self) -> ComposeResult:
        line = Input(self._text)
        line.border_title = self._question
        line.border_subtitle = "enter accept · esc back"
        yield line

    def on_input_submitted(self, submitted: Input.Submitted) -> None:
        self.dismiss(submitted.value)


class Page(BaseScreen[None]):
    BINDINGS: ClassVar[list[BindingType]] = [Binding("escape,q,enter,f,question_mark", "dismiss", show=False)]

    def __init__(self, heading: str, content: Content) -> None:
        super().__init__()
        self._heading = heading
        self._content = content

    def compose(self) -> ComposeResult:
        page = VerticalScroll(Static(self._content))
        page.border_title = self._heading
        page.border_subtitle = "↑↓ scroll · esc back"
        yield page

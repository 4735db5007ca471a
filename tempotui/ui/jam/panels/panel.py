"""The widget that every panel of the jam screen is."""

import itertools

from rich.segment import Segment
from rich.style import Style as RichStyle
from textual.content import Content
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import Line, with_style


class Panel(Widget):
    """Repaints only the lines that change, which keeps the screen light on the processor."""

    ALLOW_SELECT = False

    def __init__(self, view: JamState) -> None:
        super().__init__()
        self._view = view
        self._lines: list[Line] = []
        self._labels = "", ""
        self._known_styles: dict[str, RichStyle] = {}

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def show(self, view: JamState) -> None:
        self._view, old = view, self._lines
        self._lines = self.draw(view, *self.size) if self.size else []
        changed = [y for y, (was, now) in enumerate(itertools.zip_longest(old, self._lines)) if was != now]
        if changed:
            self.refresh(*(Region(0, y, self.size.width, 1) for y in changed))

    def label(self, title: str, subtitle: str) -> None:
        """Write on the border, as plain text."""
        if (title, subtitle) != self._labels:
            self._labels = title, subtitle
            self.border_title = Content(title)
            self.border_subtitle = Content(subtitle)

    def on_resize(self) -> None:
        self.show(self._view)

    def render_line(self, y: int) -> Strip:
        pieces = (with_style(piece) for piece in (self._lines[y] if y < len(self._lines) else ()))
        strip = Strip(Segment(text, self._style_of(style)) for text, style in pieces)
        return strip.adjust_cell_length(self.size.width, self._style_of(""))

    def _style_of(self, name: str) -> RichStyle:
        if name not in self._known_styles:
            style = self.visual_style + self.app.stylesheet.parse_style(name)
            self._known_styles[name] = style.rich_style
        return self._known_styles[name]

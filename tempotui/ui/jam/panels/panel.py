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
        """Return the lines that show this state in so many columns and rows."""
        raise NotImplementedError

    def show(self, view: JamState) -> None:
        self._view = view
        old_lines = self._lines
        self._lines = self.draw(view, *self.size) if self.size else []
        pairs = itertools.zip_longest(old_lines, self._lines)
        changed = [Region(0, y, self.size.width, 1) for y, (old, new) in enumerate(pairs) if old != new]
        if changed:
            self.refresh(*changed)

    def label(self, title: str, subtitle: str) -> None:
        """Write on the border, as plain text."""
        if (title, subtitle) != self._labels:
            self._labels = title, subtitle
            self.border_title = Content(title)
            self.border_subtitle = Content(subtitle)

    def on_resize(self) -> None:
        self.show(self._view)

    def render_line(self, y: int) -> Strip:
        line = self._lines[y] if y < len(self._lines) else []
        strip = Strip(Segment(text, self._style_of(style)) for text, style in map(with_style, line))
        return strip.adjust_cell_length(self.size.width, self._style_of(""))

    def _style_of(self, name: str) -> RichStyle:
        if name not in self._known_styles:
            style = self.visual_style + self.app.stylesheet.parse_style(name)
            self._known_styles[name] = style.rich_style
        return self._known_styles[name]

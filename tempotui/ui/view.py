"""What the screen has to show, and the widget that all its panels are."""

import itertools
from collections.abc import Iterable
from dataclasses import dataclass

from rich.cells import cell_len
from rich.segment import Segment
from rich.style import Style as RichStyle
from textual.content import Content
from textual.geometry import Region
from textual.strip import Strip
from textual.widget import Widget

from tempotui.devices.wiring import Connections
from tempotui.live.messages import Player, Snapshot
from tempotui.music.drill import Gap
from tempotui.music.setup import Setup
from tempotui.music.timeline import Heard

Piece = str | tuple[str, str]  # plain text, or text and its style; never markup
Line = list[Piece]

FAINT = "$foreground 30%"
MUTED = "$foreground 65%"
BLOCKS = " ▁▂▃▄▅▆▇█"  # a cell that is filled so many eighths high


@dataclass(frozen=True)
class View:
    setup: Setup
    player: Player
    snapshot: Snapshot | None = None  # None while stopped
    connections: Connections | None = None  # None until the engine has looked
    marks: tuple[Heard, ...] = ()  # the latest onsets of this jam
    trouble: str = ""  # what is wrong, if the engine has hung or died

    @property
    def position(self) -> float | None:
        """The band's, if it is playing or counting in."""
        return self.snapshot.position if self.snapshot else None

    @property
    def in_gap(self) -> bool:
        """Whether the band has dropped out in a drill, so that the screen must not give the beat away."""
        drill, position = self.setup.drill, self.position
        if not isinstance(drill, Gap) or position is None:
            return False
        return drill.is_silent(self.setup.meter.bar_and_beat(position)[0])


class Panel(Widget):
    """Repaints only the lines that change, which keeps the screen light on the processor."""

    ALLOW_SELECT = False

    def __init__(self, view: View) -> None:
        super().__init__()
        self._view = view
        self._lines: list[Line] = []
        self._labels = "", ""
        self._known_styles: dict[str, RichStyle] = {}

    def draw(self, view: View, width: int, height: int) -> list[Line]:
        raise NotImplementedError

    def show(self, view: View) -> None:
        self._view, old = view, self._lines
        self._lines = self.draw(view, *self.size) if self.size else []
        changed = [y for y, (was, now) in enumerate(itertools.zip_longest(old, self._lines)) if was != now]
        if changed:
            self.refresh(Region(0, changed[0], self.size.width, changed[-1] + 1 - changed[0]))

    def label(self, title: str, subtitle: str) -> None:
        """Write on the border, as plain text."""
        if (title, subtitle) != self._labels:
            self._labels = title, subtitle
            self.border_title, self.border_subtitle = Content(title), Content(subtitle)

    def on_resize(self) -> None:
        self.show(self._view)

    def render_line(self, y: int) -> Strip:
        pieces = (_styled(piece) for piece in (self._lines[y] if y < len(self._lines) else ()))
        strip = Strip(Segment(text, self._style_of(style)) for text, style in pieces)
        return strip.adjust_cell_length(self.size.width, self._style_of(""))

    def _style_of(self, name: str) -> RichStyle:
        if name not in self._known_styles:
            style = self.visual_style + self.app.stylesheet.parse_style(name)
            self._known_styles[name] = style.rich_style
        return self._known_styles[name]


def _styled(piece: Piece) -> tuple[str, str]:
    return (piece, "") if isinstance(piece, str) else piece


def length(line: Line) -> int:
    return sum(cell_len(_styled(piece)[0]) for piece in line)


def centred(lines: Iterable[Line], width: int, height: int) -> list[Line]:
    """Each line in the middle of the width, and all of them in the middle of the height."""
    padded: list[Line] = [[" " * ((width - length(line)) // 2), *line] for line in lines]
    return [[] for _ in range((height - len(padded)) // 2)] + padded


def as_content(lines: list[Line]) -> Content:
    return Content("\n").join(Content.assemble(*line) for line in lines)

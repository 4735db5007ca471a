"""A list that draws only the rows in view, so that thousands cost no more than ten."""

from collections.abc import Callable, Sequence
from typing import ClassVar, NamedTuple

from rich.cells import cell_len, set_cell_size
from textual import events
from textual.binding import Binding, BindingType
from textual.content import Content
from textual.message import Message
from textual.widget import Widget

from tempotui.ui.formatting import Line, as_content

CURSOR = "> "
GAP = "  "  # between columns
MOST_SPARE_COLUMNS = 36  # that a wide screen adds to a column of text
_CHOSEN = "bold $block-cursor-foreground on $block-cursor-background"


class Column(NamedTuple):
    heading: str
    width: int  # at least
    is_figure: bool = False  # If so, it is aligned to the right.
    stretches: bool = False


class Rows(NamedTuple):
    columns: Sequence[Column] = ()
    length: int = 0
    cells: Callable[[int], Sequence[str]] = lambda _: ()  # of the row with this index


def table_line(columns: Sequence[Column], cells: Sequence[str], width: int) -> str:
    """Lay out a row. The columns that stretch share whatever is left of the width."""
    spare = max(0, width - sum(column.width for column in columns) - len(GAP) * (len(columns) - 1))
    stretching = max(1, sum(column.stretches for column in columns))
    share = min(MOST_SPARE_COLUMNS, spare // stretching)
    fitted = []
    for column, cell in zip(columns, cells, strict=True):
        room = column.width + share if column.stretches else column.width
        fitted.append(cell.rjust(room) if column.is_figure else cut_to(cell, room))
    return GAP.join(fitted)


def heading_line(columns: Sequence[Column], width: int) -> str:
    return table_line(columns, [column.heading for column in columns], width)


def cut_to(text: str, width: int) -> str:
    """Pad a text to so many columns of the screen, or cut it short."""
    return set_cell_size(text, width) if cell_len(text) <= width else f"{set_cell_size(text, width - 1)}…"


class RowList(Widget, can_focus=True):
    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("up", "move(-1)", show=False),
        Binding("down", "move(1)", show=False),
        Binding("pageup", "move_pages(-1)", show=False),
        Binding("pagedown", "move_pages(1)", show=False),
        Binding("home", "first", show=False),
        Binding("end", "last", show=False),
    ]

    class Moved(Message):
        """The cursor is on another row."""

    def __init__(self) -> None:
        super().__init__()
        self.cursor = 0
        self._rows = Rows()
        self._top = 0  # the first row in view

    def show(self, rows: Rows, cursor: int) -> None:
        self._rows = rows
        self._move_to(cursor)

    def action_move(self, rows: int) -> None:
        self._move_to(self.cursor + rows)

    def action_move_pages(self, pages: int) -> None:
        self.action_move(pages * self._in_view)

    def action_first(self) -> None:
        self._move_to(0)

    def action_last(self) -> None:
        self._move_to(self._rows.length - 1)

    def on_mouse_scroll_up(self) -> None:
        self.action_move(-1)

    def on_mouse_scroll_down(self) -> None:
        self.action_move(1)

    def on_click(self, click: events.Click) -> None:
        offset = click.get_content_offset(self)
        if offset and offset.y > 0:
            self._move_to(self._top + offset.y - 1)

    def render(self) -> Content:
        columns, length, cells = self._rows
        width = self.size.width - len(CURSOR)
        top_to_show_cursor = max(self.cursor - self._in_view + 1, min(self._top, self.cursor))
        self._top = max(0, min(top_to_show_cursor, length - self._in_view))
        indent = " " * len(CURSOR)
        lines: list[Line] = [[indent, (heading_line(columns, width), "bold $primary")]]
        for index in range(self._top, min(length, self._top + self._in_view)):
            text = table_line(columns, cells(index), width)
            lines.append([(CURSOR + text, _CHOSEN)] if index == self.cursor else [indent, text])
        return as_content(lines)

    @property
    def _in_view(self) -> int:
        return max(1, self.size.height - 1)

    def _move_to(self, row: int) -> None:
        length = self._rows.length
        self.cursor = max(0, min(row, length - 1))
        self.border_title = f"{self.cursor + 1:,} of {length:,}" if length else ""
        self.refresh()
        self.post_message(self.Moved())

"""Styled lines of text, and names and figures as the screens show them."""

from collections.abc import Iterable
from pathlib import PurePath

from rich.cells import cell_len
from textual.content import Content

from tempotui.music import words

Styled = tuple[str, str]  # text and its style
Cell = Styled  # one character wide
Fragment = str | Styled  # never markup
Line = list[Fragment]

FAINT = "$foreground 30%"
MUTED = "$foreground 65%"
BLANK: Cell = (" ", "")
EIGHTHS_PER_ROW = 8
_BLOCKS = " ▁▂▃▄▅▆▇█"  # a cell that is filled so many eighths high


def with_style(piece: Fragment) -> Styled:
    return (piece, "") if isinstance(piece, str) else piece


def length(line: Line) -> int:
    """The columns that a line takes on the screen."""
    return sum(cell_len(text) for text, _ in map(with_style, line))


def footer_keys(pairs: Iterable[tuple[str, str]]) -> Line:
    """The foot of a screen: each key, with what it does."""
    return [part for key, does in pairs for part in ((key, "bold $primary"), f" {does}  ")]


def blank_lines(count: int) -> list[Line]:
    return [[] for _ in range(count)]


def centred(lines: Iterable[Line], width: int, height: int) -> list[Line]:
    """Put each line in the middle of the width, and all of them in the middle of the height."""
    padded: list[Line] = []
    for line in lines:
        indent = (width - length(line)) // 2
        padded.append([" " * indent, *line])
    return blank_lines((height - len(padded)) // 2) + padded


def graph_block(eighths: int, row: int) -> str:
    """The character in one row of a graph's column that is so many eighths high. Row 0 is the lowest."""
    in_this_row = eighths - EIGHTHS_PER_ROW * row
    return _BLOCKS[max(0, min(EIGHTHS_PER_ROW, in_this_row))]


def dotted(*facts: str) -> str:
    """Join the facts that are not empty, with a dot between them."""
    return " · ".join(fact for fact in facts if fact)


def as_content(lines: list[Line]) -> Content:
    return Content("\n").join(Content.assemble(*line) for line in lines)


def title(name: str) -> str:
    """The name of a genre, a loop or the like, as it is shown. A path is shown as its file's name."""
    path = PurePath(name)
    if path.is_absolute():
        name = path.stem
    return name.replace("-", " ").capitalize()


def shortened(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


def minutes(seconds: float) -> str:
    return f"{seconds // 60:.0f}:{int(seconds % 60):02}"


def milliseconds(seconds: float | None) -> str:
    return "" if seconds is None else f"{words.ms(seconds)} ms"


def percentage(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.1f} %"

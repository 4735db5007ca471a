"""Styled lines of text, from which every panel is drawn."""

from collections.abc import Iterable

from rich.cells import cell_len
from textual.content import Content

Fragment = str | tuple[str, str]  # plain text, or text and its style; never markup
Line = list[Fragment]

FAINT = "$foreground 30%"
MUTED = "$foreground 65%"
BLOCKS = " ▁▂▃▄▅▆▇█"  # a cell that is filled so many eighths high


def with_style(piece: Fragment) -> tuple[str, str]:
    return (piece, "") if isinstance(piece, str) else piece


def length(line: Line) -> int:
    return sum(cell_len(with_style(piece)[0]) for piece in line)


def centred(lines: Iterable[Line], width: int, height: int) -> list[Line]:
    """Each line in the middle of the width, and all of them in the middle of the height."""
    padded: list[Line] = [[" " * ((width - length(line)) // 2), *line] for line in lines]
    return [[] for _ in range((height - len(padded)) // 2)] + padded


def as_content(lines: list[Line]) -> Content:
    return Content("\n").join(Content.assemble(*line) for line in lines)

"""Styled lines of text, and names and figures as the screens show them."""

from collections.abc import Iterable
from pathlib import PurePath

from rich.cells import cell_len
from textual.content import Content

from tempotui.music import words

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


def title(name: str) -> str:
    """A genre's or a loop's name, as it is shown."""
    return (PurePath(name).stem if PurePath(name).is_absolute() else name).replace("-", " ").capitalize()


def shortened(name: str, most: int) -> str:
    return name if len(name) <= most else f"{name[: most - 1]}…"


def minutes(seconds: float) -> str:
    return f"{seconds // 60:.0f}:{int(seconds % 60):02}"


def milliseconds(seconds: float | None) -> str:
    return "" if seconds is None else f"{words.ms(seconds)} ms"


def percentage(share: float | None) -> str:
    return "" if share is None else f"{100 * share:.1f} %"

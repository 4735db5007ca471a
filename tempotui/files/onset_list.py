"""Text files that list onset times in seconds, one to a line."""

import csv
import io
import re
from collections.abc import Iterator
from pathlib import Path

from tempotui.errors import UserError
from tempotui.files.text import read_text
from tempotui.music.notes import Note

_NUMBER = re.compile(r"[+-]?([0-9]+[.,]?[0-9]*|[.,][0-9]+)(e[+-]?[0-9]+)?", re.IGNORECASE)
_TIME_HEADING = re.compile(r"(?<![a-z])(time|onset|second|start)", re.IGNORECASE)
_MILLISECONDS = re.compile(r"(?<![a-z])(ms|millis)", re.IGNORECASE)


def read_onset_list(path: Path) -> list[Note]:
    """The times in the column headed "time", or else in the first. Titles may stand above them."""
    column = 0
    notes: list[Note] = []
    for line, cells in _rows(path):
        if not notes and not any(map(_NUMBER.fullmatch, cells[: column + 1])):
            column = next((i for i, cell in enumerate(cells) if _TIME_HEADING.search(cell)), column)
            if _TIME_HEADING.search(heading := " ".join(cells)) and _MILLISECONDS.search(heading):
                raise UserError(f"{path}, line {line}: the times are in milliseconds. Give them in seconds.")
            continue
        cell = cells[column] if column < len(cells) else ""
        if not _NUMBER.fullmatch(cell) or (time := float(cell.replace(",", "."))) < 0:
            raise UserError(f"{path}, line {line}: {cell[:30]!r} is not a time in seconds.")
        notes.append(Note(time))
    return sorted(notes, key=lambda note: note.time)


def _rows(path: Path) -> Iterator[tuple[int, list[str]]]:
    """The cells of each line that is not empty, a comment or a spreadsheet's total, with its number."""
    text = re.sub(r"(?m)^#.*", "", read_text(path))
    reader = csv.reader(io.StringIO(text), delimiter=_separator(text), skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and cells[0].lower() not in ("total", "sum"):
                yield reader.line_num, cells
    except csv.Error as error:
        raise UserError(f"{path}, line {reader.line_num}: {error}.") from error


def _separator(text: str) -> str:
    """What divides the columns of most lines that hold a figure. In "1,25" the comma is a decimal one."""
    lines = [line.strip() for line in text.split("\n") if re.search(r"[0-9]", line)]
    undivided = [re.sub(r'^"?[0-9]+,[0-9]+"?(?=\s|$)', "0", line) for line in lines]
    return next((mark for mark in ";\t, " if 2 * sum(mark in line for line in undivided) > len(lines)), ";")

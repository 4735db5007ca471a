"""Text files that list onset times in seconds, one to a line."""

import re
from pathlib import Path

from tempotui.errors import UserError
from tempotui.files.text import read_text
from tempotui.music.notes import Note

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)(e[+-]?\d+)?", re.IGNORECASE)
_TIME_HEADING = re.compile(r"(?<![a-z])(time|onset|second|start)", re.IGNORECASE)
_DECIMAL_COMMA = re.compile(r"\d+(,\d+)?")


def read_onset_list(path: Path) -> list[Note]:
    """The times in the column headed "time", or else in the first. Titles may stand above them."""
    lines = [(number, line.strip(" ")) for number, line in enumerate(read_text(path).split("\n"), 1)]
    lines = [(number, line) for number, line in lines if line.strip(';,\t "') and not line.startswith("#")]
    separator = _separator([line for _, line in lines])
    column, headed = 0, False
    notes: list[Note] = []
    for number, line in lines:
        cells = [cell.strip(' "') for cell in re.split(separator, line)]
        if not notes and not any(map(_NUMBER.fullmatch, cells[: column + 1] if headed else cells[:1])):
            found = [i for i, cell in enumerate(cells) if _TIME_HEADING.search(cell)]
            if found and re.search(r"(?<![a-z])(ms|millis)", line, re.IGNORECASE):
                raise UserError(
                    f"{path}, line {number}: the times are in milliseconds. Give them in seconds."
                )
            column, headed = (found[0], True) if found else (column, headed)
            continue
        cell = cells[column] if column < len(cells) else ""
        if not _NUMBER.fullmatch(cell) or (time := float(cell.replace(",", "."))) < 0:
            raise UserError(f"{path}, line {number}: '{cell[:30]}' is not a time in seconds.")
        notes.append(Note(time))
    return sorted(notes, key=lambda note: note.time)


def _separator(lines: list[str]) -> str:
    """A pattern for what divides the columns. A comma does only if it cannot be a decimal comma."""
    rows = [line for line in lines if re.match(r'["\s]*[\d.]', line)] or lines
    for mark in ";\t":
        if any(mark in row for row in rows):
            return mark
    if any("," in row for row in rows) and not all(
        _DECIMAL_COMMA.fullmatch(row.split()[0].strip('"')) for row in rows
    ):
        return ","
    return " +" if any(" " in row for row in rows) else "\n"

"""Tables of text, as people type them and as spreadsheets save them."""

import csv
import io
import itertools
import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from tempotui.errors import UserError
from tempotui.files.common.limits import TABLE_SIZE
from tempotui.files.common.reading import read_text

SAMPLE = 200  # lines from which the separator is judged
_PLAIN = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)(e[+-]?[0-9]+)?", re.IGNORECASE)
_GROUPED = re.compile(r"[0-9]{1,3}(?P<mark>[.,' ])[0-9]{3}(?!(?P=mark))[.,][0-9]+")  # as in 1.234,5


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_rows(path: Path, beside: str = "") -> Iterator[Row]:
    """Every row that is not empty, a comment or a spreadsheet's total.

    A table of words cannot be divided by its figures, but by the mark that stands `beside` one heading.
    """
    text = re.sub(r"(?m)^#(?!N/A|[A-Z/0]+[!?]|[;,\t]).*", "", read_text(path, TABLE_SIZE))
    if not (separator := _mark_beside(beside, text) if beside else _separator(text)):
        text = re.sub(r"(?m)^[ \t]+", "", text).replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=separator or " ", skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and next(filter(None, cells)).lower().rstrip(":") not in ("total", "sum"):
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        raise UserError(f"{path}, line {reader.line_num}: {error}.") from error


def number(cell: str) -> float | None:
    """A cell as a number, with a decimal point or a decimal comma. None if it is no number."""
    if grouped := _GROUPED.fullmatch(cell):
        cell = cell.replace(grouped["mark"], "")
    return float(cell.replace(",", ".")) if _PLAIN.fullmatch(cell) else None


def _mark_beside(heading: str, text: str) -> str:
    match = re.search(rf'(?im)(^|[;,\t])[ "]{{0,9}}{heading}[ "]{{0,9}}($|[;,\t])', text)
    return (match and (match[1] or match[2])) or ","


def _separator(text: str) -> str:
    """What divides most lines that hold a figure; empty for blanks. In "1,25" the comma is a decimal one."""
    figures = (line.strip() for line in io.StringIO(text) if re.search(r"[0-9]", line))
    lines = [re.sub(r'^"?[0-9]+,[0-9]+"?(?=\s|$)', "0", line) for line in itertools.islice(figures, SAMPLE)]
    if 2 * len(led := [line for line in lines if not line[0].isalpha()]) >= len(lines):
        lines = led  # the others are titles
    mark = next((mark for mark in ";\t,| " if 2 * sum(mark in line for line in lines) > len(lines)), ";")
    return mark.strip(" ")

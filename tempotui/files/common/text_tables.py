"""Tables of text, as people type them and as spreadsheets save them."""

import csv
import io
import itertools
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

from tempotui.errors import UserError
from tempotui.files.common.limits import TABLE_SIZE
from tempotui.files.common.reading import read_text

SAMPLE_LINES = 200  # from which the separator is judged
_SEPARATORS = ";\t,| "  # in order of preference
_COMMENT_LINE = re.compile(r"(?m)^#(?!N/A|[A-Z/0]+[!?]|[;,\t]).*")  # but not #N/A, #REF! or the heading #
_LEADING_DECIMAL_COMMA = re.compile(r'^"?[0-9]+,[0-9]+"?(?=\s|$)')
_PLAIN_NUMBER = re.compile(r"[+-]?([0-9]+([.,][0-9]*)?|[.,][0-9]+)(e[+-]?[0-9]+)?", re.IGNORECASE)
_GROUPED_NUMBER = re.compile(r"[0-9]{1,3}(?P<mark>[.,' ])[0-9]{3}(?!(?P=mark))[.,][0-9]+")  # as in 1.234,5


class Row(NamedTuple):
    line: int
    cells: list[str]


def read_rows(path: Path, beside: str = "") -> Iterator[Row]:
    """Yield every row that is not empty, a comment or a spreadsheet's total.

    The separator is judged from the lines with figures in them. For a table of words, give one of its
    headings as `beside`, and the separator is the mark that stands next to that.
    """
    text = _COMMENT_LINE.sub("", read_text(path, TABLE_SIZE))
    separator = _separator_beside(beside, text) if beside else _separator_of_figures(text)
    if separator == " ":
        text = re.sub(r"(?m)^[ \t]+", "", text).replace("\t", " ")
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    try:
        for row in reader:
            cells = [cell.strip() for cell in row]
            if any(cells) and first_filled(cells).lower().rstrip(":") not in ("total", "sum"):
                yield Row(reader.line_num, cells)
    except csv.Error as error:
        raise UserError(f"{path}, line {reader.line_num}: {error}.") from error


def first_filled(cells: Iterable[str]) -> str:
    """The first cell that is not empty. Every Row has one."""
    return next(cell for cell in cells if cell)


def number(cell: str) -> float | None:
    """A cell as a number, with a decimal point or a decimal comma. None if it is no number."""
    if grouped := _GROUPED_NUMBER.fullmatch(cell):
        cell = cell.replace(grouped["mark"], "")
    return float(cell.replace(",", ".")) if _PLAIN_NUMBER.fullmatch(cell) else None


def _separator_beside(heading: str, text: str) -> str:
    match = re.search(rf'(?im)(^|[;,\t])[ "]{{0,9}}{heading}[ "]{{0,9}}($|[;,\t])', text)
    if not match:
        return ","
    before, after = match.groups()
    return before or after or ","


def _separator_of_figures(text: str) -> str:
    """The mark that divides most of the lines that hold a figure. In "1,25" the comma is a decimal one."""
    with_figures = (line.strip() for line in io.StringIO(text) if re.search(r"[0-9]", line))
    lines = [_LEADING_DECIMAL_COMMA.sub("0", line) for line in itertools.islice(with_figures, SAMPLE_LINES)]
    not_titles = [line for line in lines if not line[0].isalpha()]
    if 2 * len(not_titles) >= len(lines):
        lines = not_titles
    for mark in _SEPARATORS:
        divided = [line for line in lines if mark in line]
        if 2 * len(divided) > len(lines):
            return mark
    return ";"

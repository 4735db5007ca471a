"""Text files that list onset times, one to a line."""

import itertools
import re
import statistics
import unicodedata
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from tempotui.errors import UserError, quoted
from tempotui.files.common import limits
from tempotui.files.common.text_tables import Row, first_filled, number, read_rows
from tempotui.music.notes import Note

HEADING_ROWS = 100  # at the top of a file, among which the headings are looked for
WIDEST_GAP_SECONDS = 20  # Notes that are mostly further apart than this are not timed in seconds.
MOST_HEADING_WORDS = 3  # More than this is a title, whatever units it mentions.
HIGHEST_PITCH = 127

_SECONDS_PER_UNIT = {r"ms|msecs?|millis\w*": 0.001, r"s|secs?|seconds?|sekunden": 1.0}
_TIME = re.compile(r"(?:(?:([0-9]{1,2}):)?([0-9]{1,4}):(?=[0-5][0-9]))?([^a-z]*(?:e[+-]?[0-9]+)?)([a-z]*)")
_FAILED_FORMULA = re.compile(r"nan|-?inf(inity)?|n/?a|null|#[a-z].*", re.IGNORECASE)  # where a time should be
# A time with a slip of the finger in it, such as 1.2.5 or l.25, is no title. A date is.
_SPOILT_TIME = re.compile(
    r"(?![0-9]{1,4}([./-])[0-9]{1,2}\1(?:[0-9]{2}){1,2}$)(?=.*[0-9])\S{0,2}[0-9.,:]+\S?[0-9.,:]*\S?"
)
_TIME_WORDS = "time|times|timestamp|t|zeit|temps|tiempo"
_START_WORDS = "onsets?|start|attack"
_OTHER_WORDS = "no|nr|number|index|id|end|stop|offset|release|duration|length|signature|strength|interval|ioi"
_OTHER_UNITS = "beats|ticks|samples|frames"


class _Layout(NamedTuple):
    """Where the times are in a table."""

    body: list[Row]  # those of the top rows that lie below the titles and headings
    column: int
    unit_seconds: float | None = None  # if a heading names a unit


def read_onset_list(path: Path) -> list[Note]:
    """Read the times in the column headed "time", or else in the first. Titles may stand above them."""
    # Audacity follows a label with a line of frequencies, which begins with a backslash.
    rows = (row for row in read_rows(path) if row.cells[0] != "\\")
    top = list(itertools.islice(rows, HEADING_ROWS))
    body, column, unit = _layout_by_headings(path, top) or _layout_by_figures(path, top)
    times = []
    for line, cells in itertools.chain(body, rows):
        cell = _cell(cells, column)
        time = _seconds(cell, unit)
        if time is None or time < 0:
            raise UserError(f"{path}, line {line}: {quoted(cell[:30])} is not a time in seconds.")
        times.append(time)
        limits.check_count(path, len(times))
    times.sort()
    if body and not unit:
        cell_shows_unit = re.search("[s:]", _cell(body[0].cells, column))
        if not cell_shows_unit:
            _refuse_milliseconds(path, body[0].line, times)
    return [Note(time) for time in times]


def _layout_by_headings(path: Path, top: list[Row]) -> _Layout | None:
    """Find a row of headings that names a column of times, directly above a row that has a time."""
    timed_rows = 0
    for index, (row, below) in enumerate(itertools.pairwise(top)):
        if not _is_title(row.cells):
            timed_rows += 1
        if timed_rows > 1:  # One title may begin with a figure, but not two.
            break
        if _has_time(row.cells) or not _has_time(below.cells):
            continue
        if layout := _layout_under(path, row, body=top[index + 1 :]):
            return layout
    return None


def _layout_under(path: Path, row: Row, body: list[Row]) -> _Layout | None:
    """The layout that this row gives the body, if it is a row of headings."""
    below = body[0].cells
    headings = _headings(row.cells)
    if len(below) == 1:
        headings = [" ".join(headings)]
    heading = max(headings, key=_time_score)
    column = headings.index(heading)
    # A title may have "time" in it too, but its words do not line up with the cells below.
    lines_up = column == 0 or len(headings) == len(below) or _seconds(_cell(below, column)) is not None
    if not (_time_score(heading) and lines_up):
        return None
    unit = _unit(heading)
    if _mentions(heading, _OTHER_UNITS) and not unit and len(heading.split()) <= MOST_HEADING_WORDS:
        raise UserError(f"{path}, line {row.line}: {quoted(heading)} is not in seconds. Convert it.")
    return _Layout(body, column, unit)


def _headings(cells: Sequence[str]) -> list[str]:
    """The cells in lower case. "time (s)" is one heading, even if its blank has made two cells of it."""
    headings: list[str] = []
    for cell in cells:
        if headings and cell.startswith(("(", "[")):
            headings[-1] += f" {cell.lower()}"
        else:
            headings.append(cell.lower())
    return headings


def _time_score(heading: str) -> int:
    """How surely a heading is that of the times, from 0 for not at all."""
    if _mentions(heading, _OTHER_WORDS) or "#" in heading:
        return 0
    score = 0
    if _mentions(heading, _TIME_WORDS):
        score += 2
    if _unit(heading):
        score += 2
    if _mentions(heading, _START_WORDS):
        score += 1
    return score


def _layout_by_figures(path: Path, top: list[Row]) -> _Layout:
    """Find the times in a table that has no headings."""
    body = list(itertools.dropwhile(lambda row: _is_title(row.cells), top))
    if top and not body:
        raise UserError(f"{path} has no notes: it is text, but no line of it begins with a time.")
    if len(body) == 1:
        line, cells = body[0]
        is_all_on_one_line = len(cells) > 2 and all(number(cell) is not None for cell in cells)
        if is_all_on_one_line:
            return _Layout([Row(line, [cell]) for cell in cells], column=0)
    return _Layout(body, _unheaded_column(body))


def _unheaded_column(body: Sequence[Row]) -> int:
    """The column of the times, which is the first unless that is empty or only numbers the rows."""
    if body and not body[0].cells[0]:
        return next(column for column, cell in enumerate(body[0].cells) if cell)
    first = [number(_cell(row.cells, 0)) for row in body]
    second = [number(_cell(row.cells, 1)) for row in body]
    first_counts_rows = len(body) > 2 and first in (list(range(len(body))), list(range(1, len(body) + 1)))
    times = [time for time in second if time is not None]
    second_rises = len(times) == len(body) and times == sorted(times)
    could_be_pitches = not any(time % 1 or time > HIGHEST_PITCH for time in times)
    return 1 if first_counts_rows and second_rises and not could_be_pitches else 0


def _refuse_milliseconds(path: Path, line: int, times: Sequence[float]) -> None:
    gaps = [later - earlier for earlier, later in itertools.pairwise(times) if later > earlier]
    if len(gaps) > 1 and statistics.median(gaps) > WIDEST_GAP_SECONDS:
        raise UserError(
            f"{path}, line {line}: are these times in milliseconds? As seconds, they are too far apart.\n"
            "Put a line above them that says 'time (ms)' or 'time (s)'."
        )


def _seconds(cell: str, unit: float | None = None) -> float | None:
    """A cell such as 1.25, 1,25 s, 1250 ms or 0:01.25, in seconds. None if it is no time."""
    match = _TIME.fullmatch(unicodedata.normalize("NFKC", cell).lower())
    if not match:
        return None
    hours, minutes, figure, suffix = match.groups()
    value = number(figure.strip())
    own_unit = _unit(suffix)
    if value is None or (suffix and not own_unit):
        return None
    seconds = value * (own_unit or unit or 1)
    return round(3600 * int(hours or 0) + 60 * int(minutes or 0) + seconds, 9)


def _unit(text: str) -> float | None:
    """The seconds in the unit that a text mentions, if it mentions one."""
    if not text:
        return None
    return next((seconds for words, seconds in _SECONDS_PER_UNIT.items() if _mentions(text, words)), None)


def _mentions(text: str, words: str) -> bool:
    """Whether the text has one of these words, given as a pattern, as a whole word."""
    return bool(re.search(rf"(?<![a-z'\u2019])({words})(?![a-z])", text))


def _has_time(cells: Sequence[str]) -> bool:
    return any(_seconds(cell) is not None for cell in cells)


def _is_title(cells: Sequence[str]) -> bool:
    """Whether a row begins with neither a time nor something that was meant for one."""
    first = first_filled(cells)
    return _seconds(first) is None and not (_FAILED_FORMULA.fullmatch(first) or _SPOILT_TIME.fullmatch(first))


def _cell(cells: Sequence[str], column: int) -> str:
    """The cell in a column, joined to its unit if a blank has parted them."""
    cell = cells[column] if column < len(cells) else ""
    after = cells[column + 1] if column + 1 < len(cells) else ""
    return cell + after if after in ("s", "ms") else cell

"""The true beats and score positions that lie beside a labelled recording."""

import re
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.common.limits import LONGEST_SECONDS, TABLE_SIZE
from tempotui.files.common.reading import read_text
from tempotui.music.meter import Meter
from tempotui.tracking.arrays import Floats

_TITLE = re.compile(r"[^\W\d]")  # A title or a heading begins with a letter.


@dataclass(frozen=True)
class Labels:
    time: Floats  # of each beat, in seconds
    beat: Floats  # its number in the bar, from 1
    notes: Floats | None = None  # each note's score position in beats; NaN for one that has none

    def positions(self, meter: Meter) -> Floats:
        """Each beat's position, counted from the bar line at or before the first."""
        forward = (np.diff(self.beat) - 1) % meter.beats + 1
        return np.cumsum([self.beat[0] - 1, *forward])


def read_labels(recording: Path) -> Labels:
    path = recording.with_suffix(".beats")
    time, beat = _columns(path, "a time in seconds", "a beat number")
    is_in_range = (np.abs([time, beat]) <= LONGEST_SECONDS).all()  # NaN is not.
    if len(time) < 2 or not is_in_range or np.diff(time).min() <= 0:
        raise UserError(f"{path} must list two beats or more, each later than the one before.")
    if beat.min() < 1 or (beat % 1).any():
        raise UserError(f"{path} must number the beats of each bar 1, 2, 3 and so on.")
    score = recording.with_suffix(".positions")
    if not folders.is_file(score):
        return Labels(time, beat)
    _, _, positions = _columns(score, "a time", "a pitch", "a position")
    return Labels(time, beat, positions)


def _columns(path: Path, *meanings: str) -> Floats:
    """Read a column of numbers for each of the `meanings`, as an array of shape (columns, rows)."""
    rows: list[list[float]] = []
    for number, line in enumerate(read_text(path, TABLE_SIZE).split("\n"), 1):
        cells = _cells(line)
        if not cells:
            continue
        is_title = not rows and _TITLE.match(cells[0])
        if is_title or cells[0].lower() in ("total", "sum"):
            continue
        try:
            rows.append([float(cells[column].replace(",", ".")) for column in range(len(meanings))])
        except (ValueError, IndexError) as error:
            raise UserError(f"{path}, line {number}: it must give {', then '.join(meanings)}.") from error
    return np.array(rows).reshape(-1, len(meanings)).T


def _cells(line: str) -> list[str]:
    """Split a line into cells.

    Commas divide the cells only where nothing else does. Elsewhere they are decimal ones.
    """
    if re.match(r"#(\s|$)", line):  # This is a comment, which a spreadsheet's #N/A is not.
        return []
    cells = re.sub(r'[;"]|,\s', " ", line).split()
    if len(cells) == 1:
        cells = cells[0].split(",")
    return cells if any(cells) else []

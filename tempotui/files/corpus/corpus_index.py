"""A folder of labelled performances. Its layout is described in docs/reference/evaluating.md."""

import itertools
import zlib
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path, PureWindowsPath

from tempotui.errors import UserError, not_found
from tempotui.files.common import folders, limits, validation
from tempotui.files.common.reading import errors_located_at
from tempotui.files.common.text_tables import number, read_rows
from tempotui.music.harmony.chords import parse_key
from tempotui.music.meter import Meter, parse_meter
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM

INDEX = "index.csv"
HELD_OUT_ONE_IN = 4  # performers, drawn by a hash of the name
# The public corpus has too few drummers and guitarists for them to be drawn by lot.
_HELD_OUT = {"drummer3", "drummer9", "drummer10", "04"}


@dataclass(frozen=True)
class Performance:
    """A row of the index."""

    path: Path
    collection: str  # its set
    performer: str
    genre: str
    meter: Meter
    bpm: float | None  # the opening tempo
    start: float | None  # the time of the first downbeat
    key: str | None  # if it is a twelve-bar blues from the start

    @property
    def held_out(self) -> bool:
        """Whether a fit must never see it. About a quarter of the performers are kept for scoring."""
        numbered = self.performer.removeprefix("drummer").isdigit()
        if numbered and self.collection.startswith(("drums", "guitar")):
            return self.performer in _HELD_OUT
        return zlib.crc32(self.performer.encode()) % HELD_OUT_ONE_IN == 0


def read_corpus(folder: Path) -> list[Performance]:
    path = folder / INDEX
    if not folders.is_file(path):
        raise UserError(f"There is no {path}.\nGive a folder whose {INDEX} lists labelled recordings.")
    rows = list(read_rows(path, beside="file"))
    # Titles may stand above the headings.
    table = list(itertools.dropwhile(lambda row: "file" not in map(_heading, row.cells), rows))
    if not table:
        raise UserError(f"{path}, line {rows[0].line if rows else 1}: the headings must include 'file'.")
    headings = [_heading(cell) for cell in table[0].cells]
    performances = []
    for line, cells in table[1:]:
        with errors_located_at(f"{path}, line {line}"):
            performances.append(_performance(folder, dict(zip(headings, cells, strict=False))))
    if not performances:
        raise UserError(f"{path} lists no performances.")
    return performances


def select(
    corpus: Sequence[Performance], sets: Collection[str] = (), every: int = 1, held_out: bool | None = None
) -> list[Performance]:
    """Every nth performance of each of `sets` (or of all), from one side of the split (or from both)."""
    names = sorted({performance.collection for performance in corpus})
    for name in sets:
        if name not in names:
            raise not_found("set", name, names)
    side = [performance for performance in corpus if held_out in (None, performance.held_out)]
    selected = []
    for name in names:
        if not sets or name in sets:
            in_set = [performance for performance in side if performance.collection == name]
            selected += in_set[::every]
    return selected


def _heading(cell: str) -> str:
    return "_".join(cell.lower().replace("-", " ").split())


def _performance(folder: Path, row: Mapping[str, str]) -> Performance:
    if not PureWindowsPath(row.get("file", "")).stem:
        raise UserError("it names no file.")
    path = folder / PureWindowsPath(row["file"]).as_posix()
    collection = row.get("set") or "all"
    return Performance(
        path,
        collection,
        performer=row.get("performer") or _performer_named_in(path, collection),
        genre=row.get("genre") or "generic",
        meter=parse_meter(row.get("meter") or "4/4"),
        bpm=_number(row, "count_in_bpm", SLOWEST_BPM, FASTEST_BPM),
        start=_number(row, "start", 0, limits.LONGEST_SECONDS),
        key=str(parse_key(row["key"])) if row.get("key") else None,
    )


def _performer_named_in(path: Path, collection: str) -> str:
    """A file's name begins with its performer, or in the classical set ends with one and a take number."""
    parts = path.stem.replace("-", "_").split("_")
    return parts[-1].rstrip("M0123456789") if collection == "classical" else parts[0]


def _number(row: Mapping[str, str], column: str, low: float, high: float) -> float | None:
    """The checked number in a column, or None if that is empty."""
    cell = row.get(column)
    if not cell:
        return None
    value = number(cell)
    check = validation.number(low, high)
    return float(check(column, cell if value is None else value))  # Text fails, and is quoted in the error.

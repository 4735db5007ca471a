"""Takes, as JSON Lines: a header, then one event to a line. docs/formats.md has the details."""

import contextlib
import itertools
import json
import math
import os
from dataclasses import MISSING, asdict, dataclass, fields
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

from tempotui.errors import UserError
from tempotui.files import folders
from tempotui.files.text import read_text, reason
from tempotui.files.toml import check_version
from tempotui.music.band_events import BandEvent, Beat, Hit
from tempotui.music.controls import Action, Cue
from tempotui.music.notes import Bend, Control, Note, Played, Release
from tempotui.music.setup import Change, Choices
from tempotui.music.take import Take

FORMAT, VERSION = "tempotui-take", 1
SUFFIX = ".take"


@dataclass(frozen=True)
class End:
    time: float


_KINDS = {
    "note": Note,
    "release": Release,
    "control": Control,
    "bend": Bend,
    "cue": Cue,
    "change": Change,
    "beat": Beat,
    "hit": Hit,
    "end": End,
}
_NAMES = {kind: name for name, kind in _KINDS.items()}


def take_files() -> list[Path]:
    """Oldest first."""
    return sorted(folders.files_in(folders.takes_folder(), (SUFFIX,)), key=lambda path: path.stem)


class TakeWriter:
    """Records a jam as it goes. The file appears with the first note, so there are no empty takes."""

    def __init__(self, choices: Choices, player: str, recorded: datetime) -> None:
        self.path: Path | None = None
        self._stem = recorded.strftime("%Y-%m-%d_%H%M%S")
        self._file: BinaryIO | None = None
        self._has_notes = False
        self._unwritten = bytearray()
        when = recorded.isoformat(timespec="seconds")
        self._add_line(
            {
                "format": FORMAT,
                "version": VERSION,
                "recorded": when,
                "player": player,
                "choices": asdict(choices),
            }
        )

    def add(self, event: Played | Cue | Change | BandEvent | End) -> None:
        self._has_notes |= isinstance(event, Note)
        self._add_line({"type": _NAMES[type(event)], **asdict(event)})

    def flush(self) -> None:
        """Hand the events to the system, where they outlive this process. If that fails they are kept."""
        if not self._has_notes:
            return
        try:
            self._file = self._file or self._create()
            while self._unwritten:
                del self._unwritten[: self._file.write(self._unwritten)]
        except OSError as error:
            raise UserError(f"Cannot save this take in {folders.takes_folder()}: {reason(error)}.") from error

    def close(self, time: float) -> None:
        self.add(End(time))
        try:
            self.flush()
        finally:
            if self._file:
                with contextlib.suppress(OSError), self._file:
                    os.fsync(self._file.fileno())

    def _add_line(self, record: dict[str, Any]) -> None:
        self._unwritten += json.dumps(record).encode() + b"\n"

    def _create(self) -> BinaryIO:
        """Never an existing file, even if another copy began a take in the same second."""
        folder = folders.takes_folder()
        folder.mkdir(parents=True, exist_ok=True)
        copies = itertools.count(2)
        path = folder / f"{self._stem}{SUFFIX}"
        while True:
            try:
                file = path.open("xb", buffering=0)
            except FileExistsError:
                path = folder / f"{self._stem}_{next(copies)}{SUFFIX}"
            else:
                self.path = path
                return file


def read_take(path: Path) -> Take:
    """A last line that a crash cut short is left out."""
    first, *lines = read_text(path).split("\n")
    try:
        header = json.loads(first)
        if header["format"] != FORMAT:
            raise ValueError
        check_version(path, header.get("version"), VERSION)
        choices = _build(Choices, header["choices"])
        recorded, player = str(header["recorded"]), str(header["player"])
    except (ValueError, LookupError, TypeError) as error:
        raise UserError(f"{path} is not a tempotui take, or its first line is damaged.") from error

    events: list[Any] = []
    for number, line in enumerate(lines, 2):
        try:
            if line.strip():
                record = json.loads(line)
                events.append(_build(_KINDS[record["type"]], record))
        except (ValueError, LookupError, TypeError) as error:
            if number <= len(lines):
                raise UserError(f"{path}, line {number} is damaged. Delete it to open the rest.") from error
    played = sorted((e for e in events if isinstance(e, Played)), key=lambda event: event.time)
    band = tuple(e for e in events if isinstance(e, BandEvent))
    end = next((e.time for e in events if isinstance(e, End)), None)
    directions = tuple(e for e in events if isinstance(e, Cue | Change))
    return Take(tuple(played), band, choices, recorded, player, end, directions)


def _build(kind: Any, record: dict[str, Any]) -> Any:
    """A dataclass from JSON, with the type of each field checked."""
    values = {}
    for field in fields(kind):
        if field.name not in record and field.default is not MISSING:
            continue
        allowed: Any = field.type
        value = record[field.name]
        if allowed == tuple[float, ...]:
            allowed, value = tuple, tuple(map(float, value))
        elif allowed in (Action, Choices):
            value = Action(value) if allowed is Action else _build(Choices, value)
        whole_float = type(value) is int and isinstance(0.0, allowed)
        if not (whole_float or isinstance(value, allowed)):
            raise TypeError(field.name)
        if isinstance(value, float) and not math.isfinite(value):
            raise ValueError(field.name)
        values[field.name] = value
    return kind(**values)

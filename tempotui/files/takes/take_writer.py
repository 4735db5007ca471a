"""Writing a take, so that neither a crash nor a full disk loses it."""

import contextlib
import itertools
import json
import os
import tempfile
from dataclasses import asdict
from datetime import datetime
from pathlib import Path
from typing import Any, BinaryIO

from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.common.reading import reason
from tempotui.files.takes.take_lock import mark_as_recording
from tempotui.files.takes.take_reader import EVENTS, FORMAT, SUFFIX, VERSION, End
from tempotui.music.band_events import BandEvent, Wait
from tempotui.music.choices.controls import ControlEvent
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import ChoicesChange
from tempotui.music.notes import Heard, Note, Played, Sensed
from tempotui.music.take import Held

_TYPE_NAMES = {kind: name for name, kind in EVENTS.items()}


class TakeWriter:
    """Records a jam as it goes. The file appears with the first note, so there are no empty takes."""

    def __init__(self, choices: Choices, player: str, recorded: datetime, model: str = "") -> None:
        self.path: Path | None = None
        self._stem = recorded.strftime("%Y-%m-%d_%H%M%S")
        self._file: BinaryIO | None = None
        self._has_notes = False
        self._unwritten = bytearray()
        heading = {
            "format": FORMAT,
            "version": VERSION,
            "recorded": recorded.isoformat(timespec="seconds"),
            "player": player,
            "model": model,
            "choices": asdict(choices),
        }
        self._add_line(heading)

    def add(
        self, event: Played | Sensed | ControlEvent | ChoicesChange | Held | BandEvent | Wait | End
    ) -> None:
        if isinstance(event, Note):
            self._has_notes = True
        if isinstance(event, Heard):
            self._add_line({**_fields_of(event.played), "known": event.time})
        else:
            self._add_line(_fields_of(event))

    def flush(self) -> None:
        """Hand the events to the system, where they outlive this process. If that fails they are kept."""
        if not self._has_notes:
            return
        try:
            self._file = self._file or self._create()
            while self._unwritten:
                written = self._file.write(self._unwritten)
                del self._unwritten[:written]
        except OSError as error:
            raise UserError(f"Cannot save this take in {folders.takes_folder()}: {reason(error)}.") from error

    def close(self, time: float) -> None:
        """End the take at this time, and make sure that it is on the disk."""
        self.add(End(time))
        try:
            self.flush()
        finally:
            if self._file:
                with contextlib.suppress(OSError), self._file:
                    os.fsync(self._file.fileno())

    def discard(self) -> None:
        """Remove the take, in place of `close`."""
        if not (self._file and self.path):
            return
        with contextlib.suppress(OSError):
            self._file.close()
            self.path.unlink()

    def rescue(self) -> Path | None:
        """After `close` has failed, copy the take to the temporary folder, which may be on another disk."""
        try:
            written = self.path.read_bytes() if self.path else b""
            with tempfile.NamedTemporaryFile(prefix=f"{self._stem}_", suffix=SUFFIX, delete=False) as file:
                file.write(written + self._unwritten)
        except OSError:
            return None
        return Path(file.name)

    def _add_line(self, record: dict[str, Any]) -> None:
        self._unwritten += json.dumps(record).encode() + b"\n"

    def _create(self) -> BinaryIO:
        """Create the take's file, and lock it.

        It never opens an existing one, even if another copy began in the same second.
        """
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
                mark_as_recording(file)
                self.path = path
                return file


def _fields_of(event: Any) -> dict[str, Any]:
    return {"type": _TYPE_NAMES[type(event)], **asdict(event)}

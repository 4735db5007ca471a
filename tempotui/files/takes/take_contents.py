"""The length, notes and tempo of a take, which need no review."""

import contextlib
import statistics
from pathlib import Path

from tempotui.errors import UserError, Warn
from tempotui.files.common.reading import cannot_read
from tempotui.files.takes.take_metadata import Contents, update_metadata
from tempotui.files.takes.take_reader import read_take
from tempotui.music.instruments.stray_kit import is_drumming
from tempotui.music.take import Take


def read_contents(path: Path, warn: Warn) -> Contents:
    """Read a whole take, and store and return what it holds. That is much quicker than a review."""
    size = size_of(path)
    contents = contents_of(read_take(path, warn), size)
    with contextlib.suppress(UserError):
        if size_of(path) == size:
            update_metadata(path, contents=contents)
    return contents


def size_of(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError as error:
        raise cannot_read(path, error) from error


def contents_of(take: Take, size: int) -> Contents:
    notes = take.notes
    tempi = [beat.bpm for beat in take.beats]
    return Contents(
        size,
        seconds=round(take.played[-1].time - notes[0].time, 3) if notes else 0.0,
        notes=len(notes),
        on_drums=not take.choices.instrument and is_drumming(take, None),
        band_bpm=round(statistics.median(tempi), 1) if tempi else None,
    )

"""Reading and reviewing takes for the figures that are stored beside them."""

import contextlib
import statistics
from pathlib import Path

from tempotui.errors import UserError, Warn
from tempotui.files.common import folders
from tempotui.files.common.reading import cannot_read
from tempotui.files.takes.open_take import open_take
from tempotui.files.takes.take_lock import is_being_recorded
from tempotui.files.takes.take_metadata import Contents, read_metadata, update_metadata
from tempotui.files.takes.take_reader import read_take
from tempotui.music.instruments.stray_kit import is_drumming
from tempotui.music.take import Take
from tempotui.review.figures.progress import Summary, summarise
from tempotui.review.take_review import ReadBack


def measure_take(path: Path, read_back: ReadBack) -> Summary:
    """Review a take, store its summary, and return that. It is slow, and any thread may call it.

    A take that cannot be reviewed raises UserError. A summary that cannot be stored is still returned.
    """
    is_finished = not is_being_recorded(path)
    size = size_of(path)
    opened = open_take(path, read_back, lambda _: None)
    summary = summarise(opened.review())
    with contextlib.suppress(UserError):
        # It may have been deleted or corrected meanwhile.
        if is_finished and folders.is_file(path) and read_metadata(path).corrections == opened.corrections:
            update_metadata(path, summary=summary, contents=_contents(opened.take, size))
    return summary


def read_contents(path: Path, warn: Warn) -> Contents:
    """Read a whole take, and store and return what it holds. That is much quicker than a review."""
    size = size_of(path)
    contents = _contents(read_take(path, warn), size)
    with contextlib.suppress(UserError):
        if size_of(path) == size:
            update_metadata(path, contents=contents)
    return contents


def size_of(path: Path) -> int:
    try:
        return path.stat().st_size
    except OSError as error:
        raise cannot_read(path, error) from error


def _contents(take: Take, size: int) -> Contents:
    notes = take.notes
    tempi = [beat.bpm for beat in take.beats]
    return Contents(
        size,
        seconds=round(take.played[-1].time - notes[0].time, 3) if notes else 0.0,
        notes=len(notes),
        on_drums=not take.choices.instrument and is_drumming(take, None),
        band_bpm=round(statistics.median(tempi), 1) if tempi else None,
    )

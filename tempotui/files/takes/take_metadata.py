"""A take's name, corrections and summary. They have their own file, so the take is never rewritten."""

import contextlib
import hashlib
import statistics
import threading
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import Any

from tempotui.errors import UserError, Warn
from tempotui.files.common import folders
from tempotui.files.common.reading import cannot_read, errors_located_at
from tempotui.files.common.toml_files import read_toml, write_toml
from tempotui.files.common.validation import list_of, number, one_of, plain_text, record, whole_number
from tempotui.files.takes import take_reader
from tempotui.music.choices.options import Choices
from tempotui.music.instruments.stray_kit import is_drumming
from tempotui.music.meter import METERS
from tempotui.music.take import Take
from tempotui.review.corrections import FINEST, Corrections
from tempotui.review.figures.progress import Summary

VERSION = 1


@dataclass(frozen=True)
class Contents:
    """What `tempotui takes` says of a take, and could otherwise learn only by reading all of it."""

    size: int  # of the take's file, in bytes. If that has changed, the rest is out of date.
    seconds: float
    notes: int
    on_drums: bool
    band_bpm: float | None = None


@dataclass(frozen=True)
class TakeMetadata:
    name: str = ""
    corrections: Corrections = field(default_factory=Corrections)
    summary: Summary | None = None  # of the last review, so that a list need not read every take again
    contents: Contents | None = None


_NOUN = "key of this file"
_CORRECTION_CHECKS = {
    "meter": one_of(*METERS),
    "finest": lambda key, value: one_of(*FINEST)(key, whole_number()(key, value)),
    "tempo": number(low=1),
}
_SUMMARY_CHECKS = {
    **dict.fromkeys(("flaws", "instrument", "praise", "advice"), plain_text),
    **dict.fromkeys(("licks_passed", "licks_missed"), list_of(plain_text)),
    "practice": record(Choices, _NOUN, {}),
}
_INCOMPLETE = "The table is incomplete, so delete it."
check_metadata = record(
    TakeMetadata,
    _NOUN,
    {
        "name": plain_text,
        "corrections": record(Corrections, _NOUN, _CORRECTION_CHECKS),
        "summary": record(Summary, _NOUN, _SUMMARY_CHECKS, hint=_INCOMPLETE),
        "contents": record(Contents, _NOUN, {}, hint=_INCOMPLETE),
    },
)
_updating = threading.Lock()  # A take may be named while another thread stores its summary.


def metadata_file(recording: Path) -> Path:
    """The file that holds a recording's name and corrections.

    It is beside a take. Another recording's folder is not ours, so its file is named by a hash of the
    contents.
    """
    if recording.suffix.lower() == take_reader.SUFFIX:
        return recording.with_name(f"{recording.name}.toml")
    try:
        with recording.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise cannot_read(recording, error) from error
    return folders.data_folder() / "reviews" / f"{digest[:24]}.toml"


def read_metadata(recording: Path) -> TakeMetadata:
    path = metadata_file(recording)
    if not folders.is_file(path):
        return TakeMetadata()
    table = read_toml(path, VERSION)
    with errors_located_at(path):
        metadata: TakeMetadata = check_metadata("", table)
    return metadata


def update_metadata(recording: Path, **changes: Any) -> None:
    """Change some of it. A file that cannot be read is left as it is, and the error raised."""
    with _updating:
        before = read_metadata(recording)
        after = replace(before, **changes)
        if after != before:
            write_toml(metadata_file(recording), VERSION, asdict(after, dict_factory=_without_empty_values))


def read_contents(path: Path, warn: Warn) -> Contents:
    """Read a whole take, and store and return what it holds. That is much quicker than a review."""
    size = size_of(path)
    contents = contents_of(take_reader.read_take(path, warn), size)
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


def _without_empty_values(items: list[tuple[str, Any]]) -> dict[str, Any]:
    return {key: value for key, value in items if value not in (None, "", {}, ())}

"""A cache of every take's heading and metadata, so that a list need not open two files for each.

It is never the only copy of anything. A row is used only while both of its files are as they were, and an
index that is missing, damaged or another release's is made again.
"""

import contextlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.common.limits import MB
from tempotui.files.common.reading import JSON_ERRORS, read_bytes
from tempotui.files.common.saving import save_new
from tempotui.files.common.validation import record
from tempotui.files.takes.take_metadata import TakeMetadata, check_metadata, metadata_file, read_metadata
from tempotui.files.takes.take_reader import read_heading
from tempotui.music.choices.options import OPTIONS, Choices

VERSION = 1
LARGEST_INDEX = 100 * MB  # That is about 100,000 takes.

# A release with fewer options would have left some out of its rows.
_FORMAT = {"version": VERSION, "options": list(OPTIONS)}


@dataclass(frozen=True)
class Listing:
    """A take's first line and its metadata. Whichever cannot be read is left empty."""

    recorded: str = ""
    player: str = ""
    choices: Choices = field(default_factory=Choices)
    metadata: TakeMetadata = field(default_factory=TakeMetadata)


_check_listing = record(Listing, None, {"choices": record(Choices, None, {}), "metadata": check_metadata})


def index_file() -> Path:
    return folders.data_folder() / "takes-index.json"


def read_listing(take: Path) -> Listing:
    metadata = TakeMetadata()
    with contextlib.suppress(UserError):
        metadata = read_metadata(take)
    try:
        heading = read_heading(take)
    except UserError:
        return Listing(metadata=metadata)
    return Listing(heading.recorded, heading.player, heading.choices, metadata)


def listings(takes: Iterable[Path]) -> dict[Path, Listing]:
    """List all the takes of the folder, and bring the index up to date if it can be written."""
    known = read_index(index_file())
    rows = {}
    found = {}
    for take in takes:
        # The stamps come first, so that a file which changes while it is read is read again next time.
        metadata_stamp = _stamp(metadata_file(take))
        key = f"{take.name} {_stamp(take)} {metadata_stamp}"
        listing = known.get(key) or read_listing(take)
        found[take] = listing
        has_lost_metadata = metadata_stamp and listing.metadata == TakeMetadata()
        if listing.recorded and not has_lost_metadata:  # What could not be read is tried again.
            rows[key] = listing
    if rows.keys() != known.keys():
        text = json.dumps({**_FORMAT, "takes": rows}, default=_given_fields)
        with contextlib.suppress(UserError):
            save_new(index_file(), text.encode(), overwrite=True)
    return found


def read_index(path: Path) -> dict[str, Listing]:
    """The rows, each by its take's name and stamps. There are none if anything is amiss."""
    with contextlib.suppress(UserError, AttributeError, *JSON_ERRORS):
        index = json.loads(read_bytes(path, LARGEST_INDEX))
        rows = index.pop("takes")
        if index == _FORMAT:
            return {key: _check_listing("", row) for key, row in rows.items()}
    return {}


def _stamp(path: Path) -> str:
    """A text that changes whenever the file does. It is empty if there is no file."""
    try:
        status = path.stat()
    except OSError:
        return ""
    return f"{status.st_ino}:{status.st_size}:{status.st_mtime_ns}:{status.st_ctime_ns}"


def _given_fields(value: Any) -> dict[str, Any]:
    return {name: each for name, each in vars(value).items() if each is not None}

"""A review, in formats that other programs read."""

import re
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from tempotui.errors import UserError
from tempotui.files.common.saving import save_new
from tempotui.files.exports.musicxml import musicxml
from tempotui.files.exports.note_table import note_table
from tempotui.files.exports.review_midi import midi_file
from tempotui.files.exports.svg_chart import chart
from tempotui.files.exports.text_tab import text_tab
from tempotui.review.take_review import Review
from tempotui.review.words import plain

LONGEST_NAME = 120  # bytes


class Format(NamedTuple):
    description: str
    write: Callable[[Review, str], bytes]  # given a title too


FORMATS = {
    ".musicxml": Format("the notation, for a score editor", musicxml),
    ".mid": Format("as played, with a tempo map for a DAW", midi_file),
    ".csv": Format("every note, for a spreadsheet", lambda review, _: note_table(review)),
    ".svg": Format("a chart of tempo and timing", chart),
    ".tab.musicxml": Format("the notation, with guitar tablature", partial(musicxml, with_tab=True)),
    ".tab": Format("guitar tablature, as plain text", text_tab),
}


def format_of(path: Path) -> Format:
    if not (endings := [ending for ending in FORMATS if path.name.lower()[1:].endswith(ending)]):
        raise UserError(f"Cannot tell what to export as '{path}'.\nEnd its name in: {', '.join(FORMATS)}.")
    return FORMATS[max(endings, key=len)]


def export(review: Review, title: str, path: Path, source: Path, overwrite: bool = False) -> None:
    """Write a review in the format of the path's suffix.

    Not even `overwrite` replaces `source`, the recording.
    """
    if path.resolve() == source.resolve():
        raise UserError(f"{path} is the recording itself. Choose another name.")
    save_new(path, format_of(path).write(review, plain(title)), overwrite)


def file_name(title: str, suffix: str) -> str:
    """A title as a file name that means nothing else, in a shell and on every system."""
    stem = re.sub(r"[^\w#]+", "-", title).encode()[:LONGEST_NAME].decode(errors="ignore").strip("-#")
    if re.fullmatch(r"con|prn|aux|nul|com\d|lpt\d", stem, re.IGNORECASE):  # devices, on Windows
        stem = f"take-{stem}"
    return (stem or "take") + suffix

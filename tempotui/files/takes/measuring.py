"""Reviewing a take for the sake of its summary."""

import contextlib
from pathlib import Path

from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.takes.open_take import open_take
from tempotui.files.takes.take_lock import is_being_recorded
from tempotui.files.takes.take_metadata import contents_of, read_metadata, size_of, update_metadata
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
            update_metadata(path, summary=summary, contents=contents_of(opened.take, size))
    return summary

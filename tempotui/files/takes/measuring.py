"""Reviewing takes for the sake of their summaries."""

import contextlib
from pathlib import Path

from tempotui.errors import UserError
from tempotui.files.takes.open_take import open_take
from tempotui.files.takes.take_metadata import read_metadata, update_metadata
from tempotui.review.figures.progress import Summary, summarise
from tempotui.review.take_review import ReadBack


def measure_take(path: Path, read_back: ReadBack) -> Summary:
    """Review a take, store its summary, and return that. It is slow, and any thread may call it.

    A take that cannot be reviewed raises UserError. A summary that cannot be stored is still returned.
    """
    opened = open_take(path, read_back, lambda _: None)
    summary = summarise(opened.review())
    with contextlib.suppress(UserError):
        # It may have been deleted or corrected meanwhile.
        if path.exists() and read_metadata(path).corrections == opened.corrections:
            update_metadata(path, summary=summary)
    return summary

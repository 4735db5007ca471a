"""A take that has just ended, reviewed behind the jam screen."""

from pathlib import Path
from typing import NamedTuple

from tempotui.engine.messages import Play
from tempotui.errors import UserError, Warn
from tempotui.files.takes.open_take import open_take
from tempotui.files.takes.take_reader import TakeSounds
from tempotui.review.figures.progress import Record, Summary, summarise
from tempotui.review.passage import passage
from tempotui.review.take_review import ReadBack, Review
from tempotui.ui.notifications import warn_on_error
from tempotui.ui.review.passage_player import play_command


class ReviewedTake(NamedTuple):
    title: str
    review: Review
    summary: Summary
    record: Record | None
    sounds: TakeSounds

    @property
    def playback(self) -> Play:
        """The command that plays it once, with its band."""
        bars = self.review.sheet.bars
        with_notes = not self.sounds.recording
        whole = passage(self.review, bars, False, with_band=True, with_notes=with_notes, goes_round=False)
        return play_command(whole.rung_out(), self.sounds)


def reviewed_take(path: Path, read_back: ReadBack, warn: Warn) -> ReviewedTake | None:
    """Review a take, and keep its figures. Any thread may call this.

    A fault in the take gives None, and is left for the review screen to tell.
    """
    try:
        opened = open_take(path, read_back, lambda _: None)
        review = opened.review()
    except UserError:
        return None
    with warn_on_error(warn):
        opened.save_summary(review)
    return ReviewedTake(opened.title, review, summarise(review), opened.record(review), opened.sounds)

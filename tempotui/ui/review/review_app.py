"""The review on its own."""

from collections.abc import Sequence
from functools import partial

from tempotui.ui.base_app import BaseApp
from tempotui.ui.review.passage_player import LoneSpeaker
from tempotui.ui.review.review_layout import FRAME
from tempotui.ui.review.review_screen import ReviewScreen


class ReviewApp(BaseApp):
    def __init__(
        self, review: ReviewScreen, speaker: LoneSpeaker | None = None, notices: Sequence[str] = ()
    ) -> None:
        """`speaker` is the review's, if its reports need reading."""
        super().__init__()
        self._review, self._speaker, self._notices = review, speaker, notices

    def on_mount(self) -> None:
        self.push_screen(self._review, lambda _: self.exit())
        if self._speaker:
            self.set_interval(FRAME, partial(self._speaker.read_reports, self._review.warn))
        for notice in self._notices:
            self._review.warn(notice)

"""The review on its own."""

from collections.abc import Sequence
from functools import partial

from tempotui.ui.base_app import BaseApp
from tempotui.ui.review.passage_player import StandalonePlayer
from tempotui.ui.review.review_layout import FRAME
from tempotui.ui.review.review_screen import ReviewScreen


class ReviewApp(BaseApp):
    def __init__(
        self, review: ReviewScreen, player: StandalonePlayer | None = None, notices: Sequence[str] = ()
    ) -> None:
        """`player` is the review's, if its reports need reading."""
        super().__init__()
        self._review, self._player, self._notices = review, player, notices

    def on_mount(self) -> None:
        self.push_screen(self._review, lambda _: self.exit())
        if self._player:
            self.set_interval(FRAME, partial(self._player.read_reports, self._review.warn))
        for notice in self._notices:
            self._review.warn(notice)

"""The review on its own."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial

from textual.app import SystemCommand
from textual.binding import Binding
from textual.screen import Screen

from tempotui.ui.base import BaseApp
from tempotui.ui.review.reading import FRAME
from tempotui.ui.review.screen import ReviewScreen
from tempotui.ui.review.speaker import LoneSpeaker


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

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        return commands_of(screen)


def commands_of(screen: Screen[object]) -> Iterator[SystemCommand]:
    """A screen's own keys, for the command palette."""
    for key in screen.BINDINGS:
        if isinstance(key, Binding) and key.tooltip:
            shown = key.key_display or screen.app.get_key_display(key.with_key(key.key.split(",")[0]))
            yield SystemCommand(key.tooltip, f"key: {shown}", partial(screen.run_action, key.action))

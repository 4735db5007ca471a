"""The way from the jam to the review, and to the list of takes."""

from collections.abc import Awaitable, Callable
from pathlib import Path

from textual.app import App

from tempotui.engine.messages import Died, Ended, Report, Stalled, Stop
from tempotui.files.takes.open_take import open_take
from tempotui.files.takes.take_reader import take_files
from tempotui.music.choices.options import Choices
from tempotui.ui.analysis import Analysis
from tempotui.ui.background import in_background
from tempotui.ui.engine_client import EngineClient
from tempotui.ui.notifications import warn_on_error
from tempotui.ui.review.passage_player import EnginePlayer
from tempotui.ui.review.review_screen import ReviewScreen
from tempotui.ui.takes.takes_screen import TakesScreen


class ReviewOpener:
    """Opens the review or the list of takes over the jam screen.

    It ends the jam first, so that the take is whole. Playback uses the jam's engine.
    """

    def __init__(self, app: App[None], client: EngineClient, analysis: Analysis) -> None:
        self._app = app
        self._client = client
        self._analysis = analysis
        self._player = EnginePlayer(client.send)
        self._after_jam: Callable[[], Awaitable[None]] | None = None  # what to open once the jam has ended

    @property
    def is_opening(self) -> bool:
        """Whether it waits only for the jam to end."""
        return self._after_jam is not None

    def review(self) -> None:
        self._end_jam_and(self._open_latest)

    def list_takes(self) -> None:
        self._end_jam_and(self._choose)

    def handle_report(self, report: Report) -> None:
        self._player.handle_report(report)
        if isinstance(report, Ended | Died | Stalled):
            self._open_if_waiting()

    def _end_jam_and(self, then: Callable[[], Awaitable[None]]) -> None:
        self._after_jam = then
        view = self._client.view
        if view.snapshot and not view.engine_fault:
            self._client.send(Stop())
        else:
            self._open_if_waiting()

    def _open_if_waiting(self) -> None:
        if then := self._after_jam:
            self._after_jam = None
            self._app.clear_notifications()
            self._app.run_worker(then, group="reviewing", exclusive=True)

    async def _open_latest(self) -> None:
        """Review the take that this copy recorded last, or else the latest of all.

        Another copy may be recording too. But an engine that failed could not say which take is ours.
        """
        ours = self._client.last_take
        if ours and ours.exists() and not self._client.view.engine_fault:
            await self._open(ours)
        elif takes := take_files():
            await self._open(takes[-1])
        else:
            self._client.warn("There is no take to review yet. Press enter, and play.")

    async def _choose(self) -> None:
        takes_screen = TakesScreen(self._analysis, self._client.last_take)
        chosen = await self._app.push_screen_wait(takes_screen)
        if chosen:
            await self._open(chosen)

    async def _open(self, path: Path) -> None:
        with warn_on_error(self._client.warn):
            opened = await in_background(open_take, path, self._analysis.read_take_back, self._client.warn)
            self._app.push_screen(ReviewScreen(opened, self._analysis, self._player), self._practise)

    def _practise(self, practice: Choices | None) -> None:
        if practice:
            with warn_on_error(self._client.warn):
                self._client.set_up(practice)

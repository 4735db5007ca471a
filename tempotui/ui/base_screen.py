"""What every screen that lies over another has in common."""

from typing import Any, TypeVar

from textual import events
from textual.await_complete import AwaitComplete
from textual.messages import Prune
from textual.screen import ModalScreen
from textual.worker import Worker

from tempotui.ui.notifications import show_warning

Result = TypeVar("Result")


class BaseScreen(ModalScreen[Result]):
    """A screen that closes only once, and whose workers end as it closes.

    It is modal, so that the keys of the screen beneath it do nothing.
    """

    _has_closed = False

    def warn(self, text: str) -> None:
        show_warning(self, text)

    def dismiss(self, result: Result | None = None) -> AwaitComplete:
        """Close with this result, unless the screen has closed already or another has opened over it.

        Keys that arrive together are all handled, and Textual would close whichever screen was on top.
        """
        if not self.is_active:
            return AwaitComplete()
        self._end_workers()
        return super().dismiss(result)

    def run_worker(self, *arguments: Any, **options: Any) -> Worker[Any]:
        """A key that was still on its way may ask for work after the screen has closed. That never runs."""
        worker = super().run_worker(*arguments, **options)
        if self._has_closed:
            worker.cancel()
        return worker

    async def on_event(self, event: events.Event) -> None:
        """A screen that opens just as the app ends is given no widgets, so it must not fill them in."""
        is_app_ending = self.app.return_code is not None
        if not (is_app_ending and isinstance(event, events.Mount | events.Resize)):
            await super().on_event(event)

    async def on_prune(self, event: Prune) -> None:
        """End the workers before the widgets go. Textual would end them only afterwards."""
        self._end_workers()

    def _end_workers(self) -> None:
        self._has_closed = True
        self.workers.cancel_node(self)

"""Guides the musician through measuring an output's latency."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.screen import ModalScreen
from textual.widgets import Static

from tempotui.devices import clock
from tempotui.live.messages import Calibrate, Calibrating, Report, Stop
from tempotui.music.notes import Note
from tempotui.ui.dials import Listening
from tempotui.ui.remote import Remote

BAR = 40  # cells


class Calibrator(ModalScreen[int], Listening):
    """Dismissed with the milliseconds to keep, or with None."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,q", "dismiss", show=False),
        Binding("enter", "go_on", show=False),
        Binding("space", "tap", show=False),
    ]

    def __init__(self, remote: Remote, output: str) -> None:
        super().__init__()
        self._remote, self._output = remote, output
        self._state: Calibrating | None = None
        self._page = Static(markup=False)

    def compose(self) -> ComposeResult:
        self._page.border_title, self._page.border_subtitle = "Latency", "esc back"
        self._show(None)
        yield self._page

    def hear(self, report: Report) -> None:
        if isinstance(report, Calibrating):
            self._show(report)

    def action_go_on(self) -> None:
        if self._state and self._state.latency_ms is not None:
            self.dismiss(self._state.latency_ms)
        else:
            self._remote.send(Calibrate())
            self._show(Calibrating(0.0))

    def action_tap(self) -> None:
        if self._state:
            self._remote.send(Note(clock.now()))

    def on_unmount(self) -> None:
        if self._state:
            self._remote.send(Stop())

    def _show(self, state: Calibrating | None) -> None:
        self._state = state
        if state is None:
            text = (
                f"Sound takes time to come out of {self._output}. Once that is measured, the band plays "
                "early by as much.\n\nYou will hear six bars of clicks. Listen to the first, then play one "
                "note exactly on every click. Go by ear.\n\nPress enter to begin. That ends the jam."
            )
        elif state.failure:
            text = f"{state.failure}\n\nPress enter to try again."
        elif state.latency_ms is not None:
            text = f"{state.latency_ms} ms, for {self._output}.\n\nPress enter to keep it."
        else:
            text = "Listen for four clicks, then play along.\n\n" + ("█" * round(BAR * state.done)).ljust(
                BAR, "░"
            )
        self._page.update(text)

"""Guides the musician through measuring an output's latency."""

from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.widgets import Static

from tempotui.devices import clock
from tempotui.devices.wiring import Connections
from tempotui.engine.messages import Calibrate, Calibrating, Report, Stop
from tempotui.music.notes import Note
from tempotui.ui.base_screen import BaseScreen
from tempotui.ui.dialogs.settings_list import ReportHandler
from tempotui.ui.engine_client import EngineClient

PROGRESS_COLUMNS = 40
WHY = "Every output delays the sound. This measures “{}”, so that the band can play early by as much."
BY_PLAYING = (
    "You will hear six bars of clicks. Listen for one bar, then play a note, or tap the space bar, "
    "exactly on every click. Go by ear."
)
BY_MICROPHONE = "If the microphone can hear the band, the sound check (z) is quicker."


class LatencyDialog(BaseScreen[int], ReportHandler):
    """Has the musician play along. It is dismissed with the milliseconds to keep, or with None."""

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,q", "dismiss", show=False),
        Binding("enter", "go_on", show=False),
        Binding("space", "tap", show=False),
    ]

    def __init__(self, client: EngineClient, connections: Connections) -> None:
        super().__init__()
        self._client = client
        self._connections = connections
        self._state: Calibrating | None = None  # None until the measuring begins
        self._page = Static(markup=False)

    def compose(self) -> ComposeResult:
        self._page.border_title = "Latency"
        self._page.border_subtitle = "esc back"
        self._show(None)
        yield self._page

    def handle_report(self, report: Report) -> None:
        if isinstance(report, Calibrating):
            self._show(report)

    def action_go_on(self) -> None:
        """Keep the result if there is one, and otherwise begin to measure."""
        if self._state and self._state.latency_ms is not None:
            self.dismiss(self._state.latency_ms)
        else:
            self._client.send(Calibrate())
            self._show(Calibrating(0.0))

    def action_tap(self) -> None:
        if self._state:
            self._client.send(Note(clock.now()))

    def on_unmount(self) -> None:
        if self._state:
            self._client.send(Stop())

    def _show(self, state: Calibrating | None) -> None:
        self._state = state
        if state is None:
            how = f"{BY_PLAYING} {BY_MICROPHONE}" if self._connections.microphone else BY_PLAYING
            why = WHY.format(self._connections.sink)
            text = f"{why}\n\n{how}\n\nPress enter to begin. That ends the jam."
        elif state.failure:
            text = f"{state.failure}\n\nPress enter to try again."
        elif state.latency_ms is not None:
            text = f"{state.latency_ms} ms, for {self._connections.route}.\n\nPress enter to keep it."
        else:
            filled = round(PROGRESS_COLUMNS * state.done)
            progress = ("█" * filled).ljust(PROGRESS_COLUMNS, "░")
            text = f"Listen for four clicks, then play along.\n\n{progress}"
        self._page.update(text)

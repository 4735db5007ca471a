"""Guides the musician through the sound check, which needs no key once it has begun."""

from typing import ClassVar

from rich.table import Table
from rich.text import Text
from textual import events
from textual.app import ComposeResult
from textual.binding import Binding, BindingType
from textual.containers import Vertical
from textual.widgets import Static

from tempotui.devices.wiring import Connections
from tempotui.engine.messages import (
    CheckSound,
    CheckStep,
    Died,
    Level,
    Report,
    Snapshot,
    SoundChecked,
    Stop,
)
from tempotui.music.instruments.instrument import family_of
from tempotui.music.instruments.tunings import Tuning, tuning_heard
from tempotui.ui.base_app import THEME
from tempotui.ui.base_screen import BaseScreen
from tempotui.ui.dialogs.settings_list import ReportHandler
from tempotui.ui.engine_client import EngineClient
from tempotui.ui.jam.panels.status_lines import MicrophoneLine
from tempotui.ui.sound_advice import TUNING, SoundAdvice, advice_on, is_too_slow

OPENING = "Opening the microphone. If the system asks, allow it."
STEPS = {
    CheckStep.BAND: "1 of 2   Pick up your instrument, but keep quiet while the band plays.",
    CheckStep.WAITING: "2 of 2   Now play each open string from the lowest: let it ring, then damp it.\n"
    "         With no strings, play any long note. On drums, play a few strokes.",
    CheckStep.LISTENING: "2 of 2   Let it ring, then damp it and play any next string…",
}
JUST_PLAY = "Count the band in, or just play."
NOT_READY = "Press z to check again, or enter to play as it is."
CLOSING_KEYS = ("enter", "escape", "q")


class SoundCheckDialog(BaseScreen[None], ReportHandler):
    """Runs a sound check, and shows its advice.

    If no microphone is open it borrows the usual one, and puts that away again if the check is given up.
    """

    BINDINGS: ClassVar[list[BindingType]] = [
        Binding("escape,q", "close", show=False),
        Binding("z", "begin", show=False),
    ]

    def __init__(self, client: EngineClient) -> None:
        super().__init__()
        self._client = client
        self._page = Static(markup=False)
        self._meter = MicrophoneLine(client.view, says_what_is_kept=False)
        self._is_opening = False
        self._is_checking = False
        self._has_result = False
        self._is_microphone_borrowed = False

    def compose(self) -> ComposeResult:
        box = Vertical(self._page, self._meter)
        box.border_title = "Sound check"
        box.border_subtitle = "z again · esc back"
        yield box

    def on_mount(self) -> None:
        self.action_begin()

    def action_begin(self) -> None:
        self._has_result = False
        connections = self._client.view.connections
        if connections and connections.microphone:
            self._check()
            return
        self._is_opening = True
        self._is_microphone_borrowed = not self._client.wants_microphone
        self._client.open_microphone()
        self._page.update(OPENING)

    def action_close(self) -> None:
        if not self.is_active:
            return
        if self._is_checking:
            self._client.send(Stop())
        self._put_away_borrowed_microphone()
        if self._is_checking or self._client.view.snapshot is None:
            self._start_jam()
        self.dismiss()

    def on_key(self, key: events.Key) -> None:
        """Once there is a result, close and pass the key on to the jam, since the advice names its keys."""
        if not self._has_result or key.key == "z":
            return
        key.stop()
        key.prevent_default()
        self.action_close()
        if key.key not in CLOSING_KEYS:
            self.app.call_later(self.app.simulate_key, key.key)

    def handle_report(self, report: Report) -> None:
        match report:
            case Connections() if self._is_opening:
                self._opened(report)
            case Level():
                self._meter.show(self._client.view)
                self._meter.show_level(report)
            case CheckStep():
                self._page.update(STEPS[report])
            case SoundChecked():
                self._show_result(report)
            case Snapshot(position=float()) if self._has_result:  # The band has come in.
                self.action_close()
            case Died(text):
                self._is_checking = False
                self._page.update(text)

    def _opened(self, connections: Connections) -> None:
        self._is_opening = False
        if connections.microphone:
            self._check()
        else:
            self._page.update("\n".join(connections.problems_of("microphone")))
            self._put_away_borrowed_microphone()

    def _check(self) -> None:
        self._is_checking = True
        self._client.send(CheckSound())
        self._page.update(STEPS[CheckStep.BAND])

    def _put_away_borrowed_microphone(self) -> None:
        if self._is_microphone_borrowed:
            self._is_microphone_borrowed = False
            self._client.put_microphone_away()

    def _show_result(self, found: SoundChecked) -> None:
        self._is_checking = False
        self._has_result = True
        self._is_microphone_borrowed = False
        connections = self._client.view.connections or Connections()
        if found.latency_ms is not None and not is_too_slow(found.latency_ms):
            self._client.keep_latency(connections.route, found.latency_ms)
        stored_ms = self._client.settings.latency_ms.get(connections.route)
        tuning = self._learn_tuning(found)
        advice = advice_on(found, connections, stored_ms, tuning)
        faults = {each.subject for each in advice if each.is_fault}
        if faults - {TUNING}:
            # The band stays out, so that the advice is not closed by a noise while it is being followed.
            last_line = NOT_READY
        else:
            has_started = self._start_jam()
            verdict = "Tune up." if faults else "Ready."
            next_step = JUST_PLAY if has_started else "Press enter."
            last_line = f"{verdict} {next_step}"
        self._page.update(_table(advice, last_line))

    def _learn_tuning(self, found: SoundChecked) -> Tuning | None:
        """Keep the tuning of any strings that were heard. It outranks an instrument that was stated."""
        instrument = self._client.instrument
        tuning = tuning_heard(found.strings, instrument.tuning)
        if tuning:
            self._client.use_instrument(family_of(tuning) if instrument.family else None, tuning)
        return tuning

    def _start_jam(self) -> bool:
        """Start a jam, unless it would begin with a count-in. Say whether it was started."""
        setup = self._client.view.setup
        if setup.song.tempo and not setup.band.counts_off:
            return False
        self._client.play_live()
        return True


def _table(advice: list[SoundAdvice], last_line: str) -> Table:
    table = Table.grid(padding=(0, 1))
    table.add_column(no_wrap=True)
    table.add_column()
    for subject, text, is_fault in advice:
        mark = "!" if is_fault else " "
        colour = THEME.warning if is_fault else THEME.success
        table.add_row(Text(f"{mark} {subject} ", f"bold {colour}"), Text(text))
    table.add_row()
    table.add_row("", Text(last_line, "bold"))
    return table

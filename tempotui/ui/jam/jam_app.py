"""The jam screen: its panels, and what each key opens."""

from collections.abc import Sequence
from functools import partial
from typing import ClassVar

from textual.app import ComposeResult
from textual.binding import BindingType
from textual.containers import Horizontal
from textual.widgets import Footer, Static

from tempotui.devices.wiring import Connections, Wiring
from tempotui.engine.engine_link import Link
from tempotui.engine.messages import Died, Ended, Level, Report, Start
from tempotui.files.settings import Settings
from tempotui.music.choices.controls import Action
from tempotui.ui.analysis import Analyst
from tempotui.ui.base_app import BaseApp
from tempotui.ui.dialogs import setup_pickers
from tempotui.ui.dialogs.levels_dialog import Mixer
from tempotui.ui.dialogs.pedals_dialog import Pedals
from tempotui.ui.dialogs.rig_dialog import RigSettings
from tempotui.ui.dialogs.settings_list import Listening
from tempotui.ui.dialogs.setup_pickers import picked
from tempotui.ui.engine_client import Remote
from tempotui.ui.jam.jam_help import help_page
from tempotui.ui.jam.jam_keys import KEYS
from tempotui.ui.jam.panels.lock_panel import LockPanel
from tempotui.ui.jam.panels.microphone_line import MicrophoneLine
from tempotui.ui.jam.panels.position_panel import PositionPanel
from tempotui.ui.jam.panels.rhythm_panel import RhythmPanel
from tempotui.ui.jam.panels.status_line import StatusLine
from tempotui.ui.jam.panels.tempo_panels import HistoryPanel, TempoPanel
from tempotui.ui.jam.review_opener import Reviewing
from tempotui.ui.notifications import show_warning, telling

POLL = 1 / 40  # seconds


class JamApp(BaseApp):
    BINDINGS: ClassVar[list[BindingType]] = [*KEYS]

    def __init__(
        self,
        engine: Link,
        wiring: Wiring,
        start: Start,
        analyst: Analyst,
        notices: Sequence[str] = (),
        connections: Connections | None = None,
        settings: Settings | None = None,
    ) -> None:
        """`connections` are given if the engine is wired up already."""
        super().__init__()
        self.remote = Remote(engine, wiring, start, settings or Settings(), connections, self._warn)
        self._reviewing = Reviewing(self, self.remote, analyst)
        self._seconds, self._notices = start.seconds, notices
        self._port_to_pick: str | None = None  # waiting for the engine's list
        self._shown = self.remote.view
        self._panels = [
            kind(self._shown)
            for kind in (StatusLine, TempoPanel, PositionPanel, RhythmPanel, HistoryPanel, LockPanel)
        ]
        self._microphone = MicrophoneLine(self._shown)
        self._problems = Static(id="problems", markup=False)

    def compose(self) -> ComposeResult:
        status, tempo, position, rhythm, history, lock = self._panels
        self._problems.display = False
        yield status
        yield Horizontal(tempo, position, id="top")
        yield rhythm
        yield Horizontal(history, lock, id="bottom")
        yield self._microphone
        yield self._problems
        yield Footer(show_command_palette=False, compact=True)

    def on_mount(self) -> None:
        self.remote.open()
        self._show()
        self.set_interval(POLL, self.read_reports)
        if self._seconds:
            self.set_timer(self._seconds, self.exit)
        for notice in self._notices:
            self._warn(notice)

    def read_reports(self) -> None:
        for report in self.remote.read():
            self._answer(report)
        if self.remote.view is not self._shown:
            self._show()

    def action_press(self, action: str) -> None:
        self.remote.press(Action(action))

    def action_demo(self) -> None:
        self.remote.demo()

    def action_review(self) -> None:
        self._reviewing.review()

    def action_takes(self) -> None:
        self._reviewing.list_takes()

    def action_open(self, what: str) -> None:
        screens = {"mixer": Mixer, "pedals": Pedals, "rig": RigSettings}
        self.push_screen(screens[what](self.remote))

    def action_help(self) -> None:
        self.push_screen(help_page())

    def action_pick(self, what: str) -> None:
        picker = setup_pickers.setup_picker(what, self.remote.view.setup, self._warn)
        self.push_screen(picker, partial(self._picked, what))

    def action_pick_port(self, what: str) -> None:
        self._port_to_pick = what
        self.remote.survey()

    def _picked(self, what: str, value: str | None) -> None:
        remote = self.remote
        if value is None:
            return
        if value.startswith(setup_pickers.THROUGH_MICROPHONE):
            remote.connect("microphone", value.removeprefix(setup_pickers.THROUGH_MICROPHONE))
            return
        if what in ("input", "output"):
            remote.connect(what, value)
            return
        with telling(remote.warn):
            remote.change(setup := picked(remote.view.setup, what, value, self._warn))
            if what in ("genre", "loop"):
                remote.set(genre=setup.genre.name, loop=setup.loop.name)

    def _answer(self, report: Report) -> None:
        if isinstance(report, Connections) and (what := self._port_to_pick):
            self._port_to_pick = None
            self.push_screen(setup_pickers.port_picker(what, report), partial(self._picked, what))
        elif isinstance(report, Ended) and report.take:
            self.notify("Take saved. Press r to review it.", timeout=3)
        elif isinstance(report, Level):
            self._microphone.show_level(report)
        elif isinstance(report, Died):
            self.clear_notifications()  # they would hide it
        self._reviewing.hear(report)
        if self.screen_stack and isinstance(self.screen, Listening):
            self.screen.hear(report)

    def _show(self) -> None:
        self._shown = view = self.remote.view
        for panel in (*self._panels, self._microphone):
            panel.show(view)
        problems = "\n".join(view.connections.problems if view.connections else ())
        problems = f"{view.trouble} Press enter to restart." if view.trouble else problems
        if problems != self._problems.content:
            self._problems.update(problems)
            self._problems.display = bool(problems)

    def _warn(self, text: str) -> None:
        show_warning(self, text)

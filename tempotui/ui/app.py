"""The jam screen: it sends the engine commands, and shows what comes back."""

import asyncio
import contextlib
import signal
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import ClassVar

from textual.app import App, ComposeResult, SystemCommand
from textual.binding import Binding, BindingType
from textual.containers import Horizontal
from textual.screen import Screen
from textual.widgets import Footer, Static

from tempotui.devices import clock
from tempotui.devices.wiring import Connections, Port, Wiring, lasting
from tempotui.errors import UserError
from tempotui.files.library import resolve
from tempotui.files.settings import remember
from tempotui.live.demo import DEMO_GENRE, DEMO_KEY
from tempotui.live.link import Link
from tempotui.live.messages import (
    Died,
    Ended,
    Notice,
    Player,
    Refused,
    Report,
    Snapshot,
    Start,
    Stop,
    Survey,
)
from tempotui.music.notes import Note
from tempotui.music.setup import Choices, Setup
from tempotui.music.timeline import Heard
from tempotui.ui import menus
from tempotui.ui.help import Help
from tempotui.ui.keys import KEYS
from tempotui.ui.lock import LockPanel
from tempotui.ui.position import PositionPanel
from tempotui.ui.rhythm import RhythmPanel
from tempotui.ui.status import StatusLine
from tempotui.ui.tempo import HistoryPanel, TempoPanel
from tempotui.ui.theme import THEME
from tempotui.ui.view import View

POLL = 1 / 40  # seconds
MARKS = 96  # onsets kept for the rhythm display
KEY_REPEAT = 0.09  # seconds: a terminal cannot say that a key is held, but nobody taps this fast


class JamApp(App[None]):
    TITLE = "tempotui"
    CSS_PATH = "app.tcss"
    BINDINGS: ClassVar[list[BindingType]] = [*KEYS, Binding("ctrl+c", "quit", show=False, priority=True)]

    def __init__(
        self,
        engine: Link,
        wiring: Wiring,
        start: Start,
        notices: Sequence[str] = (),
        connections: Connections | None = None,
    ) -> None:
        """`connections` are given if the engine is wired up already."""
        super().__init__()
        self.register_theme(THEME)
        self.theme = THEME.name
        self.last_take: Path | None = None
        self.view = View(start.setup, start.player, connections=connections)
        self._engine, self._wiring, self._first, self._notices = engine, wiring.lenient, start, notices
        self._before_demo: Setup | None = None
        self._port_to_pick: str | None = None  # waiting for the engine's list
        self._death = ""  # why the engine is gone, if it is
        self._last_space = 0.0
        self._panels = [
            kind(self.view)
            for kind in (StatusLine, TempoPanel, PositionPanel, RhythmPanel, HistoryPanel, LockPanel)
        ]
        self._problems = Static(id="problems", markup=False)

    def compose(self) -> ComposeResult:
        status, tempo, position, rhythm, history, lock = self._panels
        self._problems.display = False
        yield status
        yield Horizontal(tempo, position, id="top")
        yield rhythm
        yield Horizontal(history, lock, id="bottom")
        yield self._problems
        yield Footer(show_command_palette=False, compact=True)

    def on_mount(self) -> None:
        if self.view.connections is None:
            self._engine.send(self._wiring)
        self._begin(self.view.setup, self.view.player)
        self.set_interval(POLL, self.read_reports)
        if self._first.seconds:
            self.set_timer(self._first.seconds, self.exit)
        for notice in self._notices:
            self._warn(notice)
        with contextlib.suppress(NotImplementedError):  # on Windows
            asyncio.get_running_loop().add_signal_handler(signal.SIGTERM, self.exit)

    def get_system_commands(self, screen: Screen[object]) -> Iterable[SystemCommand]:
        for key in KEYS:
            yield SystemCommand(
                key.tooltip, f"key: {self.get_key_display(key)}", partial(self.run_action, key.action)
            )

    def read_reports(self) -> None:
        view = self.view
        for report in self._engine.reports():
            self._take_in(report)
        if self.view is not view:
            self._show()

    def action_tap(self) -> None:
        now = clock.now()
        held, self._last_space = now - self._last_space < KEY_REPEAT, now
        if held:
            return
        if self.view.snapshot is None or self.view.player is Player.DEMO:
            self._begin(self._before_demo or self.view.setup, Player.LIVE)
        self._engine.send(Note(now))

    def action_start_stop(self) -> None:
        if self.view.snapshot is None:
            self._begin_own()
        else:
            self._engine.send(Stop())

    def action_demo(self) -> None:
        setup = self.view.setup
        if self.view.player is Player.DEMO and self.view.snapshot:
            self._begin_own()
            return
        with self._telling():
            blues = Choices(DEMO_GENRE, key=str(setup.key or DEMO_KEY), particles=setup.particles)
            self._begin(
                resolve(blues, Choices(), self._warn), Player.DEMO, before_demo=self._before_demo or setup
            )

    def action_help(self) -> None:
        self.push_screen(Help())

    def action_pick(self, what: str) -> None:
        self.push_screen(menus.setup_picker(what, self.view.setup, self._warn), partial(self._picked, what))

    def action_pick_port(self, what: str) -> None:
        self._revive()
        self._port_to_pick = what
        self._engine.send(Survey())

    def _picked(self, what: str, value: str | None) -> None:
        if value is None:
            return
        with self._telling():
            setup = menus.picked(self.view.setup, what, value, self._warn)
            if self.view.snapshot is None or (setup.tempo and self.view.player is Player.LIVE):
                # A count-in waits for enter, so that the musician has time to pick up their instrument.
                self._engine.send(Stop())
                self._before_demo, self.view = None, replace(self.view, setup=setup)
                self._show()
            else:
                self._begin(setup, self.view.player)
            if what in ("genre", "loop"):
                remember(genre=setup.genre.name, loop=setup.loop.name)

    def _picked_port(self, what: str, name: str | None) -> None:
        if name is None:
            return
        port = Port(name, required=False)
        self._wiring = (
            replace(self._wiring, input=port) if what == "input" else replace(self._wiring, output=port)
        )
        self._engine.send(self._wiring)
        with self._telling():
            remember(**{what: lasting(name)})

    def _begin_own(self) -> None:
        """Start the jam that the musician came for, rather than the demo."""
        self._begin(
            self._before_demo or self.view.setup, Player.REPLAY if self._first.recording else Player.LIVE
        )

    def _begin(self, setup: Setup, player: Player, before_demo: Setup | None = None) -> None:
        self._revive()
        self._engine.send(Start(setup, player, self._first.recording if player is Player.REPLAY else None))
        self._before_demo = before_demo
        self.view = replace(self.view, setup=setup, player=player, snapshot=Snapshot())
        self._show()

    def _revive(self) -> None:
        if self._death:
            self._death = ""
            self._engine.restart()
            self._engine.send(self._wiring)

    def _take_in(self, report: Report) -> None:
        match report:
            case Snapshot():
                self.view = replace(self.view, snapshot=report)
            case Heard():
                self.view = replace(self.view, marks=(*self.view.marks[-MARKS:], report))
            case Connections():
                self.view = replace(self.view, connections=report)
                if what := self._port_to_pick:
                    self._port_to_pick = None
                    self.push_screen(menus.port_picker(what, report), partial(self._picked_port, what))
            case Ended(take, followed):
                self.view = replace(self.view, snapshot=Snapshot() if followed else None, marks=())
                if take:
                    self.last_take = take
                    self.notify(f"Take saved as {take.name}", markup=False, timeout=3)
            case Notice(text) | Refused(text):
                self._warn(text)
            case Died(text):
                self._death = f"{text} Press enter to restart."
                self.view = replace(self.view, snapshot=None, marks=())

    def _show(self) -> None:
        for panel in self._panels:
            panel.show(self.view)
        problems = self._death or "\n".join(self.view.connections.problems if self.view.connections else ())
        if problems != self._problems.content:
            self._problems.update(problems)
            self._problems.display = bool(problems)

    def _warn(self, text: str) -> None:
        self.notify(text, severity="warning", markup=False, timeout=12)

    @contextlib.contextmanager
    def _telling(self) -> Iterator[None]:
        """Shows a UserError, and carries on."""
        try:
            yield
        except UserError as error:
            self._warn(str(error))

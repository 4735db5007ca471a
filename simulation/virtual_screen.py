"""The app, with a real jam behind it and a clock that the test turns."""

import asyncio
import contextlib
from collections.abc import AsyncIterator
from typing import Any

from textual.pilot import Pilot

from simulation.players import setup_for
from simulation.virtual_engine import Kind, RecordingOutput
from tempotui.cli import lazy_analysis
from tempotui.devices import clock
from tempotui.devices.wiring import BUILT_IN, KEYS, SILENT, Connections, Wiring
from tempotui.engine.dispatcher import Dispatcher
from tempotui.engine.messages import Command, ListDevices, Player, Report, Start, Stop
from tempotui.ui.jam.jam_app import JamApp

BARE = Connections(KEYS, BUILT_IN, ("[b]Piano 20:0", KEYS), (BUILT_IN, SILENT))
STEP_SECONDS = 0.02  # of the engine's clock


class VirtualEngine:
    """Stands in for the engine's process, and keeps each command that the app sends it."""

    def __init__(self, connections: Connections) -> None:
        self.now = 100.0
        self.sent = list[Command]()
        self.waiting = list[Report]()
        self.restarts = 0
        self.dispatcher = Dispatcher(self.waiting.append)
        self._connections = connections

    def send(self, command: Command) -> None:
        self.sent.append(command)
        if isinstance(command, Wiring | ListDevices):
            self.dispatcher.set_output(RecordingOutput(), self._connections, self.now)
            self.waiting.append(self._connections)
        else:
            self.dispatcher.execute(command, self.now)

    def reports(self) -> list[Report]:
        reports = list(self.waiting)
        self.waiting.clear()
        return reports

    def restart(self) -> None:
        self.restarts += 1

    def last(self, kind: type[Kind]) -> Kind:
        return [command for command in self.sent if isinstance(command, kind)][-1]

    def run_for(self, seconds: float) -> None:
        for _ in range(round(seconds / STEP_SECONDS)):
            self.now += STEP_SECONDS
            self.dispatcher.advance(self.now)
            if self.dispatcher.playing:
                self.dispatcher.playing.send(self.now, self.dispatcher.output)


class VirtualScreen:
    def __init__(self, pilot: Pilot[None], app: JamApp, engine: VirtualEngine) -> None:
        self.pilot = pilot
        self.app = app
        self.engine = engine

    async def wait(self, seconds: float = 0.0) -> None:
        self.engine.run_for(seconds)
        self.app.read_reports()
        await self.pilot.pause()

    async def press(self, *keys: str) -> None:
        for key in keys:
            await self.pilot.press(key)
            await self.wait()

    async def until(self, words: str) -> None:
        """Wait on the real clock until the screen shows the words, for work on another thread."""
        async with asyncio.timeout(60):
            while words not in self.text:
                await self.pilot.pause(0.02)

    @property
    def text(self) -> str:
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())


@contextlib.asynccontextmanager
async def virtual_screen(
    size: tuple[int, int] = (80, 24),
    connections: Connections = BARE,
    player: Player = Player.LIVE,
    genre: str = "blues",
    is_newcomer: bool = False,
    **choices: Any,
) -> AsyncIterator[VirtualScreen]:
    engine = VirtualEngine(connections)
    real_now = clock.now
    start = Start(setup_for(genre, **choices), player)
    app = JamApp(engine, Wiring(), start, lazy_analysis, is_newcomer=is_newcomer)
    clock.now = lambda: engine.now
    try:
        async with app.run_test(size=size, notifications=True) as pilot:
            shown = VirtualScreen(pilot, app, engine)
            await shown.wait()
            yield shown
    finally:
        clock.now = real_now
        engine.send(Stop())

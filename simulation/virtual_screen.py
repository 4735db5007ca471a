"""The app, with a real performance behind it and a clock that the test turns."""

import asyncio
import contextlib

from simulation.players import setup_for
from simulation.virtual_engine import Recorder
from tempotui.cli import lazy_analysis
from tempotui.devices import clock
from tempotui.devices.wiring import BUILT_IN, KEYS, SILENT, Connections, Wiring
from tempotui.engine.dispatcher import Desk
from tempotui.engine.messages import Player, Start, Stop, Survey
from tempotui.ui.jam.jam_app import JamApp

BARE = Connections(KEYS, BUILT_IN, ("[b]Piano 20:0", KEYS), (BUILT_IN, SILENT))


class VirtualEngine:
    def __init__(self, connections):
        self.now, self.sent, self.waiting, self.restarts = 100.0, [], [], 0
        self._connections, self.desk = connections, Desk(self.waiting.append)

    def send(self, command):
        self.sent.append(command)
        if isinstance(command, Wiring | Survey):
            self.desk.plug(Recorder(), self._connections, self.now)
            self.waiting.append(self._connections)
        else:
            self.desk.obey(command, self.now)

    def reports(self):
        reports, self.waiting[:] = list(self.waiting), []
        return reports

    def restart(self):
        self.restarts += 1

    def last(self, kind):
        return [command for command in self.sent if isinstance(command, kind)][-1]

    def run_for(self, seconds):
        for _ in range(round(seconds / 0.02)):
            self.now += 0.02
            self.desk.advance(self.now)
            if self.desk.playing:
                self.desk.playing.send(self.now, self.desk.output)


class Stage:
    def __init__(self, pilot, engine):
        self.pilot, self.app, self.engine = pilot, pilot.app, engine

    async def wait(self, seconds=0.0):
        self.engine.run_for(seconds)
        self.app.read_reports()
        await self.pilot.pause()

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await self.wait()

    async def until(self, words):
        """For work that is done on another thread."""
        async with asyncio.timeout(60):
            while words not in self.text:
                await self.pilot.pause(0.02)

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())


@contextlib.asynccontextmanager
async def stage(size=(80, 24), connections=BARE, player=Player.LIVE, genre="blues", **choices):
    engine, real_now = VirtualEngine(connections), clock.now
    app = JamApp(engine, Wiring(), Start(setup_for(genre, **choices), player), lazy_analysis)
    clock.now = lambda: engine.now
    try:
        async with app.run_test(size=size, notifications=True) as pilot:
            shown = Stage(pilot, engine)
            await shown.wait()
            yield shown
    finally:
        clock.now = real_now
        engine.send(Stop())

"""A jam with no screen: one line for each bar."""

import contextlib
import math
import time
from pathlib import Path

from tempotui.cli.printing import warn
from tempotui.devices.wiring import Connections, Wiring
from tempotui.engine.engine_link import EngineLink
from tempotui.engine.messages import Died, Ended, Level, Notice, Player, Snapshot, Stalled, Start
from tempotui.errors import UserError
from tempotui.files.settings import Settings


def play(engine: EngineLink, wiring: Wiring, start: Start, settings: Settings) -> Path | None:
    """Run a jam until Ctrl-C, or until it ends by itself. In that case, return its take."""
    connections = engine.connect(wiring)
    setup = start.setup
    for problem in connections.problems:
        warn(problem)
    with contextlib.suppress(KeyboardInterrupt):
        engine.send(settings)
        engine.send(start)
        music = f"{setup.song.genre.name}, {setup.band.loop.name}, {setup.song.meter}"
        print(f"{music}: {_route(start, connections)}", flush=True)
        return _follow(engine, start, connections)
    return None


def _route(start: Start, connections: Connections) -> str:
    return f"{connections.source if start.player is Player.LIVE else start.player} -> {connections.sink}"


def _follow(engine: EngineLink, start: Start, connections: Connections) -> Path | None:
    shown = 0
    began = time.monotonic()
    deadline = math.inf
    advised = {""}
    while time.monotonic() < deadline:
        for report in engine.reports():
            match report:
                case Snapshot(lock, float(bpm), float(position), place=place):
                    if (bar := start.setup.song.meter.bar_and_beat(position)[0]) > shown:
                        shown = bar
                        chords = place.chart.names(place.bar) if place else ""
                        print(f"bar {bar:<4}{bpm:4.0f} BPM  {lock:<10}{chords}".rstrip(), flush=True)
                case Connections():
                    for problem in (p for p in report.problems if p not in connections.problems):
                        warn(problem)
                    mended = set(connections.problems) - set(report.problems)
                    if mended or _route(start, report) != _route(start, connections):
                        print(f"Connected: {_route(start, report)}", flush=True)
                    connections = report
                case Level(advice=advice) if advice not in advised:
                    advised.add(advice)
                    warn(advice)
                case Notice(text):
                    warn(text)
                case Stalled(still=True):
                    warn("The engine is not responding.")
                case Died(text):
                    raise UserError(text)
                case Ended(take, followed, by_pedal) if followed or by_pedal:  # a pedal may start another
                    shown = 0
                    deadline = began + (start.seconds or math.inf)
                    print(f"Take saved: {take}" if take else "Stopped.", flush=True)
                case Ended(take):
                    return take
        time.sleep(0.05)
    return None

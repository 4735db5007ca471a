"""A jam with no screen: one line for each bar."""

import contextlib
import time
from pathlib import Path

from tempotui.cli.printing import warn
from tempotui.devices.wiring import Wiring
from tempotui.errors import UserError
from tempotui.live.link import EngineLink
from tempotui.live.messages import Died, Ended, Notice, Player, Snapshot, Start
from tempotui.music.setup import Setup


def play(engine: EngineLink, wiring: Wiring, start: Start) -> Path | None:
    """Until Ctrl-C, or until the jam ends by itself: then the result is its take."""
    connections, setup = engine.connect(wiring), start.setup
    for problem in connections.problems:
        warn(problem)
    source = connections.input if start.player is Player.LIVE else start.player
    with contextlib.suppress(KeyboardInterrupt):
        engine.send(start)
        print(
            f"{setup.genre.name}, {setup.loop.name}, {setup.meter}: {source} -> {connections.output}",
            flush=True,
        )
        return _follow(engine, setup)
    return None


def _follow(engine: EngineLink, setup: Setup) -> Path | None:
    shown = 0
    while True:
        for report in engine.reports():
            match report:
                case Snapshot(lock, float(bpm), float(position)):
                    if (bar := setup.meter.bar_and_beat(position)[0]) > shown:
                        shown, chord = bar, setup.key.chord(bar) if setup.key else ""
                        print(f"bar {bar:<4}{bpm:4.0f} BPM  {lock:<10}{chord}".rstrip(), flush=True)
                case Notice(text):
                    warn(text)
                case Died(text):
                    raise UserError(text)
                case Ended(take):
                    return take
        time.sleep(0.05)

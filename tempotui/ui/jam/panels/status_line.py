"""The top line: what is being played, through what, and whether it is on record."""

from tempotui.devices.wiring import stable_port_name
from tempotui.engine.messages import Player
from tempotui.music.choices.drills import name_of
from tempotui.music.choices.setup import Setup
from tempotui.ui.drawing import MUTED, Line, length
from tempotui.ui.jam.panels.panel import Panel
from tempotui.ui.jam_state import JamState
from tempotui.ui.wording import minutes, shortened, title


class StatusLine(Panel):
    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        setup = view.setup
        music = [title(setup.loop.name), str(setup.meter)]
        music += [f"key of {setup.key}"] if setup.key else []
        music += [f"{name_of(setup.drill)} drill"] if setup.drill else []
        music += _count_in(setup)
        winning = f": {title(view.snapshot.genre)}" if view.snapshot and view.snapshot.genre else ""
        left: Line = [
            (title(setup.genre.name) + winning, "bold $primary"),
            "".join(f" · {part}" for part in music),
        ]
        recorded = view.snapshot.recorded if view.snapshot else None
        right: Line = [] if recorded is None else [(f"  ● REC {minutes(recorded)}", "$error")]
        room = max(0, width - length(left) - length(right))
        route = _route(view, room - 2)
        return [[*left, " " * (room - length([route])), (route, MUTED), *right]]


def _count_in(setup: Setup) -> list[str]:
    if setup.counts_off:
        return ["you count off"]
    bars = {0: "straight in", 1: "in", 2: "2 bars in"}[setup.count_in_bars]
    return [f"{bars} at {setup.tempo:g}"] if setup.tempo else [bars] * (setup.count_in_bars != 1)


def _route(view: JamState, room: int) -> str:
    if view.connections is None or room < 12:
        return ""
    source = view.connections.source if view.player is Player.LIVE else view.player
    sink = stable_port_name(view.connections.output)
    sink = shortened(sink, max((room - 3) // 2, room - 3 - len(source)))
    return f"{shortened(source, room - 3 - len(sink))} → {sink}"

"""The one-line panels: at the top, what is being played and recorded; at the foot, the microphone's meter."""

from tempotui.engine.messages import METER_STEPS, Level, Player
from tempotui.music.choices.drills import name_of
from tempotui.music.choices.setup import Setup
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import FAINT, MUTED, Line, length, minutes, shortened, title
from tempotui.ui.jam.panels.panel import Panel

HOT = METER_STEPS - 2  # steps from which the meter warns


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
    sink = view.connections.sink
    sink = shortened(sink, max((room - 3) // 2, room - 3 - len(source)))
    return f"{shortened(source, room - 3 - len(sink))} → {sink}"


class MicrophoneLine(Panel):
    """The level is no part of the JamState, since it changes too often to redraw every panel for."""

    _level = Level()

    def show_level(self, level: Level) -> None:
        self._level = level
        self.show(self._view)

    def show(self, view: JamState) -> None:
        if self.display != (in_use := bool(view.connections and view.connections.microphone)):
            self.display = in_use
        super().show(view)

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        steps, onset = self._level.steps, self._level.onset
        light = ("● ", "bold $accent") if onset else ("○ ", FAINT)
        meter: Line = [
            ("█" * min(steps, HOT), "$success"),
            ("█" * (steps - HOT), "$error"),
            ("░" * (METER_STEPS - steps), FAINT),
        ]
        return [
            [
                (f"mic {self._level.channel} " if self._level.channel else "mic ", MUTED),
                light,
                *meter,
                (f"  {self._level.advice}", "bold $warning"),
            ]
        ]

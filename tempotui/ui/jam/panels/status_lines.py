"""The one-line panels: at the top, what is played and recorded; at the foot, the meter and the tuner."""

import math

from tempotui.engine.messages import METER_STEPS, Level, Player
from tempotui.music.choices.setup import Setup
from tempotui.music.notes import Note
from tempotui.music.words import note_name
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import FAINT, MUTED, Line, length, minutes, shortened, title
from tempotui.ui.jam.panels.panel import Panel

HOT = METER_STEPS - 2  # steps from which the meter warns
IN_TUNE, NEEDLE = 3, 8  # cents; columns on either side of the tuner's middle


class StatusLine(Panel):
    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        setup = view.setup
        music = [title(setup.band.loop.name), str(setup.song.meter)]
        music += [f"key of {setup.song.key}"] if setup.song.key else []
        music += [f"{setup.band.drill.name} drill"] if setup.band.drill else []
        music += _count_in(setup)
        winning = f": {title(view.snapshot.genre)}" if view.snapshot and view.snapshot.genre else ""
        left: Line = [
            (title(setup.song.genre.name) + winning, "bold $primary"),
            "".join(f" · {part}" for part in music),
        ]
        recorded = view.snapshot.recorded if view.snapshot else None
        right: Line = [] if recorded is None else [(f"  ● REC {minutes(recorded)}", "$error")]
        room = max(0, width - length(left) - length(right))
        route = _route(view, room - 2)
        return [[*left, " " * (room - length([route])), (route, MUTED), *right]]


def _count_in(setup: Setup) -> list[str]:
    if setup.band.counts_off:
        return ["you count off"]
    bars = {0: "straight in", 1: "in", 2: "2 bars in"}[setup.band.count_in_bars]
    return (
        [f"{bars} at {setup.song.tempo:g}"] if setup.song.tempo else [bars] * (setup.band.count_in_bars != 1)
    )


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

    def __init__(self, view: JamState, says_what_is_kept: bool = True) -> None:
        super().__init__(view)
        self._says_what_is_kept = says_what_is_kept

    def show_level(self, level: Level) -> None:
        self._level = level
        self.show(self._view)

    def show(self, view: JamState) -> None:
        if self.display != (in_use := bool(view.connections and view.connections.microphone)):
            self.display = in_use
        super().show(view)

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        level = self._level
        steps = self._level.steps
        light = ("● ", "bold $accent") if level.onset else ("○ ", FAINT)
        meter: Line = [
            ("█" * min(steps, HOT), "$success"),
            ("█" * (steps - HOT), "$error"),
            ("░" * (METER_STEPS - steps), FAINT),
        ]
        left: Line = [(f"mic {level.channel} " if level.channel else "mic ", MUTED), light, *meter]
        if level.advice:
            return [[*left, (f"  {level.advice}", "bold $warning")]]
        left += _tuner(level.pitch) if level.pitch else []
        kept = f"sound {'is' if view.keeps_audio else 'is not'} kept (u)"
        room = width - length(left) - len(kept)
        return [[*left, " " * room, (kept, MUTED)] if room > 0 and self._says_what_is_kept else left]


def _tuner(pitch: float) -> Line:
    """The nearest note, and a needle that is left of the middle if the pitch is flat."""
    cents = round(100 * (pitch - round(pitch)))
    colour = "bold $success" if abs(cents) <= IN_TUNE else "bold $warning"
    needle = 0 if abs(cents) <= IN_TUNE else int(math.copysign(math.ceil(abs(cents) * NEEDLE / 50), cents))
    scale = (
        ("●", colour) if at == needle else ("─" if at else "┼", FAINT) for at in range(-NEEDLE, NEEDLE + 1)
    )
    name = note_name(Note(0.0, round(pitch)))
    return [(f"  {name:>3} ", colour), ("♭", MUTED), *scale, ("♯", MUTED), (f" {cents:+3} cents", colour)]

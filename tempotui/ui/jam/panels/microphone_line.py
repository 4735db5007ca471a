"""The microphone's line: a light for each note, a level meter, and any advice."""

from tempotui.engine.messages import METER_STEPS, Level
from tempotui.ui.drawing import FAINT, MUTED, Line
from tempotui.ui.jam.panels.panel import Panel
from tempotui.ui.jam_state import JamState

HOT = METER_STEPS - 2  # steps from which the meter warns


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
        return [[("mic ", MUTED), light, *meter, (f"  {self._level.advice}", "bold $warning")]]

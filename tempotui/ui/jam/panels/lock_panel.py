"""How sure the tracker is, and whether the player is early or late."""

import statistics

from tempotui.engine.messages import Snapshot
from tempotui.music.timeline import Lock
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import FAINT, MUTED, Line
from tempotui.ui.jam.panels.panel import Panel

LATENESS_ONSETS = 4
FULL_SCALE = 0.04  # seconds early or late at the ends of the gauge
_COLOURS = {
    Lock.LISTENING: "$secondary",
    Lock.LOCKED: "$success",
    Lock.UNSURE: "$warning",
    Lock.COASTING: "$secondary",
}


class LockPanel(Panel):
    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        self.label("Lock", f"follow: {view.setup.following.way}")
        if (snapshot := view.snapshot) is None:
            return [[("STOPPED", f"bold {MUTED}")]]
        if snapshot.ending and view.position is None:
            return [[("ENDED", f"bold {MUTED}")]]
        lines = [_status(snapshot, width), _gauge(_lateness(view), width), _aside(view, snapshot)]
        return [row for line in lines for row in ([], line)] if height >= 6 else lines


def _status(snapshot: Snapshot, width: int) -> Line:
    colour = _COLOURS[snapshot.lock]
    cells = max(0, width - 11)
    filled = round(snapshot.confidence * cells)
    return [
        (f"{snapshot.lock.upper():<11}", f"bold {colour}"),
        ("█" * filled, colour),
        ("░" * (cells - filled), FAINT),
    ]


def _lateness(view: JamState) -> float | None:
    """The mean lateness of the last few notes, in seconds, against the player's own pulse."""
    recent = [placed.reading.lateness for placed in view.onsets if not placed.reading.stray]
    return statistics.fmean(recent[-LATENESS_ONSETS:]) if recent and view.position is not None else None


def _gauge(lateness: float | None, width: int) -> Line:
    side = max(1, (width - 20) // 2)
    scale: Line = [*[("·", FAINT)] * side, ("│", MUTED), *[("·", FAINT)] * side]
    figure = ""
    if lateness is not None:
        scale[side + round(side * max(-1, min(1, lateness / FULL_SCALE)))] = ("◆", "$primary")
        figure = f"{round(1000 * lateness):+4d} ms"
    return [("early ", MUTED), *scale, (" late ", MUTED), figure]


def _aside(view: JamState, snapshot: Snapshot) -> Line:
    if snapshot.held:
        return [(" TEMPO HELD ", "bold reverse $warning"), ("  h lets go", MUTED)]
    if snapshot.lock is Lock.COASTING:
        return [("holding your tempo", MUTED)]
    if view.position is None and snapshot.bpm:
        return [(f"perhaps {snapshot.bpm:.0f} BPM", MUTED)]
    if snapshot.rival:
        return [(f"or {snapshot.rival.bpm:.0f} BPM: {100 * snapshot.rival.share:.0f} %", MUTED)]
    return []

"""How sure the tracker is, and whether the player is early or late."""

import statistics
from collections.abc import Sequence

from tempotui.engine.messages import Snapshot
from tempotui.maths import clamp_size
from tempotui.music.readings import PlacedOnset, PlacedPitch
from tempotui.music.timeline import Lead, Lock
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import FAINT, MUTED, Line
from tempotui.ui.jam.panels.panel import Panel

AVERAGED_ONSETS = 4
FULL_SCALE_SECONDS = 0.04  # early or late, at the ends of the gauge
LOCK_NAME_COLUMNS = 11
GAUGE_TEXT_COLUMNS = 20  # all of the gauge's line but the dots on either side
_COLOURS = {
    Lock.LISTENING: "$secondary",
    Lock.LOCKED: "$success",
    Lock.UNSURE: "$warning",
    Lock.COASTING: "$secondary",
}
_LEAD_SIGNS = {Lead.FASTER: " ▲ FASTER ", Lead.SLOWER: " ▼ SLOWER "}


class LockPanel(Panel):
    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        self.label("Lock", f"follow: {view.setup.following.way}")
        snapshot = view.snapshot
        if snapshot is None:
            return [[("STOPPED", f"bold {MUTED}")]]
        is_band_in = snapshot.position is not None
        if snapshot.ending and not is_band_in:
            return [[("ENDED", f"bold {MUTED}")]]
        lateness = _recent_lateness(view.onsets) if is_band_in else None
        lines = [_confidence_bar(snapshot, width), _gauge(lateness, width), _remark(snapshot)]
        if height < 2 * len(lines):
            return lines
        spaced: list[Line] = []
        for line in lines:
            spaced += [[], line]
        return spaced


def _confidence_bar(snapshot: Snapshot, width: int) -> Line:
    colour = _COLOURS[snapshot.lock]
    columns = max(0, width - LOCK_NAME_COLUMNS)
    filled = round(snapshot.confidence * columns)
    return [
        (snapshot.lock.upper().ljust(LOCK_NAME_COLUMNS), f"bold {colour}"),
        ("█" * filled, colour),
        ("░" * (columns - filled), FAINT),
    ]


def _recent_lateness(onsets: Sequence[PlacedOnset | PlacedPitch]) -> float | None:
    """The mean lateness of the last few notes, in seconds, against the player's own pulse."""
    latenesses = [placed.reading.lateness for placed in onsets if not placed.reading.stray]
    return statistics.fmean(latenesses[-AVERAGED_ONSETS:]) if latenesses else None


def _gauge(lateness: float | None, width: int) -> Line:
    side_columns = max(1, (width - GAUGE_TEXT_COLUMNS) // 2)
    side: Line = [("·", FAINT)] * side_columns
    scale: Line = [*side, ("│", MUTED), *side]
    figure = ""
    if lateness is not None:
        deflection = clamp_size(lateness / FULL_SCALE_SECONDS, 1)
        scale[side_columns + round(side_columns * deflection)] = ("◆", "$primary")
        figure = f"{round(1000 * lateness):+4d} ms"
    return [("early ", MUTED), *scale, (" late ", MUTED), figure]


def _remark(snapshot: Snapshot) -> Line:
    if snapshot.held:
        return [(" TEMPO HELD ", "bold reverse $warning"), ("  h lets go", MUTED)]
    if snapshot.lock is Lock.COASTING:
        return [("holding your tempo", MUTED)]
    if snapshot.lead:
        return [(_LEAD_SIGNS[snapshot.lead], "bold reverse $success"), ("  keep it up", MUTED)]
    if snapshot.position is None and snapshot.bpm:
        return [(f"perhaps {snapshot.bpm:.0f} BPM", MUTED)]
    if snapshot.rival:
        return [(f"or {snapshot.rival.bpm:.0f} BPM: {100 * snapshot.rival.share:.0f} %", MUTED)]
    return []

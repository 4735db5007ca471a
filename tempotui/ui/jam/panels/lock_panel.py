"""How sure the tracker is, and whether the player is early or late."""

import statistics
from collections.abc import Sequence

from tempotui.engine.messages import Snapshot
from tempotui.maths import clamp_size
from tempotui.music.readings import PlacedOnset, PlacedPitch
from tempotui.music.timeline import Lead, Lock
from tempotui.music.words import signed_percent
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import FAINT, MUTED, Line
from tempotui.ui.jam.panels.panel import Panel

AVERAGED_ONSETS = 4
FULL_SCALE_SECONDS = 0.04  # early or late, at the ends of the gauge
FULL_SCALE_SHARE = 0.05  # slow or fast, likewise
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
        lines = [_confidence_bar(snapshot, width), _gauge(view, snapshot, width), _remark(view, snapshot)]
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
    """The mean lateness of the last few notes, in seconds."""
    latenesses = [placed.reading.lateness for placed in onsets if not placed.reading.stray]
    return statistics.fmean(latenesses[-AVERAGED_ONSETS:]) if latenesses else None


def _gauge(view: JamState, snapshot: Snapshot, width: int) -> Line:
    """Show how early or late the player is, or in a drill that scores the tempo, how slow or fast."""
    is_live = snapshot.position is not None and not view.hides_beat
    target_bpm = view.setup.song.tempo
    if view.setup.band.drill and view.setup.band.drill.scores_tempo and target_bpm:
        off = snapshot.bpm / target_bpm - 1 if is_live and snapshot.bpm else None
        figure = "" if off is None else signed_percent(off)
        return [("slow  ", MUTED), *_scale(off, FULL_SCALE_SHARE, width), (" fast ", MUTED), figure]
    lateness = _recent_lateness(view.onsets) if is_live else None
    figure = "" if lateness is None else f"{round(1000 * lateness):+4d} ms"
    return [("early ", MUTED), *_scale(lateness, FULL_SCALE_SECONDS, width), (" late ", MUTED), figure]


def _scale(value: float | None, full_scale: float, width: int) -> Line:
    side_columns = max(1, (width - GAUGE_TEXT_COLUMNS) // 2)
    side: Line = [("·", FAINT)] * side_columns
    scale: Line = [*side, ("│", MUTED), *side]
    if value is not None:
        deflection = clamp_size(value / full_scale, 1)
        scale[side_columns + round(side_columns * deflection)] = ("◆", "$primary")
    return scale


def _remark(view: JamState, snapshot: Snapshot) -> Line:
    band = view.setup.band
    if snapshot.drill and snapshot.drill.progress:
        return [(snapshot.drill.progress, MUTED)]
    if band.keeps_strict_time:
        return [("against the band", MUTED)]
    if band.drill and band.drill.scores_tempo:
        return [("against the count-in", MUTED)]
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

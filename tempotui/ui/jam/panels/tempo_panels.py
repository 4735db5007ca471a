"""The tempo now, and over the last minute."""

from tempotui.engine.messages import HISTORY_POINTS
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import BLOCKS, FAINT, Line, centred
from tempotui.ui.jam.panels.big_text import big, largest_scale
from tempotui.ui.jam.panels.panel import Panel

STICKY = 0.8  # BPM by which the tempo must move before the number does, so that it does not flicker
LEAST_RANGE = 8.0  # BPM: a steady minute should look steady


class TempoPanel(Panel):
    BORDER_TITLE = "Tempo"
    BORDER_SUBTITLE = "BPM"
    _shown = 0

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        bpm = view.snapshot.bpm if view.snapshot and view.position is not None else None
        if bpm and abs(bpm - self._shown) >= STICKY:
            self._shown = round(bpm)
        text, style = (str(self._shown), "$primary") if bpm else ("--", FAINT)
        rows = big(text, largest_scale(3, width, height - 1))
        return [[], *centred(([(row, style)] for row in rows), width, height - 1)]


class HistoryPanel(Panel):
    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        tempi = view.snapshot.tempo_history if view.snapshot else ()
        ends = sorted({round(min(tempi)), round(max(tempi))}) if tempi else []
        title = f"Last minute, {'–'.join(map(str, ends))} BPM" if ends else "Last minute"
        self.label(title, "")
        if not tempi:
            return []
        middle = (min(tempi) + max(tempi)) / 2
        span = max(max(tempi) - min(tempi), LEAST_RANGE)
        points = (column * HISTORY_POINTS // width for column in range(width))
        eighths = [
            1 + round((8 * height - 1) * (0.5 + (tempi[p] - middle) / span)) for p in points if p < len(tempi)
        ]
        return [
            [("".join(BLOCKS[max(0, min(8, level - 8 * row))] for level in eighths), "$secondary")]
            for row in reversed(range(height))
        ]

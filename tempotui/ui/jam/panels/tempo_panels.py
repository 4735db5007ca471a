"""The tempo now, and over the last minute."""

from collections.abc import Sequence

from tempotui.engine.messages import HISTORY_POINTS
from tempotui.ui.engine_client import JamState
from tempotui.ui.formatting import EIGHTHS_PER_ROW, FAINT, Line, centred, graph_block
from tempotui.ui.jam.panels.big_text import big, largest_scale
from tempotui.ui.jam.panels.panel import Panel

TEMPO_DIGITS = 3
LEAST_SHOWN_CHANGE_BPM = 0.8  # The number ignores a smaller one, so that it does not flicker.
LEAST_GRAPH_RANGE_BPM = 8.0  # A steady minute should look steady.


class TempoPanel(Panel):
    BORDER_TITLE = "Tempo"
    BORDER_SUBTITLE = "BPM"
    _shown_bpm = 0

    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        bpm = view.snapshot.bpm if view.snapshot and view.position is not None else None
        if bpm and abs(bpm - self._shown_bpm) >= LEAST_SHOWN_CHANGE_BPM:
            self._shown_bpm = round(bpm)
        text = str(self._shown_bpm) if bpm else "--"
        style = "$primary" if bpm else FAINT
        rows = big(text, largest_scale(TEMPO_DIGITS, width, height - 1))
        lines: list[Line] = [[(row, style)] for row in rows]
        return [[], *centred(lines, width, height - 1)]


class HistoryPanel(Panel):
    def draw(self, view: JamState, width: int, height: int) -> list[Line]:
        tempi = view.snapshot.tempo_history if view.snapshot else ()
        if not tempi:
            self.label("Last minute", "")
            return []
        self.label(f"Last minute, {_bpm_range(tempi)} BPM", "")
        columns = _column_heights(tempi, width, height)
        lines: list[Line] = []
        for row in reversed(range(height)):
            blocks = "".join(graph_block(eighths, row) for eighths in columns)
            lines.append([(blocks, "$secondary")])
        return lines


def _bpm_range(tempi: Sequence[float]) -> str:
    slowest = round(min(tempi))
    fastest = round(max(tempi))
    return str(slowest) if slowest == fastest else f"{slowest}–{fastest}"


def _column_heights(tempi: Sequence[float], width: int, height: int) -> list[int]:
    """The height of each column in eighths of a row. Less than a minute fills only part of the width."""
    middle_bpm = (min(tempi) + max(tempi)) / 2
    range_bpm = max(max(tempi) - min(tempi), LEAST_GRAPH_RANGE_BPM)
    heights = []
    for column in range(width):
        point = column * HISTORY_POINTS // width
        if point < len(tempi):
            share = 0.5 + (tempi[point] - middle_bpm) / range_bpm
            heights.append(1 + round((EIGHTHS_PER_ROW * height - 1) * share))
    return heights

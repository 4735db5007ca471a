"""The tempo curve of the whole take, over a strip that flags its bars."""

from collections.abc import Sequence

from tempotui.maths import interpolate
from tempotui.review.figures.tempo_drift import Curve, tempo_curve, tempo_range
from tempotui.ui.formatting import BLOCKS, FAINT, MUTED, Line
from tempotui.ui.review.review_view import ReviewPanel, ReviewView

AXIS = 4  # columns


class CurvePanel(ReviewPanel):
    BORDER_TITLE = "Tempo"
    BORDER_SUBTITLE = "^ chosen"

    def draw(self, view: ReviewView, width: int, height: int) -> list[Line]:
        bars = view.bars
        width = max(1, width - AXIS)
        start = bars[0].start
        length = len(bars) * view.review.sheet.meter.beats
        tempi = resampled(tempo_curve(view.review.sheet), start, start + length, width)
        # A column shows one bar or, in a long take, several.
        spans = [
            range(c * len(bars) // width, max(c * len(bars) // width + 1, (c + 1) * len(bars) // width))
            for c in range(width)
        ]
        styles = ["$primary" if any(n in view.chosen for n in span) else "$secondary" for span in spans]
        return [
            *plot(tempi, styles, height - 1, *tempo_range(tempi)),
            [("bar ", MUTED), *_strip(view, spans)],
        ]


def resampled(curve: Curve, start: float, end: float, width: int) -> list[float]:
    positions, tempi = zip(*curve, strict=True)
    columns = (start + (column + 0.5) * (end - start) / width for column in range(width))
    return [interpolate(max(positions[0], min(positions[-1], at)), positions, tempi) for at in columns]


def plot(tempi: Sequence[float], styles: Sequence[str], height: int, low: float, high: float) -> list[Line]:
    eighths = [1 + round((8 * height - 1) * (bpm - low) / (high - low)) for bpm in tempi]
    labels = {0: f"{low:.0f}", height - 1: f"{high:.0f}"}
    return [
        [
            (f"{labels.get(row, ''):>{AXIS - 1}} ", MUTED),
            *((_cell(n, row, height), style) for n, style in zip(eighths, styles, strict=True)),
        ]
        for row in reversed(range(height))
    ]


def _cell(eighths: int, row: int, height: int) -> str:
    """An arrow stands for a tempo that is off the scale."""
    if eighths > 8 * height:
        return "↑" if row == height - 1 else " "
    return "↓" if eighths < 1 and row == 0 else BLOCKS[max(0, min(8, eighths - 8 * row))]


def _strip(view: ReviewView, spans: Sequence[range]) -> Line:
    bars = view.bars
    cells = [("·", FAINT)] * len(spans)
    for column, span in enumerate(spans):
        if any(bars[n].adrift for n in span):
            cells[column] = ("~", "bold $error")
        elif any(bars[n].lost for n in span):
            cells[column] = ("!", "bold $error")
        elif any(bars[n].doubtful for n in span):
            cells[column] = ("?", "bold $warning")
        elif any(n in view.chosen for n in span):
            cells[column] = ("^", "$primary")
    every = 4 if len(bars) <= 36 else view.review.drift.chorus_bars * (1 + len(bars) // 120)
    for index, bar in enumerate(bars):
        if (bar.number - 1) % every == 0:
            column = next((c for c, span in enumerate(spans) if index in span), 0)
            label = str(bar.number)
            if all(mark in "·^" for mark, _ in cells[column : column + len(label)]):
                cells[column : column + len(label)] = [(digit, MUTED) for digit in label]
    return list(cells[: len(spans)])

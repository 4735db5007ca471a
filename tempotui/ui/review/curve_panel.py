"""The tempo curve of the whole take, over a strip that flags its bars."""

from collections.abc import Sequence

from tempotui.maths import interpolate
from tempotui.review.figures.tempo_drift import Curve, tempo_curve, tempo_range
from tempotui.ui.formatting import EIGHTHS_PER_ROW, FAINT, MUTED, Cell, Line, graph_block
from tempotui.ui.review.review_view import ReviewPanel, ReviewView

AXIS_COLUMNS = 4
MOST_BARS_OF_A_SHORT_TAKE = 36
BARS_BETWEEN_NUMBERS = 4  # in a short take; a longer one is numbered by its choruses
BARS_PER_SKIPPED_CHORUS = 120  # For every so many in the take, one more chorus goes without a number.


class CurvePanel(ReviewPanel):
    BORDER_TITLE = "Tempo"
    BORDER_SUBTITLE = "^ chosen"

    def draw(self, view: ReviewView, width: int, height: int) -> list[Line]:
        sheet = view.review.sheet
        columns = max(1, width - AXIS_COLUMNS)
        start = sheet.bars[0].start
        end = start + len(sheet.bars) * sheet.meter.beats
        tempi = resampled(tempo_curve(sheet), start, end, columns)
        spans = _bars_by_column(len(sheet.bars), columns)
        styles = ["$primary" if _has_chosen_bar(view, span) else "$secondary" for span in spans]
        low, high = tempo_range(tempi)
        strip = [_flag(view, span) for span in spans]
        _write_bar_numbers(strip, view, spans)
        return [*plot(tempi, styles, height - 1, low, high), [("bar ", MUTED), *strip[:columns]]]


def column_positions(start: float, end: float, width: int) -> list[float]:
    """The position in the middle of each column, when `width` of them go from `start` to `end`."""
    return [start + (column + 0.5) * (end - start) / width for column in range(width)]


def resampled(curve: Curve, start: float, end: float, width: int) -> list[float]:
    """The curve's tempo in each of `width` columns between two positions. Beyond its ends it is level."""
    positions, tempi = zip(*curve, strict=True)
    column_tempi = []
    for position in column_positions(start, end, width):
        on_curve = max(positions[0], min(positions[-1], position))
        column_tempi.append(interpolate(on_curve, positions, tempi))
    return column_tempi


def plot(tempi: Sequence[float], styles: Sequence[str], height: int, low: float, high: float) -> list[Line]:
    """Draw a column for each tempo, each in its style, beside an axis from `low` to `high` BPM."""
    heights = [1 + round((EIGHTHS_PER_ROW * height - 1) * (bpm - low) / (high - low)) for bpm in tempi]
    labels = {0: f"{low:.0f}", height - 1: f"{high:.0f}"}
    lines = []
    for row in reversed(range(height)):
        label = labels.get(row, "").rjust(AXIS_COLUMNS - 1)
        line: Line = [(f"{label} ", MUTED)]
        for eighths, style in zip(heights, styles, strict=True):
            line.append((_block_or_arrow(eighths, row, height), style))
        lines.append(line)
    return lines


def _block_or_arrow(eighths: int, row: int, height: int) -> str:
    """An arrow stands for a tempo that is off the scale."""
    if eighths > EIGHTHS_PER_ROW * height:
        return "↑" if row == height - 1 else " "
    if eighths < 1 and row == 0:
        return "↓"
    return graph_block(eighths, row)


def _bars_by_column(bars: int, columns: int) -> list[range]:
    """The indices of the bars that each column shows: one or, in a long take, several."""
    spans = []
    for column in range(columns):
        first = column * bars // columns
        first_of_next = (column + 1) * bars // columns
        spans.append(range(first, max(first + 1, first_of_next)))
    return spans


def _has_chosen_bar(view: ReviewView, span: range) -> bool:
    return any(index in view.chosen for index in span)


def _flag(view: ReviewView, span: range) -> Cell:
    """The mark for the gravest thing in these bars."""
    bars = [view.bars[index] for index in span]
    if any(bar.adrift for bar in bars):
        return "~", "bold $error"
    if any(bar.lost for bar in bars):
        return "!", "bold $error"
    if any(bar.doubtful for bar in bars):
        return "?", "bold $warning"
    if _has_chosen_bar(view, span):
        return "^", "$primary"
    return "·", FAINT


def _write_bar_numbers(strip: list[Cell], view: ReviewView, spans: Sequence[range]) -> None:
    """Number some bars, where that hides no warning. The last number may run past the strip's end."""
    if len(view.bars) <= MOST_BARS_OF_A_SHORT_TAKE:
        every = BARS_BETWEEN_NUMBERS
    else:
        choruses = 1 + len(view.bars) // BARS_PER_SKIPPED_CHORUS
        every = view.review.drift.chorus_bars * choruses
    for index, bar in enumerate(view.bars):
        if (bar.number - 1) % every:
            continue
        number = str(bar.number)
        start = next((column for column, span in enumerate(spans) if index in span), 0)
        stop = start + len(number)
        if all(mark in "·^" for mark, _ in strip[start:stop]):
            strip[start:stop] = [(digit, MUTED) for digit in number]

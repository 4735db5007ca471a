"""A chart laid out in bars, for the jam and for the editor."""

from collections.abc import Mapping

from tempotui.music.harmony.form import BARS_TO_A_LINE, Chart, rows_of
from tempotui.ui.formatting import FAINT, MUTED, Line, length, shortened

WIDEST_BAR = 20
WIDEST_LABEL = 8


def chart_lines(
    chart: Chart, sections: Mapping[int, str], current: int | None, width: int, most_rows: int
) -> list[Line]:
    """`current` counts from 0. A chart that is too long scrolls, with the current line at the top."""
    rows = rows_of(len(chart.bars), sections)
    if len(rows) > most_rows:
        first = next((n for n, row in enumerate(rows) if current in row), 0)
        rows = (rows[first:] + rows)[:most_rows]
    margin = min(WIDEST_LABEL, width // 10, max((length([name]) for name in sections.values()), default=0))
    cell = max(3, min(WIDEST_BAR, (width - 1 - margin) // BARS_TO_A_LINE - 1))
    lines = []
    for row in rows:
        # The top line names its section even if that began further up.
        begun = max((bar for bar in sections if bar <= row.start), default=None)
        label = (
            shortened(sections[begun], margin)
            if begun == row.start or (begun is not None and row is rows[0])
            else ""
        )
        line: Line = [(label + " " * (margin - length([label])), "bold $secondary"), ("│", FAINT)]
        for bar in row:
            names = chart.names(bar, as_written=True)
            text = f"[{names}]" if bar == current and len(names) + 2 <= cell else names
            line += [
                (shortened(text, cell).center(cell), "bold reverse $primary" if bar == current else MUTED),
                ("│", FAINT),
            ]
        lines.append([*line, " " * (cell + 1) * (BARS_TO_A_LINE - len(row))])
    return lines

"""A chart laid out in bars, for the jam and for the editor."""

from collections.abc import Mapping

from tempotui.music.harmony.form import LINE_BARS, Chart, rows_of
from tempotui.ui.formatting import FAINT, MUTED, Line, Styled, length, shortened

LEAST_BAR_COLUMNS = 3
MOST_BAR_COLUMNS = 20
MOST_LABEL_COLUMNS = 8
BAR_LINE = ("│", FAINT)


def chart_lines(
    chart: Chart,
    sections: Mapping[int, str],
    current: int | None,
    width: int,
    most_rows: int,
    players: int | None = None,
) -> list[Line]:
    """Draw a chart, with its sections named in the margin and the `current` bar lit.

    Bars count from 0. A chart that is too long scrolls, with the current line at the top. If the player is
    elsewhere, the `players` bar is marked too.
    """
    rows = _scrolled(rows_of(len(chart.bars), sections), current, most_rows)
    longest_name = max((length([name]) for name in sections.values()), default=0)
    margin = min(MOST_LABEL_COLUMNS, width // 10, longest_name)
    room_for_a_bar = (width - 1 - margin) // LINE_BARS - 1
    bar_columns = max(LEAST_BAR_COLUMNS, min(MOST_BAR_COLUMNS, room_for_a_bar))

    lines = []
    for row in rows:
        label = _section_label(sections, row.start, margin, is_top_line=row is rows[0])
        padding = " " * (margin - length([label]))
        line: Line = [(label + padding, "bold $secondary"), BAR_LINE]
        for bar in row:
            line += [
                _bar(chart, bar, bar_columns, is_current=bar == current, is_players=bar == players),
                BAR_LINE,
            ]
        missing_bars = LINE_BARS - len(row)
        line.append(" " * (bar_columns + 1) * missing_bars)
        lines.append(line)
    return lines


def _scrolled(rows: list[range], current: int | None, most_rows: int) -> list[range]:
    """The rows that fit, from the current one on and round to the top again."""
    if len(rows) <= most_rows:
        return rows
    first = next((index for index, row in enumerate(rows) if current in row), 0)
    return (rows[first:] + rows)[:most_rows]


def _section_label(sections: Mapping[int, str], first_bar: int, columns: int, is_top_line: bool) -> str:
    """The name of the section that begins on a line. The top line names one that began further up too."""
    section_start = max((bar for bar in sections if bar <= first_bar), default=None)
    if section_start is None:
        return ""
    if section_start == first_bar or is_top_line:
        return shortened(sections[section_start], columns)
    return ""


def _bar(chart: Chart, bar: int, columns: int, is_current: bool, is_players: bool) -> Styled:
    """The current bar is in brackets if they fit, so that it shows without colour too."""
    text = chart.names(bar, as_written=True)
    if is_players:
        return shortened(f"you {text}", columns).center(columns), "bold $warning"
    if is_current and len(f"[{text}]") <= columns:
        text = f"[{text}]"
    return shortened(text, columns).center(columns), "bold reverse $primary" if is_current else MUTED

"""The chord chart, as it stands on a music stand: four bars to the line."""

from tempotui.music.form import Chart
from tempotui.ui.drawing import FAINT, MUTED, Line

ACROSS = 4
WIDEST_BAR = 20


def chart_lines(chart: Chart, current: int | None, width: int, most_rows: int) -> list[Line]:
    """Draw the chart.

    `current` counts from 0. A chart that is too long scrolls, with the current line at the top.
    """
    rows = [range(first, min(first + ACROSS, len(chart.bars))) for first in range(0, len(chart.bars), ACROSS)]
    if len(rows) > most_rows:
        first = (current or 0) // ACROSS
        rows = (rows[first:] + rows)[:most_rows]
    cell = max(3, min(WIDEST_BAR, (width - 1) // ACROSS - 1))
    lines = []
    for row in rows:
        line: Line = [("│", FAINT)]
        for bar in row:
            names = chart.names(bar)
            text = f"[{names}]" if bar == current and len(names) + 2 <= cell else names
            text = text.center(cell) if len(text) <= cell else f"{text[: cell - 1]}…"
            line += [(text, "bold reverse $primary" if bar == current else MUTED), ("│", FAINT)]
        lines.append([*line, " " * (cell + 1) * (ACROSS - len(row))])
    return lines


def chord_and_next(chart: Chart, bar: int, beat: int, beats: int) -> tuple[str, str]:
    """The chord on a beat, counting from 0, and the next that is another. That is empty if none is."""
    now = chart.chords(bar, beats)[beat]
    ahead = (
        chord for n in range(len(chart.bars) + 1) for chord in chart.chords(bar + n, beats)[beat * (n == 0) :]
    )
    following = next((chord for chord in ahead if chord != now), None)
    return now.name(chart.key), following.name(chart.key) if following else ""

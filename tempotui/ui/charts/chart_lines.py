"""A chart laid out in bars, with any words under them, for the jam and for the editor."""

import itertools
import re
import textwrap
from collections.abc import Iterator, Sequence
from dataclasses import replace

from tempotui.music.harmony.form import LINE_BARS, Chart, Place
from tempotui.music.meter import Meter
from tempotui.ui.formatting import FAINT, MUTED, Line, Styled, length, shortened

LEAST_BAR_COLUMNS = 3
MOST_BAR_COLUMNS = 20
MOST_LABEL_COLUMNS = 8
BAR_LINE = ("│", FAINT)


class ChartLayout:
    """A chart in rows of up to four bars, with its sections named in the margin."""

    def __init__(self, chart: Chart, meter: Meter, width: int) -> None:
        self._chart = chart
        self._meter = meter
        longest_name = max(length([section.name]) for section in chart.sections)
        self._margin = min(MOST_LABEL_COLUMNS, width // 8, longest_name)
        self._room = max(width - self._margin - 1, LEAST_BAR_COLUMNS + 1)  # for bars and their bar lines
        self._rows = [row for section in chart.sections for row in self._rows_of(section.bars)]

    def lines(self, most_lines: int | None = None, place: Place | None = None) -> list[Line]:
        """Draw it with the band's bar lit, and the player's marked if they are elsewhere.

        A chart that is too long scrolls, with the band's row at the top. Rows that the band will next play
        in another key are shown in that key, from when it is called.
        """
        lines_a_row = 2 if self._chart.has_words else 1
        is_whole = most_lines is None or len(self._rows) * lines_a_row <= most_lines
        coming = self._coming_rows(place) if place else {}
        has_own_keys = place is not None and (place.coming_key is not None or not is_whole)
        lines: list[Line] = []
        for row in self._rows if is_whole or not place else coming:
            chart = coming.get(row, self._chart) if has_own_keys else self._chart
            lines.append(self._chords(row, chart, place, is_top_line=not lines))
            lines += self._words(row, place)
            if most_lines and len(lines) >= most_lines:
                break
        return lines[:most_lines]

    def _rows_of(self, bars: range) -> Iterator[range]:
        """A line of four bars takes several rows if its words need them."""
        for line_start in range(bars.start, bars.stop, LINE_BARS):
            line = range(line_start, min(line_start + LINE_BARS, bars.stop))
            for bars_a_row in (LINE_BARS, LINE_BARS // 2, 1):
                rows = [line[first : first + bars_a_row] for first in range(0, len(line), bars_a_row)]
                if not self._chart.has_words or all(self._columns_of_row(row) <= self._room for row in rows):
                    break
            yield from rows

    def _coming_rows(self, place: Place) -> dict[range, Chart]:
        """The rows in the order in which the band will come to them, with the chart in the key of each."""
        row_of = {bar: row for row in self._rows for bar in row}
        rows: dict[range, Chart] = {}
        for later in itertools.islice(replace(place, chart=self._chart).onwards(), len(row_of)):
            rows.setdefault(row_of[later.bar], later.chart)
        return rows

    def _columns_of_row(self, row: range) -> int:
        return sum(self._columns(bar) + 1 for bar in row)

    def _columns(self, bar: int) -> int:
        """Bars are of one width, unless they have words. Then each is as wide as it needs."""
        if not self._chart.has_words:
            return max(LEAST_BAR_COLUMNS, min(MOST_BAR_COLUMNS, self._room // LINE_BARS - 1))
        needed = max(len(f"[{self._text(bar, self._chart)}]"), length([self._chart.bar(bar).words]))
        return min(needed, self._room - 1)

    def _text(self, bar: int, chart: Chart) -> str:
        """A bar's chords, after its meter if it is a short one."""
        chords = chart.names(bar, as_written=True)
        beats = self._chart.beats_in(bar, self._meter.beats)
        return chords if beats == self._meter.beats else f"{self._meter.with_beats(beats)} {chords}"

    def _chords(self, row: range, chart: Chart, place: Place | None, is_top_line: bool) -> Line:
        """The top line names its section even if that began further up."""
        section = self._chart.section_at(row.start)
        label = _label(section.name, self._margin) if is_top_line or row.start == section.bars.start else ""
        padding = " " * (self._margin - length([label]))
        line: Line = [(label + padding, "bold $secondary"), BAR_LINE]
        for bar in row:
            line += [self._bar(bar, chart, place), BAR_LINE]
        return self._filled(line)

    def _bar(self, bar: int, chart: Chart, place: Place | None) -> Styled:
        """The band's bar is in brackets if they fit, so that it shows without colour too."""
        text = self._text(bar, chart)
        columns = self._columns(bar)
        style = MUTED
        if place and bar == place.players_bar:
            text = f"you {text}"
            style = "bold $warning"
        elif place and bar == place.bar:
            text = f"[{text}]" if len(text) + 2 <= columns else text
            style = "bold reverse $primary"
        text = shortened(text, columns)
        return text.ljust(columns) if self._chart.has_words else text.center(columns), style

    def _words(self, row: range, place: Place | None) -> list[Line]:
        """The words under a row. Those of a bar that has a row to itself may take several lines."""
        wrapped = [textwrap.wrap(self._chart.bar(bar).words, self._columns(bar)) for bar in row]
        by_line = itertools.zip_longest(*wrapped, fillvalue="")
        return [self._line_of_words(row, words, place) for words in by_line]

    def _line_of_words(self, row: range, words: Sequence[str], place: Place | None) -> Line:
        line: Line = [" " * (self._margin + 1)]
        for bar, text in zip(row, words, strict=True):
            is_sung = place is not None and bar == place.bar
            line += [
                (text, "bold $primary" if is_sung else ""),
                " " * (self._columns(bar) + 1 - length([text])),
            ]
        return self._filled(line)

    def _filled(self, line: Line) -> Line:
        """Pad a line to the width of a whole row, so that all begin together when they are centred."""
        row_columns = self._room if self._chart.has_words else self._columns_of_row(range(LINE_BARS))
        return [*line, " " * (self._margin + 1 + row_columns - length(line))]


def _label(name: str, columns: int) -> str:
    """A name that is too long keeps its number: "Verse 2" becomes "Vers 2"."""
    numbered = re.fullmatch(r"(.*?) ?([0-9]{1,2})", name)
    if len(name) <= columns or not numbered:
        return shortened(name, columns)
    return f"{numbered[1][: max(1, columns - len(numbered[2]) - 1)]} {numbered[2]}"[:columns]

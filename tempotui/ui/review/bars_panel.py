"""The rhythm, a bar to a row, with each note's milliseconds beneath it. The marks are plain ASCII."""

import itertools
from fractions import Fraction

from tempotui.review import words
from tempotui.review.sheet import Attack, Bar
from tempotui.ui.formatting import FAINT, MUTED, Line
from tempotui.ui.review.review_view import ReviewPanel, ReviewView

NOTICEABLE = 0.020  # seconds early or late
MARGIN, BPM_MARGIN = 8, 4  # columns to the left and the right of a bar
WIDEST = 24  # columns to the beat
EARLY, LATE = "$secondary", "$accent"
KEY = "< early  o on time  > late  + stray  ? in doubt  ! lock lost"

Cell = tuple[str, str]


class BarsPanel(ReviewPanel):
    BORDER_TITLE = "Rhythm · ms against your own pulse"
    _top = 0

    def show(self, view: ReviewView) -> None:
        drill = view.review.drill
        key = KEY.replace("+ stray", "+ extra  x missed") if drill and drill.missed else KEY
        self.border_subtitle = _detail(view.attack) if view.attack else key
        super().show(view)

    def draw(self, view: ReviewView, width: int, height: int) -> list[Line]:
        beats = view.review.sheet.meter.beats
        columns = max(4, min(WIDEST, (width - MARGIN - BPM_MARGIN) // beats))
        followed = view.index if view.playhead is None else int(view.playhead - view.bars[0].start) // beats
        followed = max(0, min(len(view.bars) - 1, followed))
        rows = {n: _row(view, n, columns) for n in range(max(0, followed - height // 2), followed + 1)}
        self._top = max(min(self._top, followed), min(rows))
        while self._top < followed and sum(len(rows[n]) for n in range(self._top, followed + 1)) >= height:
            self._top += 1
        shown = (
            line for n in range(self._top, len(view.bars)) for line in rows.get(n) or _row(view, n, columns)
        )
        return [_ruler(view, columns), *itertools.islice(shown, height - 1)]


def _ruler(view: ReviewView, columns: int) -> Line:
    sheet = view.review.sheet
    count = [" "] * columns
    for part, name in (
        ((1 / 3, "."), (2 / 3, "a")) if sheet.swung or sheet.meter.compound else ((1 / 2, "&"),)
    ):
        count[round(part * columns)] = name
    beats = (((str(n + 1), "bold"), ("".join(count[1:]), MUTED)) for n in range(sheet.meter.beats))
    return [("  bar".ljust(MARGIN), MUTED), *itertools.chain(*beats), ("BPM".rjust(BPM_MARGIN), MUTED)]


def _row(view: ReviewView, index: int, columns: int) -> list[Line]:
    bar, review = view.bars[index], view.review
    cells: list[Cell] = [
        (" ", "") if c % columns else (":", FAINT) for c in range(columns * review.sheet.meter.beats)
    ]

    def column(position: Fraction | float) -> int:
        return round((position - bar.start) * columns)

    for attack in (a for near in view.bars[max(0, index - 2) : index + 1] for a in near.attacks):
        end = max((tone.end for tone in attack.tones if tone.stopped), default=attack.position)
        for c in range(max(0, column(attack.position) + 1), min(len(cells), column(end) - 1)):
            cells[c] = ("-", FAINT)
    for position in review.drill.missed if review.drill else ():
        if 0 <= column(position) < len(cells):
            cells[column(position)] = ("x", "bold $error")

    figures: list[list[Cell]] = [[]]
    last = -1
    for attack in bar.attacks:
        last = min(max(column(attack.position), last + 1), len(cells) - 1)  # a stray stands beside its note
        head, style = _head(attack)
        cells[last] = head, f"bold {style}{' reverse' * (attack is view.attack)}"
        if not attack.stray:
            _write(figures, last, words.signed_ms(attack.lateness).rjust(2), MUTED if head == "o" else style)
    if view.playhead is not None and 0 <= (at := column(view.playhead)) < len(cells):
        cells[at] = cells[at][0], "$primary reverse"

    edge = ("|" if index in view.chosen else " ", "bold $primary")
    tempo = (f"{bar.bpm:{BPM_MARGIN}.0f}" if bar.attacks else "", MUTED)
    lines: list[Line] = [[edge, *_label(bar, index in view.chosen, index == view.index), *cells, tempo]]
    lines += ([edge, " " * (MARGIN - 2), *line] for line in figures)
    return lines


def _label(bar: Bar, chosen: bool, current: bool) -> Line:
    style = "bold $primary reverse" if current else "bold $primary" if chosen else MUTED
    flags = ("?" if bar.doubtful else " ", "bold $warning"), ("!" if bar.lost else " ", "bold $error")
    return [(f"{bar.number:4}", style), *flags, " "]


def _head(attack: Attack) -> Cell:
    if attack.stray:
        return "+", MUTED
    if abs(attack.lateness) > NOTICEABLE:
        return (">", LATE) if attack.lateness > 0 else ("<", EARLY)
    return "o", "$foreground"


def _write(lines: list[list[Cell]], column: int, text: str, style: str) -> None:
    """Write a figure on the first line that has room, so that none is left out."""
    if (line := next((line for line in lines if not line or len(line) < column), None)) is None:
        lines.append(line := [])
    line += [(" ", "")] * (column - len(line)) + [(char, style) for char in text]


def _detail(attack: Attack) -> str:
    names = " ".join(filter(None, (words.note_name(tone.note) for tone in attack.tones[:5])))
    band = "" if attack.band_lateness is None else f"{words.ahead_or_behind(attack.band_lateness)} the band"
    return " · ".join(
        filter(None, (names, "stray" if attack.stray else words.early_or_late(attack.lateness), band))
    )

"""The rhythm, a bar to a row, with each note's milliseconds beneath it. The marks are plain ASCII."""

import itertools
from collections.abc import Callable
from fractions import Fraction

from textual.content import Content

from tempotui.music import words
from tempotui.music.written.sheet import Attack, Bar
from tempotui.review.figures.kit import KitPart, part_of
from tempotui.review.take_review import Review
from tempotui.ui.formatting import FAINT, MUTED, Fragment, Line, shortened
from tempotui.ui.review.review_view import ReviewPanel, ReviewView

NOTICEABLE = 0.020  # seconds early or late
MARGIN, BPM_MARGIN = 8, 4  # columns to the left and the right of a bar
WIDEST = 24  # columns to the beat
EARLY = "$secondary"
LATE = "$accent"
CHORD = "bold $primary"

Cell = tuple[str, str]


class BarsPanel(ReviewPanel):
    BORDER_TITLE = "Rhythm · ms against your own pulse"
    _top = 0

    def show(self, view: ReviewView) -> None:
        self.border_subtitle = Content(_detail(view.attack) if view.attack else "")
        super().show(view)

    def draw(self, view: ReviewView, width: int, height: int) -> list[Line]:
        beats = view.review.sheet.meter.beats
        legend = _legend(view.review, width)
        height = max(2, height - len(legend))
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
        lines = itertools.islice(itertools.chain(shown, itertools.repeat([])), height - 1)
        return [_ruler(view, columns), *lines, *legend]


def _legend(review: Review, width: int) -> list[Line]:
    """Every mark that this review can show."""
    sheet = review.sheet
    drill = review.drill
    marks = {
        "< early  o on time  > late  : beat  | chosen": True,
        "- held": not review.kit,
        "+ extra" if review.setup.band.rhythm else "+ stray": any(a.stray for a in sheet.attacks),
        "x missed": drill and drill.missed,
        "* meets the change": review.soloing and review.soloing.met,
        "? in doubt": any(bar.doubtful for bar in sheet.bars),
        "~ apart from the band": any(bar.adrift for bar in sheet.bars),
        "! lock lost": any(bar.lost for bar in sheet.bars),
    }
    lines = [""]
    for mark in (mark for mark, shown in marks.items() if shown):
        if lines[-1] and len(lines[-1]) + len(mark) > width:
            lines.append("")
        lines[-1] += f"{mark}  "
    return [[(line, MUTED)] for line in lines]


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
    """The lines of one bar: any chords that change within it, its notes or drums, and their names."""
    bar = view.bars[index]
    review = view.review

    def column(position: Fraction | float) -> int:
        return round((position - bar.start) * columns)

    blank = [(" ", "") if c % columns else (":", FAINT) for c in range(columns * review.sheet.meter.beats)]
    chords = bar.chords or (bar.heard if review.sheet.is_chordal else ())
    changes = [(n, name) for n, name in enumerate(chords) if name and (not n or name != chords[n - 1])]
    # Each line comes with what stands in its margin.
    lines = _kit_lines(view, bar, blank, column) if review.kit else _note_lines(view, index, blank, column)
    if view.playhead is not None and 0 <= (at := column(view.playhead)) < len(blank):
        lines[0][1][at] = lines[0][1][at][0], "$primary reverse"
    edge = ("|" if index in view.chosen else " ", "bold $primary")
    label = _label(bar, index in view.chosen, index == view.index)
    tempo = f"{bar.bpm:{BPM_MARGIN}.0f}"
    if review.kit or changes[1:]:
        symbols: list[list[Cell]] = [[]]
        for beat, name in changes:
            _write(symbols, beat * columns, name, CHORD)
        lines.insert(0, ("", [*symbols[0], *[(" ", "")] * (len(blank) - len(symbols[0]))]))
    elif changes:
        lines[1] = (shortened(changes[0][1], MARGIN - 2).rjust(4).ljust(MARGIN - 2), CHORD), lines[1][1]
    first: Line = [edge, *label, *lines[0][1], (tempo * bool(bar.attacks), MUTED)]
    return [first, *([edge, margin or " " * (MARGIN - 2), *cells] for margin, cells in lines[1:])]


def _note_lines(
    view: ReviewView, index: int, cells: list[Cell], column: Callable[[Fraction], int]
) -> list[tuple[Fragment, list[Cell]]]:
    """The notes, and under them their milliseconds and names, which begin a column sooner."""
    bar = view.bars[index]
    review = view.review
    cells = cells.copy()
    for attack in (a for near in view.bars[max(0, index - 2) : index + 1] for a in near.attacks):
        end = max((tone.end for tone in attack.tones if tone.stopped), default=attack.position)
        for c in range(max(0, column(attack.position) + 1), min(len(cells), column(end) - 1)):
            cells[c] = ("-", FAINT)
    for position in review.drill.missed if review.drill else ():
        if 0 <= column(position) < len(cells):
            cells[column(position)] = ("x", "bold $error")
    met = {each.attack.time for each in (review.soloing.landings if review.soloing else ()) if each.met}
    figures: list[list[Cell]] = [[]]
    names: list[list[Cell]] = []
    last = -1
    for attack in bar.attacks:
        last = min(max(column(attack.position), last + 1), len(cells) - 1)  # a stray stands beside its note
        head, style = _head(attack.lateness, attack.stray)
        cells[last] = head, f"bold {style}{' reverse' * (attack is view.attack)}"
        if not attack.stray:
            _write(figures, last, words.signed_ms(attack.lateness).rjust(2), MUTED if head == "o" else style)
            if name := words.pitch_name(
                max((tone.note for tone in attack.tones), key=lambda note: note.pitch or 0)
            ):
                _write(
                    names,
                    last + 1,
                    name + "*" * (attack.time in met),
                    "$success" if attack.time in met else "",
                )
    return [(" " * (MARGIN - 1), cells), *(("", line) for line in (*figures, *names))]


def _kit_lines(
    view: ReviewView, bar: Bar, blank: list[Cell], column: Callable[[Fraction], int]
) -> list[tuple[Fragment, list[Cell]]]:
    """A line for each part of the kit, with each stroke's milliseconds beside it where there is room."""
    lines: list[tuple[Fragment, list[Cell]]] = []
    for part in KitPart:
        strokes = [(a, t.note) for a in bar.attacks for t in reversed(a.tones) if part_of(t.note) is part]
        cells = blank.copy()
        taken = {min(column(attack.position), len(blank) - 1) for attack, _ in strokes}
        for attack, note in strokes:
            at = min(column(attack.position), len(cells) - 1)
            late = attack.lateness + note.time - attack.time
            at = min(at + (attack.stray and cells[at] != blank[at]), len(cells) - 1)
            head, style = _head(late, attack.stray)
            figure = "" if attack.stray else words.signed_ms(late)
            room = range(at + 1, at + 1 + len(figure))
            cells[at] = head, f"bold {style}{' reverse' * (attack is view.attack)}"
            if room.stop <= len(cells) and not taken & {*room}:
                cells[room.start : room.stop] = [(char, MUTED if head == "o" else style) for char in figure]
        if strokes or (part is not KitPart.TOMS and bar.attacks):
            lines.append(((f"{part.removesuffix('s'):>{MARGIN - 2}} ", MUTED), cells))
    return lines or [("", blank.copy())]


def _label(bar: Bar, chosen: bool, current: bool) -> Line:
    style = "bold $primary reverse" if current else "bold $primary" if chosen else MUTED
    flags = (
        ("?" if bar.doubtful else " ", "bold $warning"),
        ("~" if bar.adrift else "!" if bar.lost else " ", "bold $error"),
    )
    return [(f"{bar.number:4}", style), *flags, " "]


def _head(lateness: float, stray: bool) -> Cell:
    if stray:
        return "+", MUTED
    if abs(lateness) > NOTICEABLE:
        return (">", LATE) if lateness > 0 else ("<", EARLY)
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

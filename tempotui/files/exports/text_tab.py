"""Guitar tablature as plain text, with the chords above it and the beats below."""

import itertools
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

from tempotui.music import words
from tempotui.music.written.sheet import Bar
from tempotui.review.notation.bends import is_slide
from tempotui.review.notation.fingering import STRINGS
from tempotui.review.notation.tablature import Tablature, tablature
from tempotui.review.take_review import Review

WIDTH = 96  # columns
NAMES = ("", *"eBGDAE", "")  # of the rows: chords, strings and beats

_Marks = dict[int, str]  # what is written on each string


def text_tab(review: Review, title: str) -> bytes:
    sheet = review.sheet
    tab = tablature(review.sheet)
    facts = str(sheet.meter), f"{review.bpm:.0f} BPM", "swing" * sheet.swung, "standard tuning"
    lines = [title, ", ".join(filter(None, facts))]
    if tab.left_out:
        lines.append(f"Left out, as a guitar cannot play them there: {words.counted(tab.left_out, 'note')}.")
    for system in _systems(review, tab):
        rows = zip(*(rows for _, rows in system), strict=True)
        edges = (f"{name}|" if name else "  " for name in NAMES)
        lines += [
            "",
            f"Bar {system[0][0]}",
            *(edge + "".join(row) for edge, row in zip(edges, rows, strict=True)),
        ]
    return "".join(f"{line.rstrip()}\n" for line in lines).encode()


def _systems(review: Review, tab: Tablature) -> Iterator[list[tuple[int, list[str]]]]:
    """As many bars as fit on a line, each with its number. A chorus begins a new line."""
    beats = review.sheet.meter.beats
    bars = review.sheet.bars
    struck: dict[int, list[tuple[Fraction, _Marks]]] = defaultdict(list)
    for chord in tab.voice:
        for notes in (*((grace,) for grace in chord.graces), chord.notes):
            marks = {tab.frets[n].string: _mark(tab.frets[n].fret, review.sheet.bends.get(n)) for n in notes}
            struck[chord.start // beats].append((chord.start, marks))
    system: list[tuple[int, list[str]]] = []
    for before, bar in itertools.pairwise((bars[0], *bars)):
        rows = _bar(bar, beats, struck[bar.number - 1])
        is_top = bar.chorus != before.chorus
        if system and (is_top or sum(len(its[0]) for _, its in system) + len(rows[0]) > WIDTH):
            yield system
            system = []
        system.append((bar.number, rows))
    yield system


def _mark(fret: int, bend: int | None) -> str:
    """As guitarists write a note, a bend and a slide: 7, 7b9, 7/12 and 7\\5."""
    if not bend:
        return str(fret)
    sign = "\\" if bend < 0 else "/" if is_slide(bend) else "b"
    return f"{fret}{sign}{max(0, fret + bend)}"


def _bar(bar: Bar, beats: int, struck: Sequence[tuple[Fraction, _Marks]]) -> list[str]:
    rows = ["", *["-"] * len(STRINGS), " "]
    chord = None
    for beat in range(beats):
        column = len(rows[1])
        shapes = [(at % 1, shape) for at, shape in struck if at // 1 == bar.start + beat]
        if bar.chords and bar.chords[beat] != chord:
            rows[0] = f"{rows[0]} ".ljust(column) + ((chord := bar.chords[beat]) or "")
        rows[-1] = rows[-1].ljust(column) + str(beat + 1)
        for part, frets in (*shapes, (Fraction(1), {})):
            at = max(
                column + round(4 * part),
                len(rows[1]) + rows[1][-1:].isdigit(),
                *(len(row.rstrip("-")) + 1 for row in rows[1:-1]),
            )
            width = at + max(map(len, frets.values()), default=0)
            rows[1:-1] = [
                (row.ljust(at, "-") + frets.get(n, "")).ljust(width, "-")
                for n, row in enumerate(rows[1:-1], 1)
            ]
    width = max(map(len, rows))
    return [
        rows[0].ljust(width + 1),
        *(row.ljust(width, "-") + "|" for row in rows[1:-1]),
        rows[-1].ljust(width + 1),
    ]

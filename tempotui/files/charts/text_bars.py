"""Where the bars fall in a line of chords, whether or not it has bar lines."""

import itertools
import math
import re
from collections.abc import Callable, Sequence

from tempotui.files.charts.text_lines import TextLine, Token

BAR_LINE = Token("line", "|")
HOLD = Token("hold", "/")
DASH = Token("hold", "-")


def with_bar_lines(
    line: TextLine, beats: int, cells_are_bars: bool, columns: int | None, remark: Callable[[str], None]
) -> list[Token]:
    """The line's tokens, with a bar line between every two bars and a hold in each empty one.

    `columns` is the width of the chart in bars, if it is a spreadsheet's whole rows.
    """
    if cells_are_bars and line.has("cell") and not line.has("line"):
        return _by_cells(line.tokens, columns, remark)
    tokens = _without_dividing_dashes([token for token in line.tokens if token.kind != "cell"])
    if line.has("line"):
        return _filled(tokens)
    if any(token.kind == "hold" for token in tokens):
        remark(f"With no bar lines, each chord and each slash is read as a beat, {beats} to the bar.")
        return _by_beats(tokens, beats)
    if line.symbols:
        remark("With no bar lines, each chord is read as one bar.")
    barred = []
    for token in tokens:
        if token.takes_time:
            barred.append(BAR_LINE)
        barred.append(token)
    return barred


def _by_cells(tokens: Sequence[Token], columns: int | None, remark: Callable[[str], None]) -> list[Token]:
    """Make a bar of each cell. Empty cells at the end count only as far as the chart's `columns`."""
    barred = [BAR_LINE if token.kind == "cell" else token for token in tokens]
    while barred[-1] == BAR_LINE and barred.count(BAR_LINE) >= (columns or 0):
        barred.pop()
    if barred[-1] == BAR_LINE or (BAR_LINE, BAR_LINE) in itertools.pairwise(barred):
        remark("An empty cell is read as another bar of the chord before.")
    elif tokens[-1].kind == "cell" and tokens[-2].kind == "cell":
        remark("Empty cells at the end of a row are not read as bars.")
    return _filled([BAR_LINE, *barred, BAR_LINE])


def _filled(tokens: Sequence[Token]) -> list[Token]:
    """Put a hold in each empty bar."""
    filled = list(tokens[:1])
    for before, token in itertools.pairwise(tokens):
        if _enclose_empty_bar(before, token):
            filled.append(HOLD)
        filled.append(token)
    return filled


def _enclose_empty_bar(left: Token, right: Token) -> bool:
    """Whether these are bar lines around a bar, and not the end of one section and the start of the next."""
    if left.kind != "line" or right.kind != "line":
        return False
    is_beside_repeat = left.text.startswith(":") or right.text.endswith(":")
    return BAR_LINE in (left, right) and not is_beside_repeat


def _without_dividing_dashes(tokens: list[Token]) -> list[Token]:
    """Remove the dashes if they only divide chords, as they do if a bar has one between every two."""
    outline = "".join(map(_outline, tokens))
    for bar in outline.split("|"):
        if "-" in bar and not re.fullmatch("w(-w)+", bar):
            return tokens
    return [token for token in tokens if token != DASH]


def _outline(token: Token) -> str:
    """One character for a bar line, a word or a dash, and none for any other token."""
    if token.kind == "line":
        return "|"
    if token.kind == "word":
        return "w"
    return "-" if token.text == "-" else ""


def _by_beats(tokens: Sequence[Token], beats: int) -> list[Token]:
    """Put in bar lines by counting each chord and each hold as a beat."""
    groups: list[list[Token]] = []  # each chord, with whatever follows it
    for token in tokens:
        if token.kind in ("word", "again") or not groups:
            groups.append([])
        groups[-1].append(token)
    barred = []
    beat = 0
    for group, length in zip(groups, _beats_of_each(groups, beats), strict=True):
        chord = next((token for token in group if token.takes_time), HOLD)
        for index in range(length):
            if beat % beats == 0:
                barred.append(BAR_LINE)
            barred.append(chord if index == 0 else HOLD)
            beat += 1
        barred += [token for token in group if not token.takes_time]
    return barred


def _beats_of_each(groups: Sequence[Sequence[Token]], beats: int) -> list[int]:
    """How many beats each chord lasts.

    If all are followed by whole bars of slashes, the chords are not beats themselves. If the line does not
    come to whole bars, each chord is rounded up to them.
    """
    holds = [len([token for token in group if token.kind == "hold"]) for group in groups]
    if all(count and count % beats == 0 for count in holds):
        return holds
    lengths = [len([token for token in group if token.takes_time]) for group in groups]
    if sum(lengths) % beats:
        return [beats * math.ceil(length / beats) for length in lengths]
    return lengths

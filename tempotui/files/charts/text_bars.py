"""Where the bars fall in a line of chords, whether or not it has bar lines."""

import itertools
import math
import re
from collections.abc import Callable, Sequence

from tempotui.files.charts.text_lines import TextLine, Token

BAR_LINE: Token = ("line", "|")
HOLD: Token = ("hold", "/")
_IN_BARS = ("word", "hold", "again")  # the kinds of token that take up time


def with_bar_lines(
    line: TextLine, beats: int, columns: int | None, remark: Callable[[str], None]
) -> list[Token]:
    """Its tokens, with a bar line between every two bars and a hold in each empty one.

    `columns` is the width of the chart, if it is a spreadsheet's whole rows.
    """
    tokens = line.tokens
    if line.has("line"):
        return _filled(_without_dividing_dashes([token for token in tokens if token[0] != "cell"]))
    if line.has("cell") and columns != 0:
        cells = [BAR_LINE if kind == "cell" else (kind, text) for kind, text in tokens]
        while cells[-1] == BAR_LINE and cells.count(BAR_LINE) >= (columns or 0):
            cells.pop()
        if cells[-1] == BAR_LINE or any(a == b == BAR_LINE for a, b in itertools.pairwise(cells)):
            remark("An empty cell is read as another bar of the chord before.")
        elif tokens[-1][0] == "cell" and tokens[-2][0] == "cell":
            remark("Empty cells at the end of a row are not read as bars.")
        return _filled([BAR_LINE, *cells, BAR_LINE])
    tokens = _without_dividing_dashes([token for token in tokens if token[0] != "cell"])
    if any(kind == "hold" for kind, _ in tokens):
        remark(f"With no bar lines, each chord and each slash is read as a beat, {beats} to the bar.")
        return _by_beats(tokens, beats)
    if len(line.symbols) > 0:
        remark("With no bar lines, each chord is read as one bar.")
    return [each for token in tokens for each in ([BAR_LINE, token] if token[0] in _IN_BARS else [token])]


def _filled(tokens: Sequence[Token]) -> list[Token]:
    """The gap between the end of one repeat or section and the start of the next is no bar."""
    filled = list(tokens[:1])
    for (kind, text), token in itertools.pairwise(tokens):
        is_gap = (text != "|" and token[1] != "|") or text.startswith(":") or token[1].endswith(":")
        filled += [HOLD] * (kind == token[0] == "line" and not is_gap) + [token]
    return filled


def _without_dividing_dashes(tokens: list[Token]) -> list[Token]:
    """A dash between every two chords, and nowhere else, only divides them."""
    for bar in re.split(
        r"\|",
        "".join(
            "|" if kind == "line" else "w" if kind == "word" else "-" * (text == "-") for kind, text in tokens
        ),
    ):
        if "-" in bar and not re.fullmatch("w(-w)+", bar):
            return tokens
    return [token for token in tokens if token != ("hold", "-")]


def _by_beats(tokens: Sequence[Token], beats: int) -> list[Token]:
    """A chord that is followed by a whole bar of slashes is not itself a beat. Odd beats are rounded up."""
    starts = [at for at, (kind, _) in enumerate(tokens) if kind in ("word", "again") or at == 0]
    groups = [list(tokens[start:end]) for start, end in itertools.pairwise([*starts, len(tokens)])]
    holds = [sum(kind == "hold" for kind, _ in group) for group in groups]
    counts = [sum(kind in _IN_BARS for kind, _ in group) for group in groups]
    if all(held and held % beats == 0 for held in holds):
        counts = holds
    elif sum(counts) % beats:
        counts = [beats * math.ceil(count / beats) for count in counts]
    barred = []
    beat = 0
    for group, count in zip(groups, counts, strict=True):
        first = next((token for token in group if token[0] in _IN_BARS), HOLD)
        for token in [first, *[HOLD] * (count - 1)][:count]:
            barred += [BAR_LINE] * (beat % beats == 0) + [token]
            beat += 1
        barred += [token for token in group if token[0] not in _IN_BARS]
    return barred

"""Numerals that can be read from a music stand."""

_SHAPES = {
    "0": "### #.# #.# #.# ###",
    "1": ".#. ##. .#. .#. ###",
    "2": "### ..# ### #.. ###",
    "3": "### ..# ### ..# ###",
    "4": "#.# #.# ### ..# ..#",
    "5": "### #.. ### ..# ###",
    "6": "### #.. ### #.# ###",
    "7": "### ..# ..# ..# ..#",
    "8": "### #.# ### #.# ###",
    "9": "### #.# ### ..# ###",
    "-": "... ... ### ... ...",
}
_HALVES = {"..": " ", "#.": "▀", ".#": "▄", "##": "█"}


def largest_scale(digits: int, width: int, height: int) -> int:
    return max(1, min(width // (4 * digits - 1), 2 * height // 5))


def big(text: str, scale: int) -> list[str]:
    """Lines of half blocks. A numeral is 3 × 5 dots, each `scale` columns by `scale` half lines."""
    rows = [".".join(row) for row in zip(*(_SHAPES[char].split() for char in text), strict=True)]
    dots = ["".join(dot * scale for dot in row) for row in rows for _ in range(scale)]
    dots.append("." * len(dots[0]))
    pairs = zip(dots[::2], dots[1::2], strict=False)
    return ["".join(_HALVES[a + b] for a, b in zip(upper, lower, strict=True)) for upper, lower in pairs]

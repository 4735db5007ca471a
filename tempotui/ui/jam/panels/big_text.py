"""Numerals and chord names that can be read from a music stand."""

from functools import lru_cache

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
    "A": ".#. #.# ### #.# #.#",
    "B": "##. #.# ##. #.# ##.",
    "C": ".## #.. #.. #.. .##",
    "D": "##. #.# #.# #.# ##.",
    "E": "### #.. ##. #.. ###",
    "F": "### #.. ##. #.. #..",
    "G": ".### #... #.## #..# .##.",
    "#": ".#.#. ##### .#.#. ##### .#.#.",
    "/": "..# ..# .#. #.. #..",
    "a": "... ... .## #.# .##",
    "b": "#.. #.. ### #.# ##.",
    "d": "..# ..# .## #.# .##",
    "g": ".## #.# .## ..# ##.",
    "i": "# . # # #",
    "j": ".# .. .# .# #.",
    "m": "..... ..... ####. #.#.# #.#.#",
    "l": "# # # # #",
    "t": "#. ## #. #. ##",
    "n": "... ... ##. #.# #.#",
    "o": "... ... ### #.# ###",
    "M": "#...# ##.## #.#.# #...# #...#",
    "N": "#..# ##.# #.## #..# #..#",
    ".": ". . . . #",
    "s": "... ... .## .#. ##.",
    "u": "... ... #.# #.# .##",
}
_HALVES = {"..": " ", "#.": "▀", ".#": "▄", "##": "█"}


def largest_scale(digits: int, width: int, height: int) -> int:
    return max(1, min(width // (4 * digits - 1), 2 * height // 5))


@lru_cache(maxsize=64)
def big_chord(name: str, scale: int, width: int) -> list[str]:
    """The name as large as fits the `width`. As on a lead sheet, what follows the root may be smaller."""
    height = len(big("0", scale))
    lines = [name[:width]]
    sizes = ((root, rest) for rest in range(scale, 0, -1) for root in range(scale, rest - 1, -1))
    for root_scale, rest_scale in sizes if set(name) <= _SHAPES.keys() else ():
        root = big(name[0], root_scale)
        rest = big(name[1:], rest_scale) if name[1:] else [""]
        if len(root[0]) + rest_scale + len(rest[0]) <= width:
            pairs = zip(root, _lowered(rest, len(root)), strict=True)
            lines = [(" " * rest_scale).join(filter(None, pair)) for pair in pairs]
            break
    return _lowered(lines, height)


def _lowered(lines: list[str], height: int) -> list[str]:
    return [" " * len(lines[0])] * (height - len(lines)) + lines


@lru_cache(maxsize=64)
def big(text: str, scale: int) -> list[str]:
    """Lines of half blocks. A letter is five dots high, each `scale` columns by `scale` half lines."""
    rows = [".".join(row) for row in zip(*(_SHAPES[char].split() for char in text), strict=True)]
    dots = ["".join(dot * scale for dot in row) for row in rows for _ in range(scale)]
    dots.append("." * len(dots[0]))
    pairs = zip(dots[::2], dots[1::2], strict=False)
    return ["".join(_HALVES[a + b] for a, b in zip(upper, lower, strict=True)) for upper, lower in pairs]

"""Numerals and chord names that can be read from a music stand."""

from functools import lru_cache

# Each shape is its rows of dots, from the top. A # is lit.
SHAPES = {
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
_HALF_BLOCKS = {"..": " ", "#.": "▀", ".#": "▄", "##": "█"}  # by the upper dot and the lower
_DIGIT_WIDTH = 3  # dots
_HEIGHT = 5  # dots


def largest_scale(digits: int, width: int, height: int) -> int:
    """The largest scale, from 1 up, at which so many digits fit in `width` columns and `height` lines."""
    gaps = digits - 1
    dots_across = digits * _DIGIT_WIDTH + gaps
    half_lines = 2 * height
    return max(1, min(width // dots_across, half_lines // _HEIGHT))


@lru_cache(maxsize=64)
def big(text: str, scale: int) -> list[str]:
    """Draw text as lines of half blocks. Each dot of a shape is `scale` columns by `scale` half lines."""
    shapes = [SHAPES[character].split() for character in text]
    half_lines = []
    for row_of_each in zip(*shapes, strict=True):
        dots = ".".join(row_of_each)
        widened = "".join(dot * scale for dot in dots)
        half_lines += [widened] * scale
    if len(half_lines) % 2:
        half_lines.append("." * len(half_lines[0]))
    return [_as_blocks(upper, lower) for upper, lower in zip(half_lines[::2], half_lines[1::2], strict=True)]


@lru_cache(maxsize=64)
def big_chord(name: str, scale: int, width: int) -> list[str]:
    """Draw a chord's name as large as fits the `width`, in as many lines as a digit has at this `scale`."""
    height = len(big("0", scale))
    return _lowered(_largest_chord(name, scale, width), height)


def _largest_chord(name: str, scale: int, width: int) -> list[str]:
    """As on a lead sheet, what follows the root may be smaller. The last resort is ordinary text."""
    if set(name) <= SHAPES.keys():
        for rest_scale in range(scale, 0, -1):
            for root_scale in range(scale, rest_scale - 1, -1):
                root = big(name[0], root_scale)
                rest = big(name[1:], rest_scale) if len(name) > 1 else [""]
                gap = " " * rest_scale
                if len(root[0]) + len(gap) + len(rest[0]) <= width:
                    return _beside(root, gap, rest)
    return [name[:width]]


def _beside(root: list[str], gap: str, rest: list[str]) -> list[str]:
    if not any(rest):
        return root
    return [left + gap + right for left, right in zip(root, _lowered(rest, len(root)), strict=True)]


def _lowered(lines: list[str], height: int) -> list[str]:
    """Put blank lines on top, to make up the `height`."""
    blank = " " * len(lines[0])
    return [blank] * (height - len(lines)) + lines


def _as_blocks(upper: str, lower: str) -> str:
    return "".join(_HALF_BLOCKS[above + below] for above, below in zip(upper, lower, strict=True))

"""Sentences that can be read from a music stand. A letter takes two or three columns, and three lines."""

import itertools
import re
import unicodedata
from collections.abc import Sequence

from tempotui.ui.jam.panels.big_text import SHAPES

LINES_PER_ROW = 3  # of letters
_SHAPES = {
    **SHAPES,
    "H": "#.# #.# ### #.# #.#",
    "I": "### .#. .#. .#. ###",
    "J": "..# ..# ..# #.# .#.",
    "K": "#.# #.# ##. #.# #.#",
    "L": "#.. #.. #.. #.. ###",
    "O": ".#. #.# #.# #.# .#.",
    "P": "##. #.# ##. #.. #..",
    "Q": ".#. #.# #.# ##. .##",
    "R": "##. #.# ##. #.# #.#",
    "S": ".## #.. .#. ..# ##.",
    "T": "### .#. .#. .#. .#.",
    "U": "#.# #.# #.# #.# ###",
    "V": "#.# #.# #.# #.# .#.",
    "W": "#...# #...# #.#.# #.#.# .#.#.",
    "X": "#.# #.# .#. #.# #.#",
    "Y": "#.# #.# .#. .#. .#.",
    "Z": "### ..# .#. #.. ###",
    "%": "##..# ##.#. ..#.. .#.## #..##",
    "+": "... .#. ### .#. ...",
    ",": ".. .. .. .# #.",
    ":": ". # . # .",
    "'": "# # . . .",
    "?": "##. ..# .#. ... .#.",
    "(": ".# #. #. #. .#",
    ")": "#. .# .# .# #.",
    " ": ".. .. .. .. ..",
}
_SIGNS = str.maketrans({"♯": "#", "♭": "b", "–": "-", "−": "-", "“": "'", "”": "'", ";": ","})
_CHORD = re.compile(r"\(?[A-G][b#]?(m|dim|aug|\w*\d\S*)?\W*")  # Its letter case has a meaning.
_FULL_STOP = re.compile(r"\.(?:\s|$)")
_PAUSE = re.compile(r"[:;]\s|,\s(?=(?:and|but|so|with)\s)")
# These are indexed by the dots that are lit: 1 and 2 for the upper ones, and 4 and 8 for the lower.
_QUADRANTS = " ▘▝▀▖▌▞▛▗▚▐▜▄▙▟█"


def big_sentences(texts: Sequence[str], width: int, height: int) -> list[list[str]]:
    """Draw the first sentence of each text as lines of blocks, or its opening clauses if room is short.

    The last text matters most, so it is the last to be cut. One with no room at all has no lines.
    """
    choices = [[*(_rows(opening, width) for opening in _openings(text)), []] for text in texts]
    most_rows = max(0, height) // LINES_PER_ROW
    fitting = (choice for choice in itertools.product(*choices) if sum(map(len, choice)) <= most_rows)
    return [[line for row in rows for line in _drawn(row)] for rows in max(fitting, key=_fullness)]


def _fullness(choice: Sequence[list[str]]) -> list[int]:
    """It is better to show some of every text than all of one."""
    shown = [len(rows) for rows in reversed(choice)]
    return [*(min(1, rows) for rows in shown), *shown]


def _openings(text: str) -> list[str]:
    """The first sentence, and then each shorter part of it that says something by itself."""
    sentence = _FULL_STOP.split(text)[0]
    pauses = [pause.start() for pause in _PAUSE.finditer(sentence)]
    return [sentence[:end] for end in (len(sentence), *reversed(pauses))]


def _rows(text: str, width: int) -> list[str]:
    """Wrap a text into rows of so many columns."""
    rows: list[str] = []
    for word in map(_in_shapes, text.replace(" %", "%").split()):
        if rows and _columns(f"{rows[-1]} {word}") <= width:
            rows[-1] += f" {word}"
        else:
            rows.append(word)
    return rows


def _in_shapes(word: str) -> str:
    word = unicodedata.normalize("NFKD", word.translate(_SIGNS))
    cased = word if _CHORD.fullmatch(word) else word.upper()
    return "".join(character for character in cased if character in _SHAPES)


def _dots(row: str) -> list[str]:
    shapes = [_SHAPES[character].split() for character in row or " "]
    return [".".join(dots) for dots in zip(*shapes, strict=True)]


def _columns(row: str) -> int:
    return (len(_dots(row)[0]) + 1) // 2


def _drawn(row: str) -> list[str]:
    """Each character of a line holds two dots by two."""
    dots_across = 2 * _columns(row)
    dots = [line.ljust(dots_across, ".") for line in ("", *_dots(row))]
    lines = []
    for upper, lower in zip(dots[::2], dots[1::2], strict=True):
        cells = (upper[left : left + 2] + lower[left : left + 2] for left in range(0, dots_across, 2))
        lines.append("".join(map(_quadrant, cells)))
    return lines


def _quadrant(dots: str) -> str:
    return _QUADRANTS[sum(2**place for place, dot in enumerate(dots) if dot == "#")]

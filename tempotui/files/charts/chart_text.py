"""The words of a chord chart, bar by bar, however it was typed or saved."""

import re
from pathlib import Path
from typing import NamedTuple

from tempotui.errors import UserError, quoted
from tempotui.files.common.limits import HAND_WRITTEN_SIZE
from tempotui.files.common.reading import read_text
from tempotui.music.chords import Key, parse_chord

LONGEST_CHORD = 30  # characters
_COMMENT = re.compile(r"(^|\s)#(?![IViv]{1,3}(\b|\d|dim|[mo°ø])).*")  # but #IV7 is a chord
_HEADING = re.compile(r"(title|key|version) *[:=;,\t](.*)", re.IGNORECASE)
_CELL_END = re.compile(r"[;\t]|,(?![^()]{1,9}\))")
_SECTION = re.compile(r"\[?[^\W\d]{4,}( [0-9]+)?[]:]")  # such as [Verse 1] or Chorus:
_CAPITAL_M = re.compile(r"[A-G][#B♯♭]?M[79](/.*)?")


class WrittenBar(NamedTuple):
    line: int
    words: list[str]


def read_written(path: Path) -> tuple[dict[str, str], list[WrittenBar]]:
    """The headings, and the bars."""
    headings: dict[str, str] = {}
    bars: list[WrittenBar] = []
    lines = [
        _COMMENT.sub("", line).strip(' \t";,') for line in read_text(path, HAND_WRITTEN_SIZE).split("\n")
    ]
    for number, line in enumerate(lines, 1):
        if heading := _HEADING.fullmatch(line):
            headings[heading[1].lower()] = heading[2].strip(' \t"')
        elif _SECTION.fullmatch(line):
            continue
        elif not bars and _is_title(line):
            headings.setdefault("title", line)
        elif ":" in line:
            raise UserError(
                f"{path}, line {number}: a colon belongs only after 'title' or 'key'. "
                "Write repeats out in full."
            )
        else:
            bars += [WrittenBar(number, words) for words in _bars(line.replace('"', " ")) if words]
    _check_capitals(path, bars)
    return headings, [WrittenBar(line, list(map(_respelt, words))) for line, words in bars]


def _bars(line: str) -> list[list[str]]:
    """Split a line into bars, and each bar into words.

    Where a line has no bar lines, a spreadsheet's cells are the bars, or else the words.
    """
    if "|" in line:
        return [cell.split() for cell in _CELL_END.sub(" ", line).split("|")]
    cells = _CELL_END.split(line)
    return [cell.split() for cell in (cells if cells[1:] else line.split())]


def _is_title(line: str) -> bool:
    """Whether a line is prose, such as "Blues in A" or "Tempo: 96". Chords with one misspelt are not."""
    words = re.split(r"[\s;,]+", line)
    chords = sum(_is_chord(_respelt(word)) for word in words)
    prose = any(re.search(r"[^\W\d]{4}", word) and not _is_chord(_respelt(word)) for word in words)
    slip = len(words) == 1 and re.match(r"[A-H][#b]?[a-z]{0,4}[0-9]", line)
    few_chords = chords == 0 if ":" in line else 2 * chords <= len(words)
    return prose and few_chords and not slip and "|" not in line


def _check_capitals(path: Path, bars: list[WrittenBar]) -> None:
    """AM7 is a major seventh, unless the whole chart has been put into capitals."""
    words = [(line, word) for line, words in bars for word in words]
    if all(word == word.upper() for _, word in words) and any(_respelt(word) != word for _, word in words):
        for line, word in words:
            if _CAPITAL_M.fullmatch(word):
                raise UserError(
                    f"{path}, line {line}: in a chart of capitals, {quoted(word)} could be major or minor.\n"
                    "Write MAJ or MIN in place of the M."
                )


def _respelt(word: str) -> str:
    """The word in the letter case that makes it a chord, if any does. A numeral keeps its own case."""
    if _is_chord(word):
        return word
    numeral = re.match(r"[bB#]?[IV]+", word)
    root = numeral[0].replace("B", "b") if numeral else word[:1]
    lowered = root + word[len(root) :].lower()
    return lowered if _is_chord(lowered) else word


def _is_chord(word: str) -> bool:
    return len(word) <= LONGEST_CHORD and parse_chord(word, Key("C")) is not None

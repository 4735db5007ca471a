"""The grammar of what follows a chord's root: its third, its seventh, and any extensions and alterations."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

# Each kind of word is a named group. The first that matches wins, so their order matters.
_WORDS = re.compile(
    r"(?P<add>add(?P<added>[#b]?(?:2|4|6|9|11|13)))"
    r"|(?P<omit>(?:no|omit)(?P<omitted>[35])(?:rd|th)?)"
    r"|(?P<sus>sus(?:24|42|2|4)?)"
    r"|(?P<alt>alt)"
    r"|(?P<major>[Mm]aj(?:or)?|MAJ|[Mm]a(?!dd|lt|ug)|M(?!in)|j)"
    r"|(?P<triangle>[Δ△∆^])"
    r"|(?P<altered>[#b](?:13|11|9|6|5|4|2))"
    r"|(?P<minor>[Mm]in(?:or)?|moll|mi|m|^-)"
    r"|(?P<dim>dim|[o°])"
    r"|(?P<half>[øØh])"
    r"|(?P<aug>aug|\+)"
    r"|(?P<number>13|11|69|[245679])"
    r"|(?P<bracket>\()"
    r"|(?P<nothing>dom|[Dd]ur|[),])"
)
_SIGN_AFTER_NUMBER = re.compile(r"(?<=[0-9(,])[+-](?=13|11|9|5)")  # as in 7+9, where it is a sharp or a flat
_SEMITONES = {"2": 2, "4": 5, "5": 7, "6": 9, "9": 2, "11": 5, "13": 9}  # above the root, within an octave
_SEVENTHS = ("7", "9", "11", "13")  # the numbers that bring a seventh
_SIXTHS = ("6", "69")
_PERFECT_FIFTH = 7  # semitones


class Quality(NamedTuple):
    name: str  # with an m first for a minor third, unless it is diminished
    tones: tuple[int, ...]  # as a Chord has them
    is_diminished: bool


@dataclass
class _Parts:
    """What the words of a quality have said so far."""

    minor: bool = False
    dim: bool = False
    major_seventh: bool = False
    number: str = ""  # the chord's height, such as "7" or "13"
    sus: str = ""
    altered: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)
    omitted: list[str] = field(default_factory=list)


@lru_cache(maxsize=1024)
def parse_quality(text: str, minor: bool = False) -> Quality | None:
    """Read a quality, such as "m7b5", or return None if it is not one.

    With `minor`, the third is minor whatever the text says.
    """
    text = _SIGN_AFTER_NUMBER.sub(lambda sign: "#" if sign[0] == "+" else "b", text)
    words = list(_WORDS.finditer(text))
    if sum(len(word[0]) for word in words) != len(text):
        return None
    parts = _Parts(minor)
    bracketed = False
    for word in words:
        if word.lastgroup == "bracket":
            bracketed = True
        if not _add_word(parts, word, bracketed):
            return None
    if not parts.number and any(word.lastgroup == "triangle" for word in words):
        parts.number = "7"
    if parts.number not in _SEVENTHS:
        parts.major_seventh = False
    return Quality(_name(parts), _tones(parts), parts.dim)


def _add_word(parts: _Parts, word: re.Match[str], bracketed: bool) -> bool:
    """Add a word to the parts, and return whether it makes sense after them."""
    text = word[0]
    match word.lastgroup:
        case "minor" if parts.number:
            return False
        case "minor":
            parts.minor = True
        case "dim":
            parts.dim = True
        case "half":
            parts.minor = True
            parts.altered.append("b5")
            number_follows = word.string[word.end() : word.end() + 1].isdigit()
            parts.number = "" if number_follows else "7"
        case "major" | "triangle":
            parts.major_seventh = True
        case "aug":
            parts.altered.append("#5")
        case "altered":
            parts.altered.append(text)
        case "alt":
            parts.altered.append(text)
            parts.number = parts.number or "7"
        case "sus":
            parts.sus = "sus2" if text == "sus2" else "sus4"
            if text in ("sus24", "sus42"):
                parts.added.append("9")
        case "add":
            parts.added.append(word["added"])
        case "omit":
            parts.omitted.append(word["omitted"])
        case "number":
            return _add_number(parts, text, bracketed)
    return True


def _add_number(parts: _Parts, number: str, bracketed: bool) -> bool:
    """Add a number to the parts, and return whether it makes sense after them.

    The first is the chord's height. Later ones, and a lone ninth or higher in brackets, are added notes.
    """
    is_second_or_fourth = number in ("2", "4")
    is_bracketed_extra = bracketed and number not in ("6", "7") and not parts.major_seventh
    if number == "5":
        if not (parts.number or parts.altered or parts.minor):
            parts.number = "5"
    elif number == "7" and parts.number == "6":
        parts.added.append("13")
        parts.number = "7"
    elif number == "7" and parts.number:
        return parts.number == "7" and parts.major_seventh  # The seventh may be repeated, as in 7maj7.
    elif is_second_or_fourth and not (parts.minor or parts.sus or bracketed):
        parts.sus = f"sus{number}"
    elif parts.number or is_second_or_fourth or is_bracketed_extra:
        parts.added.append(number)
        return number != "69"
    else:
        parts.number = number
    return True


def _name(parts: _Parts) -> str:
    """Spell a quality in our own way."""
    kind = ""
    if parts.dim:
        kind = "dim"
    elif parts.minor:
        kind = "m"
    seventh = ""
    if parts.major_seventh:
        seventh = "M" if kind else "maj"
    altered = list(dict.fromkeys(parts.altered))
    if altered and not (kind or parts.number or parts.sus):
        # A flat or sharp straight after the root would be read as the root's own.
        altered[0] = {"#5": "aug", "b5": "(b5)"}.get(altered[0], f"add{altered[0]}")
    added = [f"add{note}" for note in parts.added]
    omitted = [f"no{note}" for note in parts.omitted]
    return "".join([kind, seventh, parts.number, parts.sus, *altered, *added, *omitted])


def _tones(parts: _Parts) -> tuple[int, ...]:
    """The semitones above the root that the band plays. Its three voices leave room for one colour."""
    third = _third(parts)
    fifth = _fifth(parts)
    if parts.number not in (*_SEVENTHS, *_SIXTHS):
        return third, fifth
    tones = (third, fifth, _sixth_or_seventh(parts))
    for note in _colours(parts, fifth):
        colour = _SEMITONES[note.lstrip("#b")] + note.count("#") - note.count("b")
        if colour not in tones:
            return (*tones, colour)
    return tones


def _is_plain_eleventh(parts: _Parts) -> bool:
    """Whether it is a dominant eleventh, which players take for a sus chord."""
    return parts.number == "11" and not (parts.minor or parts.dim or parts.major_seventh)


def _third(parts: _Parts) -> int:
    if parts.sus:
        return 2 if parts.sus == "sus2" else 5
    if parts.number == "5" or "3" in parts.omitted:
        return 0
    if _is_plain_eleventh(parts):
        return 5
    return 3 if parts.minor or parts.dim else 4


def _fifth(parts: _Parts) -> int:
    if parts.dim or "b5" in parts.altered:
        return _PERFECT_FIFTH - 1
    sharpening = {"#5", "alt", "b13", "b6"} if parts.number in _SEVENTHS else {"#5"}
    return _PERFECT_FIFTH + 1 if sharpening & set(parts.altered) else _PERFECT_FIFTH


def _sixth_or_seventh(parts: _Parts) -> int:
    if parts.major_seventh:
        return 11
    return 9 if parts.dim or parts.number in _SIXTHS else 10


def _colours(parts: _Parts, fifth: int) -> list[str]:
    """The notes that could colour a chord, best first: altered ones, then its highest, then added ones."""
    colours = [note for note in parts.altered if note[1:] in ("2", "9", "4", "11")]
    if fifth == _PERFECT_FIFTH and not _is_plain_eleventh(parts):
        if parts.number == "69":
            colours.append("9")
        elif parts.number not in ("6", "7"):
            colours.append(parts.number)
        colours += parts.added
    return colours

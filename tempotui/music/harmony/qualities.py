"""The grammar of what follows a chord's root: its third, its seventh, and any extensions and alterations."""

import re
from dataclasses import dataclass, field
from functools import lru_cache
from typing import NamedTuple

_WORDS = re.compile(
    r"(?P<add>add(?P<added>[#b]?(?:2|4|6|9|11|13)))|(?P<omit>(?:no|omit)(?P<omitted>[35])(?:rd|th)?)"
    r"|(?P<sus>sus(?:24|42|2|4)?)|(?P<alt>alt)|(?P<major>[Mm]aj(?:or)?|MAJ|[Mm]a(?!dd|lt|ug)|M(?!in)|j)"
    r"|(?P<triangle>[Δ△∆^])|(?P<altered>[#b](?:13|11|9|6|5|4|2))|(?P<minor>[Mm]in(?:or)?|moll|mi|m|^-)"
    r"|(?P<dim>dim|[o°])|(?P<half>[øØh])|(?P<aug>aug|\+)|(?P<number>13|11|69|[245679])"
    r"|(?P<bracket>\()|(?P<nothing>dom|[Dd]ur|[),])"
)
_SEMITONES = {"2": 2, "4": 5, "5": 7, "6": 9, "9": 2, "11": 5, "13": 9}
_SEVENTHS = ("7", "9", "11", "13")  # the numbers that bring a seventh


class Quality(NamedTuple):
    name: str  # with an m first for a minor third, unless it is diminished
    tones: tuple[int, ...]  # as a Chord has them


@dataclass
class _Parts:
    minor: bool = False
    dim: bool = False
    major_seventh: bool = False
    number: str = ""
    sus: str = ""
    altered: list[str] = field(default_factory=list)
    added: list[str] = field(default_factory=list)
    omitted: list[str] = field(default_factory=list)


@lru_cache(maxsize=1024)
def parse_quality(text: str, minor: bool = False) -> Quality | None:
    """None if it is no quality. With `minor`, the third is minor whatever it says."""
    # After a number, + and - are sharp and flat.
    text = re.sub(r"(?<=[0-9(,])[+-](?=13|11|9|5)", lambda sign: "#" if sign[0] == "+" else "b", text)
    words = list(_WORDS.finditer(text))
    if sum(len(word[0]) for word in words) != len(text):
        return None
    parts = _Parts(minor)
    bracketed = False
    has_triangle = False
    for word in words:
        bracketed = bracketed or word[0] == "("
        has_triangle = has_triangle or word.lastgroup == "triangle"
        if not _take(parts, word, bracketed):
            return None
    if has_triangle:
        parts.number = parts.number or "7"
    parts.major_seventh &= parts.number in _SEVENTHS
    return Quality(_name(parts), _tones(parts))


def _take(parts: _Parts, word: re.Match[str], bracketed: bool) -> bool:
    """Add a word to the parts. False if it makes no sense after them."""
    match word.lastgroup, word[0]:
        case "minor", _ if parts.number:
            return False
        case (("minor" | "dim") as kind, _):
            setattr(parts, kind, True)
        case "half", _:
            parts.minor, parts.altered = True, [*parts.altered, "b5"]
            parts.number = "" if word.string[word.end() :][:1].isdigit() else "7"
        case (("major" | "triangle"), _):
            parts.major_seventh = True
        case "aug", _:
            parts.altered.append("#5")
        case (("altered" | "alt"), alteration):
            parts.altered.append(alteration)
            parts.number = parts.number or "7" * (alteration == "alt")
        case "sus", sus:
            parts.sus = "sus2" if sus == "sus2" else "sus4"
            parts.added += ["9"] * (len(sus) == len("sus24"))
        case "add", _:
            parts.added.append(word["added"])
        case "omit", _:
            parts.omitted.append(word["omitted"])
        case "number", number:
            return _take_number(parts, number, bracketed)
    return True


def _take_number(parts: _Parts, number: str, bracketed: bool) -> bool:
    """The first is the chord's height. Later ones, and a lone ninth in brackets, are added notes."""
    if number == "5":
        parts.number = parts.number or "5" * (not parts.altered and not parts.minor)
    elif number == "7" and parts.number:
        if parts.number not in ("6", "7") or (parts.number == "7" and not parts.major_seventh):
            return False
        parts.added = parts.added + ["13"] * (parts.number == "6")
        parts.number = "7"
    elif number in ("2", "4") and not (parts.minor or parts.sus or bracketed):
        parts.sus = f"sus{number}"
    elif (
        parts.number or number in ("2", "4") or (bracketed and number not in "67" and not parts.major_seventh)
    ):
        parts.added.append(number)
        return number != "69"
    else:
        parts.number = number
    return True


def _name(parts: _Parts) -> str:
    kind = "dim" if parts.dim else "m" * parts.minor
    altered = "".join(dict.fromkeys(parts.altered))
    if not (kind or parts.number or parts.sus) and altered:  # so that no flat or sharp follows the root
        is_fifth = altered[:2] in ("#5", "b5")
        altered = {"#5": "aug", "b5": "(b5)"}.get(altered[:2], "add") + altered[2 * is_fifth :]
    seventh = ("M" if kind else "maj") * parts.major_seventh
    extras = [*(f"add{note}" for note in parts.added), *(f"no{note}" for note in parts.omitted)]
    return "".join([kind, seventh, parts.number, parts.sus, altered, *extras])


def _tones(parts: _Parts) -> tuple[int, ...]:
    """The band's three voices leave room for one colour: an altered note, or else the highest."""
    number = parts.number
    minor = parts.minor or parts.dim
    is_eleventh = number == "11" and not (minor or parts.major_seventh)  # which players take for a sus chord
    third = {"sus2": 2, "sus4": 5}.get(parts.sus, 5 if is_eleventh else 3 if minor else 4)
    if (number == "5" or "3" in parts.omitted) and not parts.sus:
        third = 0
    sharp_five = (
        {"#5", "alt", "b13", "b6"} & {*parts.altered} if number in _SEVENTHS else "#5" in parts.altered
    )
    fifth = 6 if parts.dim or "b5" in parts.altered else 8 if sharp_five else 7
    if number not in (*_SEVENTHS, "6", "69"):
        return third, fifth
    seventh = 11 if parts.major_seventh else 9 if parts.dim or number[0] == "6" else 10
    colours = [note for note in parts.altered if note[1:] in ("2", "9", "4", "11")]
    if fifth == 7 and not is_eleventh:
        colours += [{"69": "9"}.get(number, number)] * (number not in "67") + parts.added
    steps = (_SEMITONES[note.lstrip("#b")] + note.count("#") - note.count("b") for note in colours)
    colour = next((step for step in steps if step not in (third, fifth, seventh)), None)
    return (third, fifth, seventh) if colour is None else (third, fifth, seventh, colour)

"""Chord symbols: in letters, in Roman numerals and in Nashville numbers."""

import re
from dataclasses import replace
from typing import NamedTuple

from tempotui.music.harmony.chords import MAJOR, MINOR, NO_CHORD, SHARPS, Chord, Degree, Key, parse_key
from tempotui.music.harmony.qualities import parse_quality

LONGEST = 30  # characters
_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII")
NUMERAL = r"[#b]?(?:VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
NUMBER = r"[#b]?[1-7]"
LETTER = r"[A-Ga-g][#b]?"
_GERMAN = r"[A-Ha-h](?:is|es|[#b]|(?<=[AEae])s(?!us))?"
_PLAIN = str.maketrans("♯♭–—−º˚⁰²⁴⁵⁶⁷⁹¹³", "#b---°°°24567913")


class Dialect(NamedTuple):
    """How a chart means the symbols that are used in more than one way."""

    german: bool = False  # H is B, and B is B flat
    small_is_minor: bool = False  # for letters; it always is for numerals
    numbers: bool = False  # figures are Nashville numbers
    minor_scale: bool = False  # in a minor key, III, VI and VII are those of the natural minor
    secondary: bool = False  # V/V is the five of five, and not a bass note


def plain_signs(text: str) -> str:
    """With sharps, flats, dashes and raised figures as a keyboard has them."""
    return text.translate(_PLAIN)


def parse_chord(text: str, key: Key, dialect: Dialect = Dialect()) -> Chord | None:  # noqa: B008 (a tuple)
    """A symbol such as Bb7 or D9/F#, written in `key`, or a numeral such as IV7 or ii7. None if neither."""
    if re.fullmatch(r"(?i)\(?n[./]?c\.?\)?|tacet", text):
        return NO_CHORD
    text = re.sub(r"6/9|(?<=[79])/(?=[#b]?(9|11|13)\b)", lambda m: "69" * (m[0] != "/"), plain_signs(text))
    letter = _GERMAN if dialect.german else LETTER
    for pattern in (NUMERAL, *[NUMBER] * dialect.numbers, letter):  # letters last, since bVI is no B chord
        basses = f"{NUMERAL}|{letter}|{NUMBER}" if pattern != letter else f"{NUMERAL}|{letter}"
        if len(text) <= LONGEST and (match := re.fullmatch(rf"({pattern})([^/]*)(?:/({basses}))?", text)):
            root, written, bass = match.groups()
            is_small = (
                root.lstrip("#b").islower()
                if pattern == NUMERAL
                else dialect.small_is_minor and root.islower()
            )
            if quality := parse_quality(
                re.sub("^-(?=[Dd]ur)", "", written), is_small and not root[-1].isdigit()
            ):
                degree = _degree(root, key, dialect, is_leading=quality.name.startswith("dim"))
                chord = Chord(degree, *quality, _degree(bass, key, dialect) if bass else degree)
                if bass and is_secondary(text) and dialect.secondary:
                    return replace(
                        chord, root=(five := _degree(root, Key("C"), dialect).raised(chord.bass)), bass=five
                    )
                return chord if is_small or dialect.numbers else replace(chord, written=written)
    return None


def is_secondary(text: str) -> bool:
    """Whether it is written like V7/V. Over the third or the seventh, it is more likely an inversion."""
    return bool(re.fullmatch(rf"(V|vii)(?![IViv])[^/]*/(?!VII$|I$){NUMERAL}", text))


def parse_note(name: str, german: bool) -> Key:
    """A letter with any sharp or flat."""
    if not german:
        return parse_key(name)
    letter, accidental = name[0].upper(), {"is": "#", "es": "b", "s": "b"}.get(name[1:], name[1:])
    return parse_key({"H": "B", "B": "Bb"[: 1 + (not accidental)]}.get(letter, letter) + accidental)


def _degree(name: str, key: Key, dialect: Dialect, is_leading: bool = False) -> Degree:
    bare = name.lstrip("#b") or name
    if not (bare.isdigit() or bare.upper() in _NUMERALS):
        return key.degree_of(parse_note(name, dialect.german))
    letters = int(bare) - 1 if bare.isdigit() else _NUMERALS.index(bare.upper())
    sign = name[: -len(bare)]
    is_minor = key.minor and dialect.minor_scale and not sign and not (is_leading and letters == 6)
    return Degree(letters, ((MINOR if is_minor else MAJOR)[letters] + SHARPS[sign]) % 12)

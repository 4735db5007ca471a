"""Chord symbols: in letters, in Roman numerals and in Nashville numbers."""

import re
from typing import NamedTuple

from tempotui.music.harmony.chords import MAJOR, MINOR, NO_CHORD, SHARPS, Chord, Degree, Key, parse_key
from tempotui.music.harmony.qualities import parse_quality

LONGEST_SYMBOL = 30  # characters
_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII")
NUMERAL = r"[#b]?(?:VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
NUMBER = r"[#b]?[1-7]"
LETTER = r"[A-Ga-g][#b]?"
_GERMAN = r"[A-Ha-h](?:is|es|[#b]|(?<=[AEae])s(?!us))?"
_PLAIN = str.maketrans("♯♭–—−º˚⁰²⁴⁵⁶⁷⁹¹³", "#b---°°°24567913")
_NO_CHORD = re.compile(r"(?i)\(?n[./]?c\.?\)?|tacet")
_SLASH_IN_QUALITY = re.compile(r"6/9|(?<=[79])/(?=[#b]?(9|11|13)\b)")  # as in C6/9 or C7/b9: it is no bass
_GERMAN_ACCIDENTALS = {"is": "#", "es": "b", "s": "b"}
_LEADING_NOTE = 6  # letters above the tonic


class Dialect(NamedTuple):
    """How a chart means the symbols that are used in more than one way."""

    german: bool = False  # H is B, and B is B flat
    small_is_minor: bool = False  # for letters; it always is for numerals
    numbers: bool = False  # figures are Nashville numbers
    minor_scale: bool = False  # in a minor key, III, VI and VII are those of the natural minor
    secondary: bool = False  # V/V is the five of five, and not a bass note


def plain_signs(text: str) -> str:
    """Replace sharps, flats, dashes and raised figures with what a computer keyboard has."""
    return text.translate(_PLAIN)


def parse_chord(text: str, key: Key, dialect: Dialect = Dialect()) -> Chord | None:  # noqa: B008 (a tuple)
    """Read a symbol such as Bb7 or D9/F#, written in `key`, or a numeral such as ii7. None if neither."""
    if _NO_CHORD.fullmatch(text):
        return NO_CHORD
    text = _SLASH_IN_QUALITY.sub(lambda found: found[0].replace("/", ""), plain_signs(text))
    if len(text) > LONGEST_SYMBOL:
        return None
    letter = _GERMAN if dialect.german else LETTER
    # Letters are tried last, since bVI is no B chord.
    roots = (NUMERAL, NUMBER, letter) if dialect.numbers else (NUMERAL, letter)
    for root in roots:
        bass = f"{NUMERAL}|{letter}" if root == letter else f"{NUMERAL}|{letter}|{NUMBER}"
        match = re.fullmatch(rf"({root})([^/]*)(?:/({bass}))?", text)
        if not match:
            continue
        if root == NUMERAL:
            is_minor = match[1].lstrip("#b").islower()
        else:
            is_minor = root == letter and dialect.small_is_minor and match[1].islower()
        if chord := _chord(match, key, dialect, is_minor):
            return chord
    return None


def _chord(symbol: re.Match[str], key: Key, dialect: Dialect, is_minor: bool) -> Chord | None:
    """Make a chord of a symbol's root, quality and bass. `is_minor` is what the case of its root says."""
    root_name, written, bass_name = symbol.groups()
    quality = parse_quality(re.sub("^-(?=[Dd]ur)", "", written), is_minor)
    if not quality:
        return None
    root = _degree(root_name, key, dialect, quality.is_diminished)
    bass = _degree(bass_name, key, dialect) if bass_name else root
    if bass_name and dialect.secondary and is_secondary(symbol[0]):
        # What follows the slash is the chord that it leads to, which stands for a major tonic.
        root = _degree(root_name, Key("C"), dialect).raised(bass)
        return Chord(root, quality.name, quality.tones, bass=root)
    if is_minor or dialect.numbers:
        written = ""  # It would be misread after a capital letter, so our own spelling is shown.
    return Chord(root, quality.name, quality.tones, bass, written)


def is_secondary(text: str) -> bool:
    """Whether it is written like V7/V. Over the third or the seventh, it is more likely an inversion."""
    return bool(re.fullmatch(rf"(V|vii)(?![IViv])[^/]*/(?!VII$|I$){NUMERAL}", text))


def parse_note(name: str, german: bool) -> Key:
    """Read a letter with any sharp or flat."""
    if not german:
        return parse_key(name)
    letter = name[0].upper()
    accidental = _GERMAN_ACCIDENTALS.get(name[1:], name[1:])
    if letter == "H":
        letter = "B"
    elif letter == "B" and not accidental:
        accidental = "b"
    return parse_key(letter + accidental)


def _degree(name: str, key: Key, dialect: Dialect, is_diminished: bool = False) -> Degree:
    """The degree that a letter, a numeral or a number stands for."""
    bare = name.lstrip("#b") or name
    if bare.isdigit():
        letters = int(bare) - 1
    elif bare.upper() in _NUMERALS:
        letters = _NUMERALS.index(bare.upper())
    else:
        return key.degree_of(parse_note(name, dialect.german))
    sign = name.removesuffix(bare)
    # A diminished chord on the seventh degree is on the leading note, even in a minor key.
    is_leading = is_diminished and letters == _LEADING_NOTE
    in_minor_scale = key.minor and dialect.minor_scale and not sign and not is_leading
    scale = MINOR if in_minor_scale else MAJOR
    return Degree(letters, (scale[letters] + SHARPS[sign]) % 12)

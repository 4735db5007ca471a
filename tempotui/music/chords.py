"""Keys, and chords as degrees of a key, so that a chart plays in any of them."""

import re
from dataclasses import dataclass
from typing import NamedTuple

from tempotui.errors import not_found

_LETTERS = "CDEFGAB"
_NATURALS = (0, 2, 4, 5, 7, 9, 11)
_NUMERALS = ("I", "II", "III", "IV", "V", "VI", "VII")
_SHARPS = {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}
PITCH_NAMES = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
KEY_NAMES = (*PITCH_NAMES, *(f"{tonic}m" for tonic in PITCH_NAMES))

# Semitones above the root: the third, the fifth, the sixth or seventh if there is one, then any colour.
QUALITIES = {
    "": (4, 7), "6": (4, 7, 9), "69": (4, 7, 9, 2), "maj7": (4, 7, 11), "maj9": (4, 7, 11, 2),
    "7": (4, 7, 10), "9": (4, 7, 10, 2), "13": (4, 7, 10, 9), "7#9": (4, 7, 10, 3), "7b9": (4, 7, 10, 1),
    "7#5": (4, 8, 10), "7b5": (4, 6, 10), "aug": (4, 8), "sus4": (5, 7), "7sus4": (5, 7, 10),
    "m": (3, 7), "m6": (3, 7, 9), "m7": (3, 7, 10), "m9": (3, 7, 10, 2), "m11": (3, 7, 10, 5),
    "m7b5": (3, 6, 10), "dim": (3, 6), "dim7": (3, 6, 9),
}  # fmt: skip
_SPELLINGS = {
    "maj": "", "M7": "maj7", "Δ": "maj7", "Δ7": "maj7", "M9": "maj9", "+": "aug", "7+": "7#5", "+7": "7#5",
    "aug7": "7#5", "7alt": "7#5", "sus": "sus4", "7sus": "7sus4", "11": "7sus4", "ø": "m7b5", "ø7": "m7b5",
    "°": "dim", "o": "dim", "°7": "dim7", "o7": "dim7",
}  # fmt: skip
_NUMERAL = r"[#b]?(?:VII|VI|V|IV|III|II|I|vii|vi|v|iv|iii|ii|i)"
_ROOT = rf"[A-Ga-g][#b]?|{_NUMERAL}"


class Degree(NamedTuple):
    """How far a note is above the tonic."""

    letters: int
    semitones: int


@dataclass(frozen=True)
class Key:
    letter: str
    sharps: int = 0  # -1 for a flat
    minor: bool = False

    def __str__(self) -> str:
        return self.letter + "#" * self.sharps + "b" * -self.sharps + "m" * self.minor

    @property
    def pitch_class(self) -> int:
        return (_NATURALS[_LETTERS.index(self.letter)] + self.sharps) % 12

    def spell(self, degree: Degree) -> str:
        """A note's name in this key. Where that would need a double sharp or flat, its everyday name."""
        letter, pitch_class = (_LETTERS.index(self.letter) + degree.letters) % 7, self.pitch_of(degree)
        sharps = (pitch_class - _NATURALS[letter] + 6) % 12 - 6
        return PITCH_NAMES[pitch_class] if abs(sharps) > 1 else str(Key(_LETTERS[letter], sharps))

    def pitch_of(self, degree: Degree) -> int:
        return (self.pitch_class + degree.semitones) % 12


@dataclass(frozen=True)
class Chord:
    root: Degree
    quality: str
    bass: Degree

    @property
    def tones(self) -> tuple[int, ...]:
        return QUALITIES[self.quality]

    def name(self, key: Key) -> str:
        over = "" if self.bass == self.root else f"/{key.spell(self.bass)}"
        return key.spell(self.root) + self.quality + over


def parse_key(name: str) -> Key:
    match = re.fullmatch(r"([A-Ga-g])([#♯b♭]?)(m?)", name.strip())
    if not match:
        raise not_found("key", name, KEY_NAMES)
    letter, accidental, minor = match.groups()
    return Key(letter.upper(), _SHARPS[accidental], bool(minor))


def parse_chord(text: str, key: Key) -> Chord | None:
    """A symbol such as Bb7 or D9/F#, written in `key`, or a numeral such as IV7 or ii7. None if neither."""
    text = re.sub("[()]", "", text).replace("♯", "#").replace("♭", "b").replace("6/9", "69")
    for pattern in (_NUMERAL, _ROOT):  # numerals first, since bVI is no B chord
        if match := re.fullmatch(rf"({pattern})([^/]*)(?:/({_ROOT}))?", text):
            root, quality, bass = match.groups()
            quality = re.sub("^(min|mi|-)", "m", quality)
            quality = _SPELLINGS.get(quality, quality)
            if root[-1] in "iv" and not quality.startswith(("m", "dim")):
                quality = f"m{quality}"
            if quality in QUALITIES:
                return Chord(_degree(root, key), quality, _degree(bass or root, key))
    return None


def _degree(name: str, key: Key) -> Degree:
    if (numeral := name.lstrip("#b").upper()) in _NUMERALS:
        letters = _NUMERALS.index(numeral)
        return Degree(letters, (_NATURALS[letters] + _SHARPS[name[: -len(numeral)]]) % 12)
    note = parse_key(name)
    letters = _LETTERS.index(note.letter) - _LETTERS.index(key.letter)
    return Degree(letters % 7, (note.pitch_class - key.pitch_class) % 12)

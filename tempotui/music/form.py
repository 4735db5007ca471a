"""Keys and the twelve-bar blues."""

import re
from dataclasses import dataclass

from tempotui.errors import not_found

CHORUS_BARS = 12
TWELVE_BAR = (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7)  # each bar's root, in semitones above the tonic

_LETTERS = "CDEFGAB"
_NATURALS = (0, 2, 4, 5, 7, 9, 11)
_LETTERS_UP = {0: 0, 5: 3, 7: 4}
_TONICS = ("C", "C#", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
KEY_NAMES = (*_TONICS, *(f"{tonic}m" for tonic in _TONICS))


@dataclass(frozen=True)
class Key:
    letter: str
    sharps: int = 0  # -1 for a flat
    minor: bool = False

    def __str__(self) -> str:
        return self._root(0) + "m" * self.minor

    @property
    def pitch_class(self) -> int:
        return (_NATURALS[_LETTERS.index(self.letter)] + self.sharps) % 12

    @property
    def chart(self) -> tuple[str, ...]:
        """The chord of each bar of a chorus. The five chord is a dominant in minor too."""
        return tuple(self._root(up) + ("m7" if self.minor and up != 7 else "7") for up in TWELVE_BAR)

    def chord(self, bar: int) -> str:
        """The chord in a bar of the jam, counting from 1."""
        return self.chart[(bar - 1) % CHORUS_BARS]

    def _root(self, semitones: int) -> str:
        """The name of the tonic, the fourth or the fifth, spelt as the key spells it."""
        degree = (_LETTERS.index(self.letter) + _LETTERS_UP[semitones]) % 7
        sharps = (self.pitch_class + semitones - _NATURALS[degree] + 6) % 12 - 6
        return _LETTERS[degree] + "#" * sharps + "b" * -sharps


def parse_key(name: str) -> Key:
    match = re.fullmatch(r"([A-Ga-g])([#♯b♭]?)(m?)", name.strip())
    if not match:
        raise not_found("key", name, KEY_NAMES)
    letter, accidental, minor = match.groups()
    return Key(letter.upper(), {"": 0, "#": 1, "♯": 1, "b": -1, "♭": -1}[accidental], bool(minor))


def chorus_and_bar(bar: int) -> tuple[int, int]:
    """The chorus that a bar of the jam is in, and its bar within that chorus, all counting from 1."""
    chorus, within = divmod(bar - 1, CHORUS_BARS)
    return chorus + 1, within + 1

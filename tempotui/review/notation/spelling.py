"""Key signatures, and the names of pitches, worked out on the line of fifths: C is 0, and G is 1."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from typing import NamedTuple

from tempotui.music.harmony.chords import Key

_LETTERS = "FCGDAEB"  # in fifths, from -1
_FIFTH_SEMITONES = 7
# Twelve neighbouring fifths name all the pitch classes. If the flattest is in this range, none of them has a
# double sharp or flat.
_LOWEST_FLATTEST = -8  # F flat
_HIGHEST_FLATTEST = 1  # G
_MOST_ACCIDENTALS = 7  # in a key signature


class Spelt(NamedTuple):
    letter: str
    sharps: int
    octave: int


@dataclass(frozen=True)
class Signature:
    sharps: int  # negative for flats
    bluesy: bool = False  # in a major key: has more use for a flat sixth than for a sharp fifth

    def spell(self, pitch: int) -> Spelt:
        """Name a pitch, from the twelve fifths that begin at the key's flat third, or its flat sixth."""
        flattest = self.sharps - 4 if self.bluesy else self.sharps - 3
        flattest = max(_LOWEST_FLATTEST, min(_HIGHEST_FLATTEST, flattest))
        fifth = flattest + (_FIFTH_SEMITONES * pitch - flattest) % 12
        sharps, letter = divmod(fifth + 1, len(_LETTERS))
        octave = (pitch - sharps) // 12 - 1
        return Spelt(_LETTERS[letter], sharps, octave)

    def sharps_on(self, letter: str) -> int:
        """What the signature does to a letter: 1 for a sharp, -1 for a flat, or 0."""
        return (self.sharps + 6 - _LETTERS.index(letter)) // len(_LETTERS)


def signature_for(key: Key | None, pitches: Iterable[int]) -> Signature:
    """The key's signature, or else the simplest of those that leave these pitches the fewest accidentals."""
    if key:
        return _signature_of(key)
    counts = Counter(pitch % 12 for pitch in pitches)

    def fit(sharps: int) -> tuple[int, int]:
        scale = range(sharps - 1, sharps + 6)
        notes_in_scale = sum(counts[_FIFTH_SEMITONES * fifth % 12] for fifth in scale)
        return notes_in_scale, -abs(sharps)

    return Signature(max(range(-6, 6), key=fit))


def _signature_of(key: Key) -> Signature:
    tonic = _LETTERS.index(key.letter) - 1 + len(_LETTERS) * key.sharps
    sharps = tonic - 3 if key.minor else tonic
    if abs(sharps) > _MOST_ACCIDENTALS:
        sharps = (sharps + 6) % 12 - 6  # It is written as the key that sounds the same.
    return Signature(sharps, bluesy=not key.minor)

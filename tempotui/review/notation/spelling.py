"""Key signatures, and the names of pitches, worked out on the line of fifths: C is 0, and G is 1."""

import math
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.qualities import degree_number, sharps_of
from tempotui.music.notes import Note
from tempotui.music.written.named_chords import named_chord
from tempotui.music.written.sheet import Bar, Sheet

_LETTERS = "FCGDAEB"  # in fifths, from -1
_FIFTH_SEMITONES = 7
# Twelve neighbouring fifths name all the pitch classes. If the flattest is in this range, none of them has a
# double sharp or flat.
_LOWEST_FLATTEST = -8  # F flat
_HIGHEST_FLATTEST = 1  # G
_MOST_ACCIDENTALS = 7  # in a key signature
_SINGLE_ACCIDENTALS = range(-8, 13)  # the fifths from F flat to B sharp
_EVERYDAY_NAMES = range(-6, 11)  # from G flat to A sharp
# These are places on the line, from a chord's root.
_FLAT_NINTH = -5  # The twelve from here, up to the sharp eleventh, name most of what is played over a chord.
_MAJOR_SCALE = (0, 2, 4, -1, 1, 3, 5)
_WRITTEN_AS = {"#9": "b3"}  # Over A7 it is a C, and never a B sharp.


class Spelt(NamedTuple):
    letter: str
    sharps: int
    octave: int

    @property
    def name(self) -> str:
        return str(Key(self.letter, self.sharps))

    def __str__(self) -> str:
        return f"{self.name}{self.octave}"


@dataclass(frozen=True)
class Signature:
    sharps: int  # negative for flats
    bluesy: bool = False  # in a major key: has more use for a flat sixth than for a sharp fifth

    def spell(self, pitch: int) -> Spelt:
        """Name a pitch, from the twelve fifths that begin at the key's flat third, or its flat sixth."""
        flattest = self.sharps - 4 if self.bluesy else self.sharps - 3
        flattest = max(_LOWEST_FLATTEST, min(_HIGHEST_FLATTEST, flattest))
        return _spelt(pitch, _fifth_from(flattest, pitch))

    def has(self, pitch: int) -> bool:
        """Whether a pitch needs no accidental."""
        return _fifth_from(self.sharps - 1, pitch) < self.sharps + 6

    def sharps_on(self, letter: str) -> int:
        """What the signature does to a letter: 1 for a sharp, -1 for a flat, or 0."""
        return (self.sharps + 6 - _LETTERS.index(letter)) // len(_LETTERS)


class _SpeltChord(NamedTuple):
    root: int  # on the line of fifths
    tones: dict[int, int]  # likewise, by pitch class


def spell_by_chords(sheet: Sheet, signature: Signature) -> dict[Note, Spelt]:
    """Name each pitched note by its chord: the chart's, or else the one that the playing suggests.

    The `signature` holds until a bar has a key of its own.
    """
    signatures = list(signatures_of(sheet.bars, signature))
    chords = dict(_chords_by_position(sheet, signatures))
    names = {}
    for bar, in_force in zip(sheet.bars, signatures, strict=True):
        for attack in bar.attacks:
            chord = chords.get(math.floor(attack.position))
            coming = chords.get(math.ceil(attack.position))
            for tone in attack.tones:
                if tone.note.pitch is not None and not tone.note.is_drum:
                    names[tone.note] = _spell_over(tone.note.pitch, chord, coming, in_force)
    return names


def signatures_of(bars: Iterable[Bar], first: Signature) -> Iterator[Signature]:
    """The signature of each bar. One with no key of its own keeps that of the bar before."""
    signature = first
    for bar in bars:
        if bar.key:
            signature = _signature_of(bar.key)
        yield signature


def _chords_by_position(
    sheet: Sheet, signatures: Iterable[Signature]
) -> Iterator[tuple[int, _SpeltChord | None]]:
    for bar, signature in zip(sheet.bars, signatures, strict=True):
        # A suggested chord may be named in the key that only sounds the same, such as F sharp for G flat.
        key_sharps = None if bar.chords else signature.sharps
        for beat, name in enumerate(bar.chords or bar.suggested):
            yield bar.start + beat, _spelt_chord(name, key_sharps) if name else None


@lru_cache(1024)
def _spelt_chord(name: str, key_sharps: int | None) -> _SpeltChord | None:
    """Put a chord's notes on the line. With `key_sharps`, its root is named as is nearest that signature."""
    chord = named_chord(name)
    if not chord:
        return None
    root = _fifth_of(chord.root)
    if key_sharps is not None:
        root = _fifth_from(key_sharps + _FLAT_NINTH, chord.root.pitch_class)
    tones = {pitch: root + _fifths_above_root(role) for pitch, role in chord.roles.items()}
    tones[chord.bass.pitch_class] = root + _fifth_of(chord.bass) - _fifth_of(chord.root)
    return _SpeltChord(root, tones)


def _fifths_above_root(role: str) -> int:
    """How far the note with a role such as "b7" is from its chord's root, along the line of fifths."""
    role = _WRITTEN_AS.get(role, role)
    return _MAJOR_SCALE[(degree_number(role) - 1) % len(_LETTERS)] + len(_LETTERS) * sharps_of(role)


def _spell_over(
    pitch: int, chord: _SpeltChord | None, coming: _SpeltChord | None, signature: Signature
) -> Spelt:
    """Name a pitch by its chord, or by the one that it anticipates. Others go by the key, if it has them."""
    owner = next((each for each in (chord, coming) if each and pitch % 12 in each.tones), None)
    if owner:
        fifth = owner.tones[pitch % 12]
    elif chord and not signature.has(pitch):
        fifth = _fifth_from(chord.root + _FLAT_NINTH, pitch)
    else:
        return signature.spell(pitch)
    allowed = _SINGLE_ACCIDENTALS if owner else _EVERYDAY_NAMES
    return _spelt(pitch, fifth) if fifth in allowed else signature.spell(pitch)


def _fifth_from(flattest: int, pitch: int) -> int:
    """A pitch's place among the twelve fifths that begin at this one."""
    return flattest + (_FIFTH_SEMITONES * pitch - flattest) % 12


def _spelt(pitch: int, fifth: int) -> Spelt:
    sharps, letter = divmod(fifth + 1, len(_LETTERS))
    return Spelt(_LETTERS[letter], sharps, octave=(pitch - sharps) // 12 - 1)


def _fifth_of(key: Key) -> int:
    return _LETTERS.index(key.letter) - 1 + len(_LETTERS) * key.sharps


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
    tonic = _fifth_of(key)
    sharps = tonic - 3 if key.minor else tonic
    if abs(sharps) > _MOST_ACCIDENTALS:
        sharps = (sharps + 6) % 12 - 6  # It is written as the key that sounds the same.
    return Signature(sharps, bluesy=not key.minor)

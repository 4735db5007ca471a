"""The musician's instrument, as far as it is known."""

from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from tempotui.music.instruments.tunings import STANDARD_BASS, STANDARD_GUITAR, Tuning

HIGHEST_CAPO = 11  # fret
HIGHEST_FRET = 22
FINGERS = 4


class Family(StrEnum):
    GUITAR = "guitar"
    BASS = "bass"
    KEYBOARD = "keyboard"
    HARMONICA = "harmonica"  # of ten holes
    DRUMS = "drums"
    LINE = "line"  # a horn, a voice, or anything else that plays one note at a time

    @property
    def is_fretted(self) -> bool:
        return self in (Family.GUITAR, Family.BASS)


def family_of(tuning: Tuning) -> Family:
    return Family.BASS if tuning.is_bass else Family.GUITAR


class Fret(NamedTuple):
    string: int  # from 1
    fret: int


@dataclass(frozen=True)
class Fretboard:
    """A guitar or a bass as it is fingered. Frets count from the capo."""

    tuning: Tuning = STANDARD_GUITAR
    capo: int = 0
    last_fret: int = HIGHEST_FRET  # from the nut

    def __str__(self) -> str:
        return f"{self.tuning}, capo {self.capo}" if self.capo else str(self.tuning)

    @cached_property
    def strings(self) -> tuple[int, ...]:
        """The pitches that sound with no finger down, from the first string, which is the highest."""
        return tuple(pitch + self.capo for pitch in reversed(self.tuning.strings))

    @property
    def frets(self) -> int:
        return self.last_fret - self.capo

    @property
    def pitches(self) -> range:
        return range(self.strings[-1], self.strings[0] + self.frets + 1)

    def pitch_at(self, place: Fret) -> int:
        return self.strings[place.string - 1] + place.fret


@dataclass(frozen=True)
class Instrument:
    """What is None is left for the notes to tell, or in the case of the capo for the song."""

    family: Family | None = None
    tuning: Tuning | None = None
    capo: int | None = None

    @property
    def fretboard(self) -> Fretboard:
        """It is in standard tuning, unless another is known."""
        standard = STANDARD_BASS if self.family is Family.BASS else STANDARD_GUITAR
        return Fretboard(self.tuning or standard, self.capo or 0)

    @property
    def has_strings(self) -> bool:
        """Whether it is known to be a guitar or a bass."""
        return self.family.is_fretted if self.family else self.tuning is not None

    def suits(self, tuning: Tuning) -> bool:
        """Whether it could be in this tuning. A keyboard or a line may be written out for any."""
        return not (self.family and self.family.is_fretted) or self.family is family_of(tuning)

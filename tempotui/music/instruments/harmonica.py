"""A harmonica of ten holes, in the usual Richter tuning."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from tempotui.music.harmony.chords import Key

HOLES = range(1, 11)
HARMONICA_KEYS = ("C", "Db", "D", "Eb", "E", "F", "F#", "G", "Ab", "A", "Bb", "B")
FIFTH_SEMITONES = 7
_BLOWN_IN_C = (60, 64, 67, 72, 76, 79, 84, 88, 91, 96)
_DRAWN_IN_C = (62, 67, 71, 74, 77, 81, 83, 86, 89, 93)
_LOWEST_KEY = -5  # semitones from C. A harmonica in G is the lowest, and one in F# the highest.


class Hole(NamedTuple):
    """A way to sound a note."""

    number: int
    is_drawn: bool
    bend: int = 0  # semitones down

    def __str__(self) -> str:
        """As harmonica tablature has it: 4 is blown, -4 drawn, and -4' bent by a semitone."""
        return ("-" if self.is_drawn else "") + str(self.number) + "'" * self.bend


@dataclass(frozen=True)
class Harmonica:
    key: Key

    @cached_property
    def pitches(self) -> dict[Hole, int]:
        """All that it plays without overblowing. A hole's higher reed bends to just above its lower."""
        shift = (self.key.pitch_class - _LOWEST_KEY) % 12 + _LOWEST_KEY
        pitches = {}
        for number, blown, drawn in zip(HOLES, _BLOWN_IN_C, _DRAWN_IN_C, strict=True):
            pitches[Hole(number, is_drawn=True)] = drawn + shift
            pitches[Hole(number, is_drawn=False)] = blown + shift
            for bend in range(1, abs(drawn - blown)):
                pitches[Hole(number, drawn > blown, bend)] = max(drawn, blown) - bend + shift
        return pitches

    def hole_for(self, pitch: int) -> Hole | None:
        """Where a pitch is played, if it can be. The second hole drawn comes before the third blown."""
        return next((hole for hole, its_pitch in self.pitches.items() if its_pitch == pitch), None)

    def position_in(self, key: Key) -> int:
        """The position in which it plays a key: the first in its own, and one more for each fifth up."""
        return (key.pitch_class - self.key.pitch_class) * FIFTH_SEMITONES % 12 + 1

"""A rhythm that is played round and round."""

import bisect
import math
from dataclasses import dataclass
from fractions import Fraction

_ROUNDING_BEATS = 1e-6  # A position this far past a note is still at it.


@dataclass(frozen=True)
class Rhythm:
    length: int  # beats, after which it repeats
    positions: tuple[Fraction, ...]  # rising, from 0 to less than the length

    def position(self, number: int) -> float:
        """The position of a note, whose number counts from 0 through all the repeats."""
        repeat, index = divmod(number, len(self.positions))
        return repeat * self.length + float(self.positions[index])

    def number_from(self, position: float) -> int:
        """The number of the first note at or after a position."""
        repeat = math.floor(position / self.length)
        within = position - repeat * self.length - _ROUNDING_BEATS
        return repeat * len(self.positions) + bisect.bisect_left(self.positions, within, key=float)

"""How a drill went."""

from dataclasses import dataclass
from fractions import Fraction

Row = dict[str, float | int | bool]


@dataclass(frozen=True)
class DrillScore:
    verdict: str
    rows: tuple[Row, ...] = ()  # the keys are those of the JSON, and name their units
    missed: tuple[Fraction, ...] = ()  # the positions of a rhythm's notes that were not played

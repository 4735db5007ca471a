"""The ways in which a performance can be put to a tracker."""

from enum import StrEnum
from typing import NamedTuple


class Mode(StrEnum):
    COUNTED = "counted"  # live, told the opening tempo, the first downbeat and the key
    COLD = "cold"  # live, told only the genre and the meter
    REVIEW = "review"  # counted in, and read with hindsight
    CLOSED_LOOP = "closed-loop"  # counted in, and played by a simulated listener who hears the band


class WayToLead(StrEnum):
    """How a simulated listener takes the band to another tempo."""

    GRADUAL = "gradual"  # over sixteen bars of their own playing
    BRIEF = "brief"  # over four
    PLAIN = "plain"  # over four bars with a note on each beat


class TraitRanges(NamedTuple):
    """The least and the most that each trait of a `Listener` may be."""

    phase: tuple[float, float]
    period: tuple[float, float]
    leading: tuple[float, float]
    memory: tuple[float, float]


LISTENERS = {
    "usual": TraitRanges(phase=(0.25, 0.5), period=(0.02, 0.1), leading=(0.1, 0.2), memory=(0.005, 0.03)),
    "loose": TraitRanges(phase=(0.05, 0.15), period=(0.0, 0.02), leading=(0.03, 0.1), memory=(0.005, 0.03)),
    "eager": TraitRanges(phase=(0.6, 0.9), period=(0.1, 0.25), leading=(0.1, 0.3), memory=(0.0, 0.0)),
    "deaf": TraitRanges(phase=(0.0, 0.0), period=(0.0, 0.0), leading=(0.0, 0.0), memory=(0.0, 0.0)),
}
DEFAULT_LISTENER = "usual"

"""The ways in which a performance can be put to a tracker."""

from enum import StrEnum


class Mode(StrEnum):
    COUNTED = "counted"  # live, told the opening tempo, the first downbeat and the key
    COLD = "cold"  # live, told only the genre and the meter
    REVIEW = "review"  # counted in, and read with hindsight
    CLOSED_LOOP = "closed-loop"  # counted in, and played by a simulated listener who hears the band


# The kinds of listener: the range of each trait of a `NoteDetector`.
LISTENERS = {
    "usual": ((0.25, 0.5), (0.02, 0.1), (0.1, 0.2), (0.005, 0.03)),
    "loose": ((0.05, 0.15), (0.0, 0.02), (0.03, 0.1), (0.005, 0.03)),
    "eager": ((0.6, 0.9), (0.1, 0.25), (0.1, 0.3), (0.0, 0.0)),
    "deaf": ((0.0, 0.0),) * 4,
}
DEFAULT_LISTENER = "usual"

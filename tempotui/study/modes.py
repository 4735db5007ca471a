"""The ways in which a performance can be put to a tracker."""

from enum import StrEnum


class Mode(StrEnum):
    COUNTED = "counted"  # live, told the opening tempo, the first downbeat and the key
    COLD = "cold"  # live, told only the genre and the meter
    REVIEW = "review"  # counted in, and read with hindsight

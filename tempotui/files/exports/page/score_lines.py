"""The lines of music on a page, however they were drawn."""

from collections.abc import Sequence
from typing import NamedTuple
from xml.etree.ElementTree import Element


class Mark(NamedTuple):
    position: float
    x: float


class DrawnBar(NamedTuple):
    """Where a bar is in its line, for the cursor and for a click."""

    number: int
    left: float
    marks: Sequence[Mark]  # from its first beat to its closing bar line


class ScoreLine(NamedTuple):
    drawing: Element  # an svg element, whose viewBox begins at the origin
    bars: Sequence[DrawnBar]


class DrawnScore(NamedTuple):
    lines: Sequence[ScoreLine]
    glyphs: Sequence[Element] = ()  # that the lines use

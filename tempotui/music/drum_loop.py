"""Drum loops."""

from dataclasses import dataclass
from typing import NamedTuple

from tempotui.music.drums import Drum
from tempotui.music.meter import Meter

CLICK = "click"


class Stroke(NamedTuple):
    position: float  # beats since the start of the loop
    pitch: int
    velocity: int
    beats: float = 0.0  # how long a pitched note lasts

    def at(self, position: float) -> "Stroke":
        return Stroke(position, self.pitch, self.velocity, self.beats)

    def no_longer_than(self, beats: float) -> "Stroke":
        return self if self.beats <= beats else Stroke(self.position, self.pitch, self.velocity, beats)


@dataclass(frozen=True)
class Loop:
    """Whole bars of drumming, with the strokes in order."""

    name: str
    description: str
    meter: Meter
    bars: int
    strokes: tuple[Stroke, ...]
    is_shipped: bool = False  # If so, a style may play its own patterns in its place.

    @property
    def is_click(self) -> bool:
        return self == click(self.meter)

    def fits(self, meter: Meter) -> bool:
        """Whether its bars have as many beats as the meter's: a 12/8 loop suits a 4/4 blues."""
        return self.meter.beats == meter.beats


def click(meter: Meter) -> Loop:
    """The metronome as a loop: one note on each beat, the first accented."""
    others = (Stroke(beat, Drum.LOW_BLOCK.value, 90) for beat in range(1, meter.beats))
    strokes = (Stroke(0, Drum.HIGH_BLOCK.value, 120), *others)
    return Loop(CLICK, "A metronome that follows you closely", meter, 1, strokes)

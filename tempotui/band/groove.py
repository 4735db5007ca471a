"""The swing and the loudness that the band takes from the player."""

import math
from typing import NamedTuple

from tempotui.music.choices.style import Feel, Style
from tempotui.music.drum_loop import Loop
from tempotui.music.meter import COMMON_TIME, Meter
from tempotui.music.readings import PlacedOnset
from tempotui.music.timeline import Timeline

STRAIGHT, TRIPLET, HARDEST = 1 / 2, 2 / 3, 3 / 4  # places for the off-beat
SWING_NOTES = 12  # off-beats over which the swing is averaged
LOUDNESS_SECONDS = 2.0
USUAL_VELOCITY = 80  # at which the band plays as written
SOFTEST = 0.5
LOUDEST = 1.25


class OffBeat(NamedTuple):
    """Where in the beat some music has its off-beat, and whether that may move to the player's."""

    place: float
    follows: bool

    def moved(self, position: float, to: float) -> float:
        """A position in that music, once its off-beat has gone `to` another place."""
        beat, within = divmod(position, 1)
        if within <= self.place:
            return beat + within * to / self.place
        return beat + 1 - (1 - within) * (1 - to) / (1 - self.place)


def off_beat_of_loop(loop: Loop) -> OffBeat:
    """It cannot move among sixteenths, or in compound time."""
    sixteenths, straight, swung = (
        sum(abs(stroke.position % 1 - place) < 0.05 for stroke in loop.strokes)
        for place in (1 / 4, STRAIGHT, TRIPLET)
    )
    if loop.meter.compound or 4 * sixteenths > max(straight, swung):
        return OffBeat(TRIPLET if loop.meter.compound else STRAIGHT, follows=False)
    return OffBeat(STRAIGHT if straight > swung else TRIPLET, follows=True)


def off_beat_of_style(style: Style, meter: Meter = COMMON_TIME) -> OffBeat:
    """As it is written, unless it is played in a compound `meter`."""
    in_threes = meter.compound or style.feel in (Feel.SWUNG, Feel.TRIPLETS)
    follows = not meter.compound and style.feel in (Feel.SWUNG, Feel.STRAIGHT)
    return OffBeat(TRIPLET if in_threes else STRAIGHT, follows)


class Groove:
    def __init__(self) -> None:
        self._swing, self._sureness = 0.0, 0.0  # a fading sum of the off-beats' places, and of their count
        self._velocity = float(USUAL_VELOCITY)
        self._last: PlacedOnset | None = None

    @property
    def gain(self) -> float:
        """The factor for the band's velocities, which follows how loudly the player plays."""
        return max(SOFTEST, min(LOUDEST, math.pow(self._velocity / USUAL_VELOCITY, 0.7)))

    def swing(self, written: OffBeat) -> float:
        """Where the off-beat falls: as `written`, until the player has shown otherwise."""
        followed = max(STRAIGHT, min(HARDEST, self._swing + (1 - self._sureness) * written.place))
        return followed if written.follows else written.place

    def adapt(self, placed: PlacedOnset, belief: Timeline) -> None:
        onset = placed.onset
        last = self._last
        waited = min(onset.time - last.onset.time, 1.0) if last else 1.0
        loudest = max(note.velocity for note in onset.notes)
        self._velocity += (loudest - self._velocity) * max(0.0, waited) / LOUDNESS_SECONDS
        if placed.reading.stray:
            return
        self._last = placed
        beat, written = divmod(placed.reading.position, 1)
        # Only a note that divides its beat in two tells of swing: not the last of a triplet, or of a run.
        if last and last.reading.position == beat and STRAIGHT - 0.01 < written < HARDEST - 0.01:
            place = (onset.time - last.onset.time) / belief.period
            self._swing += (place - self._swing) / SWING_NOTES
            self._sureness += (1 - self._sureness) / SWING_NOTES

"""The swing and the loudness that the band takes from the player."""

import math
from typing import NamedTuple

from tempotui.maths import clamp
from tempotui.music.choices.style import Feel, Style
from tempotui.music.drum_loop import Loop
from tempotui.music.meter import COMMON_TIME, Meter
from tempotui.music.readings import PlacedOnset
from tempotui.music.timeline import Timeline

# These are places in the beat.
SIXTEENTH = 1 / 4
STRAIGHT = 1 / 2
TRIPLET = 2 / 3
HARDEST_SWING = 3 / 4
ON_PLACE_WITHIN = 0.05  # for a stroke of a loop
OFF_BEATS_AVERAGED = 12

LOUDNESS_SECONDS = 2.0  # over which the player's velocity is averaged
LONGEST_NOTE_SECONDS = 1.0  # for which one velocity counts
USUAL_VELOCITY = 80  # at which the band plays as written
LOUDNESS_POWER = 0.7  # The band swells and fades less than the player does.
LEAST_GAIN = 0.5
MOST_GAIN = 1.25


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
    """Find a loop's off-beat from its strokes. It cannot move among sixteenths, or in compound time."""
    if loop.meter.compound:
        return OffBeat(TRIPLET, follows=False)
    straight = _strokes_on(STRAIGHT, loop)
    swung = _strokes_on(TRIPLET, loop)
    if _strokes_on(SIXTEENTH, loop) > max(straight, swung) / 4:
        return OffBeat(STRAIGHT, follows=False)
    return OffBeat(STRAIGHT if straight > swung else TRIPLET, follows=True)


def _strokes_on(place: float, loop: Loop) -> int:
    return len([stroke for stroke in loop.strokes if abs(stroke.position % 1 - place) < ON_PLACE_WITHIN])


def off_beat_of_style(style: Style, meter: Meter = COMMON_TIME) -> OffBeat:
    """A style's off-beat as it is written, unless it is played in a compound `meter`."""
    in_threes = meter.compound or style.feel in (Feel.SWUNG, Feel.TRIPLETS)
    follows = not meter.compound and style.feel in (Feel.SWUNG, Feel.STRAIGHT)
    return OffBeat(TRIPLET if in_threes else STRAIGHT, follows)


class Groove:
    """Keeps running means of the player's velocity, and of where they put the off-beat."""

    def __init__(self) -> None:
        self.gain = 1.0  # the factor for the band's velocities, which follows how loudly the player plays
        self._swing_sum = 0.0  # a fading sum of the off-beats' places
        self._swing_weight = 0.0  # the sum of their weights, from 0 to 1
        self._velocity = float(USUAL_VELOCITY)
        self._last: PlacedOnset | None = None

    def swing(self, written: OffBeat) -> float:
        """Where the off-beat falls: as `written`, until the player has shown otherwise."""
        if not written.follows:
            return written.place
        place = self._swing_sum + (1 - self._swing_weight) * written.place
        return clamp(place, STRAIGHT, HARDEST_SWING)

    def adapt(self, placed: PlacedOnset, belief: Timeline) -> None:
        onset = placed.onset
        last = self._last
        gap = onset.time - last.onset.time if last else math.inf
        loudest = max(note.velocity for note in onset.notes)
        seconds = clamp(gap, 0.0, LONGEST_NOTE_SECONDS)
        self._velocity += (loudest - self._velocity) * seconds / LOUDNESS_SECONDS
        self.gain = clamp(math.pow(self._velocity / USUAL_VELOCITY, LOUDNESS_POWER), LEAST_GAIN, MOST_GAIN)
        if placed.reading.stray:
            return
        self._last = placed
        if last and _divides_beat_in_two(last.reading.position, placed.reading.position):
            self._swing_sum += (gap / belief.period - self._swing_sum) / OFF_BEATS_AVERAGED
            self._swing_weight += (1 - self._swing_weight) / OFF_BEATS_AVERAGED


def _divides_beat_in_two(before: float, position: float) -> bool:
    """Only such a note tells of swing: not the last of a triplet, or of a run."""
    beat, place = divmod(position, 1)
    rounding = 0.01
    return before == beat and STRAIGHT - rounding < place < HARDEST_SWING - rounding

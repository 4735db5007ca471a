"""The band as the musician heard it, laid beside their own pulse."""

import math
from bisect import bisect_left
from collections import Counter

from tempotui.music.band_events import Beat
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.meter import Meter
from tempotui.music.take import Take
from tempotui.music.written.tempo_map import TempoMap

TOGETHER = 0.3  # beats: a band further off than this is not playing the same beat
APART = 0.22  # beats: further than any player lays back
AUDIBLE = 1.25  # beats from a sound within which the band's beat can be felt


class HeardBand:
    """The beats of the band that could be heard, matched to the player's.

    `pulse` gives the band's time for the player's positions. It is None if the two never met.
    """

    def __init__(self, take: Take, own: TempoMap, lag: float = 0.0) -> None:
        """`lag` is the seconds by which the player is known to sit behind the beat."""
        self._own = own
        sounds = sorted(own.position_at(e.time) for e in take.band if not isinstance(e, Beat))
        self._times: dict[int, float] = {}
        self._nearest: dict[int, Beat] = {}  # to each of the player's beats, heard or not
        self._apart: dict[int, bool] = {}  # whether that one, if it was heard, was another beat
        for beat in take.beats:
            position = own.position_at(beat.time + lag)
            near = bisect_left(sounds, position - AUDIBLE)
            audible = near < len(sounds) and sounds[near] < position + AUDIBLE
            played = own.beats_to(position)
            nearest = round(own.position_after(round(played)))
            off = abs(played - round(played))
            self._nearest.setdefault(nearest, beat)
            if audible:
                self._apart[nearest] = off > APART
            if audible and off < TOGETHER:
                self._times[nearest] = beat.time
        beats = sorted(self._times)
        times = tuple(map(self._times.__getitem__, beats))
        self.pulse = TempoMap(tuple(beats), times, own.skipped) if beats[1:] else None

    def beat_at(self, position: int) -> Beat | None:
        return self._nearest.get(position)

    def is_apart(self, positions: range) -> bool:
        """Whether, for half of these beats or more, the band could be heard on another."""
        return 2 * sum(self._apart.get(position, False) for position in positions) >= len(positions)

    def lag(self, position: float) -> float | None:
        """Seconds by which the player's pulse was behind the band's; None where there was no band to hear."""
        beats = [b for b in {math.floor(position), math.ceil(position)} if b in self._times]
        if not (beats and self.pulse):
            return None
        at = position if len(beats) == 2 else beats[0]
        return self._own.time_of(at) - self.pulse.time_of(at)


def bar_one_of_band(take: Take, own: TempoMap, meter: Meter) -> float | None:
    """When the band's first chorus began, if the two mostly agree on the bar lines."""
    if any(
        isinstance(cue, ControlEvent) and cue.action in (Action.HALF, Action.DOUBLE) for cue in take.controls
    ):
        return None  # its earlier bars were of another length
    beats = take.beats
    apart = Counter(round(own.position_at(b.time)) - b.position(meter.beats) for b in beats)
    for position, count in apart.most_common(1):
        if position % meter.beats == 0 and 2 * count > len(beats):
            return own.time_of(position)
    return None

"""A pulse that bends: time and score position, joined at the beats."""

import itertools
from bisect import bisect_left, bisect_right
from dataclasses import dataclass
from functools import cached_property

from tempotui.maths import interpolate
from tempotui.music.band_events import Wait
from tempotui.music.readings import Hindsight
from tempotui.music.written.running_clock import RunningClock

SHORTEST_BEAT_SECONDS = 0.05


@dataclass(frozen=True)
class TempoMap:
    """Joins positions to times.

    It is straight between its points, of which there are at least two, and goes straight on beyond them.
    """

    positions: tuple[float, ...]
    times: tuple[float, ...]
    skipped: tuple[int, ...] = ()  # in order: the beats that short bars lack, which take no time
    waits: tuple[Wait, ...] = ()  # in order: those of the band, which take no beats and are in no tempo

    def time_of(self, position: float) -> float:
        return self.clock.real(self._running_time_of(position))

    def position_at(self, time: float) -> float:
        return self.position_after(interpolate(self.clock.running(time), self.running_times, self._beats))

    def bpm(self, start: float, end: float) -> float:
        """The mean tempo between two positions."""
        beats = self.beats_to(end) - self.beats_to(start)
        return 60 * beats / (self._running_time_of(end) - self._running_time_of(start))

    def beats_to(self, position: float) -> float:
        """How many beats are really played before a position."""
        passed = bisect_left(self.skipped, position)
        if not passed:
            return position
        # Within a skipped beat, only the part of it that lies before the position is taken off.
        rest_of_skipped_beat = max(0, self.skipped[passed - 1] + 1 - position)
        return position - passed + rest_of_skipped_beat

    def position_after(self, beats: float) -> float:
        """The position after so many beats have been played."""
        return beats + bisect_right(self._skips, beats)

    @cached_property
    def clock(self) -> RunningClock:
        return RunningClock(self.waits)

    @cached_property
    def running_times(self) -> tuple[float, ...]:
        """Its `times`, with the waits taken out."""
        return tuple(map(self.clock.running, self.times))

    def _running_time_of(self, position: float) -> float:
        return interpolate(self.beats_to(position), self._beats, self.running_times)

    @cached_property
    def _beats(self) -> tuple[float, ...]:
        return tuple(map(self.beats_to, self.positions))

    @cached_property
    def _skips(self) -> tuple[float, ...]:
        return tuple(map(self.beats_to, self.skipped))


def pulse_of(hindsight: Hindsight) -> TempoMap:
    """The reading's beats as a TempoMap that only goes forward, even where the reading was lost."""
    times = [hindsight.beats[0].time]
    for beat in hindsight.beats[1:]:
        times.append(max(beat.time, times[-1] + SHORTEST_BEAT_SECONDS))
    positions = tuple(beat.position for beat in hindsight.beats)
    skipped = (beat for before, after in itertools.pairwise(positions) for beat in range(before + 1, after))
    return TempoMap(positions, tuple(times), tuple(skipped), hindsight.waits)

"""Plays a loop along the band's pulse."""

from collections import deque

from tempotui.band.pulse import Pulse, feel_for
from tempotui.music.band_events import BandEvent, Beat, Hit
from tempotui.music.controls import Follow
from tempotui.music.loop import Loop, Stroke, click
from tempotui.music.meter import Meter
from tempotui.music.timeline import Lock, Timeline


class Drummer:
    """Comes in on the beat at `position`, and gives out its events one at a time."""

    def __init__(self, loop: Loop, meter: Meter, belief: Timeline, position: int) -> None:
        self.pulse = Pulse(belief, position, meter, feel_for(Follow.SUPPORTIVE, loop.is_click))
        self._meter = meter
        self._strokes_by_beat: list[list[Stroke]] = [[] for _ in range(loop.bars * meter.beats)]
        for stroke in loop.strokes:
            self._strokes_by_beat[int(stroke.position)].append(stroke)
        self._left: deque[Stroke] = deque()  # of the beat in progress

    @property
    def next_time(self) -> float:
        return self.pulse.time_of(self.pulse.beat + (self._left[0].position % 1 if self._left else 1))

    @property
    def at_bar_line(self) -> bool:
        """Whether the next event begins a bar."""
        return not self._left and (self.pulse.beat + 1) % self._meter.beats == 0

    def play(self, lock: Lock) -> BandEvent:
        """The event at `next_time`."""
        time = self.next_time
        if self._left:
            stroke = self._left.popleft()
            return Hit(time, stroke.pitch, stroke.velocity)
        self.pulse.next_beat()
        self._left.extend(self._strokes_by_beat[self.pulse.beat % len(self._strokes_by_beat)])
        return Beat(
            time, *self._meter.bar_and_beat(self.pulse.beat), 60 / self.pulse.period, lock is Lock.LOCKED
        )


def count_in(meter: Meter, timeline: Timeline) -> list[Hit]:
    """A bar of clicks that leads to position 0."""
    return [
        Hit(timeline.time_of(s.position - meter.beats), s.pitch, s.velocity) for s in click(meter).strokes
    ]

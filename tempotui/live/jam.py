"""The jam: notes in, band out. Live play, `track` and the tests all run this one object."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace

from tempotui.band.drummer import Drummer, count_in
from tempotui.music.band_events import BandEvent, Hit
from tempotui.music.form import CHORUS_BARS
from tempotui.music.notes import Note, Onset, Release
from tempotui.music.setup import Setup
from tempotui.music.take import Take
from tempotui.music.timeline import Heard, Lock, Timeline
from tempotui.tracking.onsets import CHORD_WINDOW, OnsetGatherer
from tempotui.tracking.trackers import counted_in, start_tracker

LOOKAHEAD = 0.010  # seconds: each of the band's events is settled this long before it sounds
TAIL = 1.0  # seconds for which the band plays on after the end of a recording
COAST_BARS = 1.25  # of silence before the band is said to be coasting
STOP_BARS, STOP_SECONDS = 5, 8.0  # after both, in silence, the band stops at the bar line
FORGET_SECONDS = 4.0  # of silence, before the band has joined, after which listening starts afresh


JamEvent = BandEvent | Heard


class Jam:
    """Reads no clock: the caller says what time it is.

    Everything happens at a time that follows from the notes alone, so the events do not depend on how
    often `advance` is called. That is why a recording gives exactly what live play gave.
    """

    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.tracker = start_tracker(setup, counted_in(setup))
        self.drummer: Drummer | None = None
        self._gatherer = OnsetGatherer()
        self._count_in: deque[Hit] = deque()
        self._now = self._last_heard = -math.inf
        self._origin = 0  # the position at which the tracker began to listen
        if counted := self.tracker.timeline:
            self.drummer = Drummer(setup.loop, setup.meter, counted, 0)
            self._count_in.extend(count_in(setup.meter, counted))
            self._last_heard = counted.time

    @property
    def next_time(self) -> float:
        """When `advance` will next have something to do, unless a note comes first."""
        return min(self._gatherer.closes, self._next_event_time - LOOKAHEAD)

    def hear(self, event: Note | Release) -> list[JamEvent]:
        """Advance to the start or end of a note, and take it in."""
        events = self.advance(event.time)
        self._gatherer.add(event)
        return events

    def advance(self, now: float) -> list[JamEvent]:
        """All that is settled by `now`. The band's events lie up to LOOKAHEAD after it."""
        events: list[JamEvent] = []
        while (time := self.next_time) <= now:
            if time == self._gatherer.closes:
                events.append(self._read(self._gatherer.close(), max(time, self._now)))
            elif self._count_in:
                events.append(self._count_in.popleft())
            elif self.drummer:
                events += self._play(self.drummer, time)
        self._now = max(self._now, now)
        return events

    def finish(self, end: float) -> list[JamEvent]:
        """All that is left if the jam stops at `end`: the last onset is read, but nothing sounds later."""
        events = self.advance(end + CHORD_WINDOW)
        return [event for event in events if isinstance(event, Heard) or event.time <= end]

    def lock_at(self, now: float) -> Lock:
        belief = self.tracker.timeline
        if not (self.drummer and belief):
            return Lock.LISTENING
        return Lock.COASTING if self._silent_bars(self.drummer, now) > COAST_BARS else belief.lock

    @property
    def _next_event_time(self) -> float:
        if self._count_in:
            return self._count_in[0].time
        return self.drummer.next_time if self.drummer else math.inf

    def _silent_bars(self, drummer: Drummer, now: float) -> float:
        return (now - self._last_heard) / drummer.pulse.period / self.setup.meter.beats

    def _read(self, onset: Onset, now: float) -> Heard:
        if not self.drummer and self.tracker.timeline and onset.time - self._last_heard > FORGET_SECONDS:
            self._listen_afresh()
        self._last_heard = max(self._last_heard, onset.time)
        reading = self.tracker.hear(onset)
        assert self.tracker.timeline
        belief = replace(self.tracker.timeline, position=self.tracker.timeline.position + self._origin)
        position = reading.position + self._origin
        if self.drummer:
            if abs(reading.position - round(reading.position)) < 0.2:
                self.drummer.pulse.mark(onset.time)
            self.drummer.pulse.follow(belief, now + LOOKAHEAD)
            # The tracker may lose count of the bars, but the band's count is the one on screen.
            bars = self.setup.meter.bars_between(belief.position, self.drummer.pulse.position_at(belief.time))
            position += bars * self.setup.meter.beats
        elif belief.lock is not Lock.LISTENING:
            self._join(belief, now + LOOKAHEAD)
        return Heard(onset, replace(reading, position=position))

    def _join(self, belief: Timeline, time: float) -> None:
        position = max(math.ceil(belief.position_at(time)), self._origin)
        self.drummer = Drummer(self.setup.loop, self.setup.meter, belief, position)

    def _play(self, drummer: Drummer, now: float) -> list[BandEvent]:
        gone = self._silent_bars(drummer, now) > STOP_BARS and now - self._last_heard > STOP_SECONDS
        if not (gone and drummer.at_bar_line):
            return [drummer.play(self.lock_at(now))]
        # When the player comes back, it is at the top of a new chorus.
        unit = self.setup.meter.beats * (CHORUS_BARS if self.setup.key else 1)
        self._origin = math.ceil((drummer.pulse.beat + 1) / unit) * unit
        self.drummer = None
        self._listen_afresh()
        return []

    def _listen_afresh(self) -> None:
        self.tracker = start_tracker(self.setup, None)


def end_of(take: Take) -> float:
    """When a jam over this recording stops."""
    return take.played[-1].time + TAIL if take.end is None else take.end


def run_through(take: Take, setup: Setup) -> Iterator[JamEvent]:
    """The jam that a recording gives, on a virtual clock."""
    jam = Jam(setup)
    for event in take.played:
        if isinstance(event, Note | Release):
            yield from jam.hear(event)
    yield from jam.finish(end_of(take))

"""The jam: notes in, band out. Live play, `track` and the tests all run this one object."""

import math
from collections import deque
from collections.abc import Iterable, Iterator
from dataclasses import replace

from tempotui.band.band import Band
from tempotui.band.drummer import count_in
from tempotui.band.timing.steering import OCTAVES, CountOff
from tempotui.jam.offset_tracker import Bearings
from tempotui.jam.silence import Rest
from tempotui.music.band_events import LOOKAHEAD, BandEvent, ClockEvent, Hit, Locate
from tempotui.music.choices.controls import BEAT_MOVERS, Action, Cue
from tempotui.music.choices.setup import Setup, Turn
from tempotui.music.notes import Note, Onset, Release
from tempotui.music.readings import Heard, Reading
from tempotui.music.take import JamInput, Take, end_of, inputs_of
from tempotui.music.timeline import Lock, Timeline
from tempotui.tracking.onsets import CHORD_WINDOW, OnsetGatherer
from tempotui.tracking.trackers import counted_in

JamEvent = BandEvent | ClockEvent | Heard


class Jam:
    """Reads no clock: the caller says what time it is.

    Everything happens at a time that follows from its input alone, so the events do not depend on how
    often `advance` is called. That is why a recording gives exactly what live play gave.
    """

    def __init__(self, setup: Setup, clock: bool = False) -> None:
        """With `clock`, the band gives MIDI clock too."""
        self.setup, self._clock = setup, clock
        self.band: Band | None = None
        self.count_off = CountOff(setup.meter)
        self.ended = False  # the band has played its ending, and waits for the player to finish too
        self._gatherer, self._rest = OnsetGatherer(), Rest()
        self._waiting: deque[Hit | Locate] = deque()  # a count-in, or the end of the clock
        self._settled = -math.inf  # the band's events are decided up to here
        self._top, self._chorus = 0, 1  # the bar, from 0, at which the band will come in, and its chorus
        self._octave_chosen = False  # by the player, with half or double time
        self.bearings = Bearings(setup, counted := counted_in(setup), 0)
        if counted:
            self._join(counted, 0)
            self._waiting.extend(count_in(setup.meter, counted, setup.count_in_bars))
            self._rest.began = counted.time

    @property
    def next_time(self) -> float:
        """When `advance` will next have something to do, unless some input comes first."""
        due = self._waiting[0].time if self._waiting else self.band.next_time if self.band else math.inf
        return min(self._gatherer.closes, due - self._lookahead)

    def keep_clock(self, clock: bool) -> None:
        """Start or stop the MIDI clock, from the next beat."""
        self._clock = clock
        if self.band:
            self.band.clock = clock

    def hear(self, event: JamInput) -> list[JamEvent]:
        """Advance to something that the musician did, and take it in."""
        events = self.advance(event.time)
        match event:
            case Note() | Release():
                self._gatherer.add(event)
            case Cue():
                self._obey(event)
            case Turn():
                self._change(event.setup)
        return events

    def advance(self, now: float) -> list[JamEvent]:
        """All that is settled by `now`. The band's events lie up to LOOKAHEAD and the latency after it."""
        events: list[JamEvent | None] = []
        while (time := self.next_time) <= now:
            self._pass(time)
            if time == self._gatherer.closes:
                events.append(self._read(self._gatherer.close()))
            elif self._waiting:
                events.append(self._waiting.popleft())
            elif self.band:
                events.append(self._play(self.band, time))
        self._pass(now)
        return [event for event in events if event]

    def finish(self, end: float) -> list[JamEvent]:
        """All that is left if the jam stops at `end`: the last onset is read, but nothing sounds later."""
        events = self.advance(end + CHORD_WINDOW)
        return [event for event in events if isinstance(event, Heard) or event.time <= end]

    def lock_at(self, now: float) -> Lock:
        if not self.band:
            return Lock.LISTENING
        return Lock.COASTING if self._rest.is_coasting(now, self.band.bar_seconds) else self.bearings.lock

    @property
    def _lookahead(self) -> float:
        return LOOKAHEAD + self.setup.latency

    def _pass(self, time: float) -> None:
        self._settled = max(self._settled, time + self._lookahead)

    def _read(self, onset: Onset) -> Heard:
        if self.bearings.belief and not (self.band or self.setup.drill) and self._rest.is_a_break(onset.time):
            self.bearings, self.ended = Bearings(self.setup, None, self._top), False
        self._rest.began = max(self._rest.began, onset.time)
        reading, belief = self.bearings.hear(onset, self.band is not None), self.bearings.belief
        assert belief
        if self.band:
            return self._follow(self.band, onset, reading, belief)
        if self.setup.counts_off and not self.ended:
            self._count(onset.time)
        elif belief.lock is not Lock.LISTENING and not self.ended:
            first = math.ceil(belief.position_at(self._settled))
            self._join(belief, max(first, self._top * self.setup.meter.beats))
        return Heard(onset, reading)

    def _follow(self, band: Band, onset: Onset, reading: Reading, belief: Timeline) -> Heard:
        pulse, meter = band.pulse, self.setup.meter
        # The tracker may lose count of the bars, but the band's count is the one on screen.
        if bars := meter.bars_between(belief.position, pulse.position_at(belief.time)):
            reading = replace(reading, position=reading.position + bars * meter.beats)
        heard = Heard(onset, reading)
        if self._octave_chosen and not pulse.course and self.bearings.is_an_octave_from(pulse.period):
            self.bearings.restart_tracker(band.given())
            return heard
        pulse.guard.hear(onset.time)
        pulse.follow(belief, self._settled, self.bearings.other_bars)
        band.groove.hear(heard, belief)
        return heard

    def _play(self, band: Band, now: float) -> JamEvent | None:
        if band.is_deciding:
            sync = self.bearings.judge(band.pulse)
            if not self._rest.is_coasting(now, band.bar_seconds):
                band.pulse.keep_time(sync, self._settled)
        if not (band.at_bar_line and (band.arranger.last_bar or self._is_deserted(band, now))):
            return band.play(self.lock_at(now))
        self.ended = band.arranger.last_bar
        self._leave(band, band.next_time)
        # After an ending the tracker is kept, and with it the wait for a silence.
        if not self.ended:
            self.bearings = Bearings(self.setup, None, self._top)
        return None

    def _is_deserted(self, band: Band, now: float) -> bool:
        """A steady band plays on, and so does a drill."""
        return bool(band.pulse.feel) and not self.setup.drill and self._rest.is_final(now, band.bar_seconds)

    def _join(self, belief: Timeline, position: int) -> None:
        self.band = Band(self.setup, belief, position, self._top, self._chorus, self._clock)
        self.ended = self._octave_chosen = False
        if self.bearings.has_sync:
            self.band.pulse.hold_tempo(persuaded=self.band.guessed)

    def _leave(self, band: Band, time: float) -> None:
        """When the band comes back, it is at the top of a new chorus."""
        self._top, self._chorus = band.arranger.next_top()
        self.band, self._waiting = None, deque([Locate(time, None)] if self._clock else [])

    def _count(self, time: float) -> None:
        if counted := self.count_off.tap(time):
            if self.band:
                self._leave(self.band, self._settled)
            counted = replace(counted, position=self._top * self.setup.meter.beats)
            self.bearings, self._rest.began = Bearings(self.setup, counted, self._top), counted.time
            self._join(counted, round(counted.position))

    def _obey(self, cue: Cue) -> None:
        if self.setup.drill and cue.action in BEAT_MOVERS:
            return
        if cue.action is Action.COUNT_OFF:
            self._count(cue.time)
        elif band := self.band:
            # After a nudge the player is the same player, so what is known of them is kept.
            if band.steer(cue, self._settled) and cue.action in (*OCTAVES, Action.ONE):
                self._octave_chosen |= cue.action in OCTAVES
                self._listen_on(band)
            band.obey(cue.action)

    def _change(self, setup: Setup) -> None:
        self.setup = setup
        if self.band:
            self.band.change(setup)
        if self.bearings.takes_up(setup):
            return
        if self.band:
            self._listen_on(self.band)
        elif not self.ended:
            self.bearings = Bearings(setup, None, self._top)

    def _listen_on(self, band: Band) -> None:
        """Start afresh from the band's next beat, no surer than before."""
        given = replace(band.given(), lock=self.bearings.lock, confidence=self.bearings.confidence)
        self.bearings = Bearings(self.setup, given, self._top)


def run_through(take: Take, setup: Setup, turns: Iterable[Turn] = ()) -> Iterator[JamEvent]:
    """The jam that a recording gives, on a virtual clock."""
    jam = Jam(setup)
    for event in inputs_of(take, turns):
        yield from jam.hear(event)
    yield from jam.finish(end_of(take))

"""Plays the arrangement along the band's pulse."""

import math
from collections import deque
from collections.abc import Iterator
from dataclasses import replace
from operator import itemgetter

from tempotui.band.arranger import Arranger
from tempotui.band.groove import Groove
from tempotui.band.timing.pulse import Pulse, Target, response_for
from tempotui.band.timing.steering import nudged
from tempotui.band.timing.timekeeper import DECIDES_AT
from tempotui.music.band_events import STROKE_LENGTH, TICKS_PER_QUARTER, Beat, Hit, Locate, Tick
from tempotui.music.choices.parts import CHANNELS, PROGRAMS, Part, PartStroke
from tempotui.music.choices.setup import Setup
from tempotui.music.timeline import Lock, Sync, Timeline

RECOUNT_BARS = 48  # after these, half or double time is a change of feel, and no longer puts a guess right

# A place in the beat, and what happens there. Sync stands for the settling of the next beat.
_Due = tuple[float, PartStroke | type[Tick] | type[Locate] | type[Sync]]


class Band:
    """Comes in on the beat at `position`, and gives out its events one at a time."""

    def __init__(
        self,
        setup: Setup,
        belief: Timeline,
        position: int,
        top: int = 0,
        chorus: int = 1,
        clock: bool = False,
    ) -> None:
        """The band's first `chorus` begins at the bar `top`. With `clock`, it gives MIDI clock too."""
        self.groove = Groove()
        self.arranger = Arranger(setup, self.groove, position, top, chorus)
        self.leader = self.arranger.leader
        self.pulse = Pulse(belief, position, setup.song.meter, None)
        self.clock = clock
        self.held = False  # to its tempo, whatever the player does
        self._setup = setup
        self._ticks_per_beat = round(TICKS_PER_QUARTER * setup.song.meter.quarters_per_beat)
        self._left: deque[_Due] = deque(list(self._clock_events())[-1:])  # of the beat in progress
        self.change(setup)
        self.guessed = belief.confidence < 1  # its tempo, which no count-in gave

    @property
    def next_time(self) -> float:
        return self.pulse.time_of(self.pulse.beat + (self._left[0][0] if self._left else 1))

    @property
    def at_bar_line(self) -> bool:
        """Whether the next event begins a bar."""
        return not self._left and (self.pulse.beat + 1) % self._setup.song.meter.beats == 0

    @property
    def is_deciding(self) -> bool:
        """Whether the next event is the settling of the next beat, for which the pulse should have a Sync."""
        return bool(self._left) and self._left[0][1] is Sync

    @property
    def bar_seconds(self) -> float:
        return self.pulse.period * self._setup.song.meter.beats

    def change(self, setup: Setup) -> None:
        """The mix and the following change at once, and the music at the next bar."""
        self._setup = setup
        self._gains = {part: setup.band.mix.gain(part) for part in Part}
        self.arranger.change(setup)
        self.pulse.response = None if self.held else response_for(setup)

    def change_octave(self, speed: float, settled: float) -> bool:
        """Go to half or double time from the next bar that is after `settled`. False if it cannot."""
        if target := nudged(self.pulse, settled, speed, unit=self._setup.song.meter.beats):
            self.pulse.steer(self._recount(target), settled)
        return target is not None

    def toggle_hold(self) -> None:
        """Hold the tempo whatever the player does, or let it go."""
        self.held = not self.held
        self.change(self._setup)
        self.pulse.set_period(self.pulse.period)

    def given(self) -> Timeline:
        """The next beat that a tracker could go on from."""
        return self.pulse.target.given if self.pulse.target else self.pulse.ahead(self.pulse.beat + 1)

    def play(self, lock: Lock) -> Beat | Hit | Tick | Locate | None:
        """The event at `next_time`. None for a note that is muted, and for the settling of a beat."""
        time = self.next_time
        if not self._left:
            return self._next_beat(time, lock)
        _, what = self._left.popleft()
        if isinstance(what, PartStroke):
            return self._hit(time, what)
        if what is Sync:
            return None
        if what is Tick:
            return Tick(time)
        return Locate(time, (self.pulse.beat + 1) * self._ticks_per_beat if self.clock else None)

    def _recount(self, target: Target) -> Target:
        """Put the chart right for a change to half or double time, and return the target that goes with that.

        A band that guessed the wrong one of two tempi has gone through the chart at that speed too.
        """
        beats = self._setup.song.meter.beats
        period = target.given.period
        gone = self.leader.bars_gone(target.beat // beats)
        if self.guessed and self.leader.place and gone <= RECOUNT_BARS:
            speed = 2.0 ** round(math.log2(self.pulse.period / period))
            if gone * speed % 1:  # that bar line is in the middle of one of the player's bars
                beat = target.beat + beats
                target = Target(beat, replace(self.pulse.ahead(beat), period=period))
            self.leader.recount(target.beat // beats, speed)
        return target

    def _next_beat(self, time: float, lock: Lock) -> Beat:
        pulse = self.pulse
        arranger = self.arranger
        meter = self._setup.song.meter
        drill = self._setup.band.drill
        tempo = self._setup.song.tempo
        if drill and drill.changes_tempo and tempo:
            pulse.set_period(60 / drill.bpm_in(meter.bar_and_beat(pulse.beat + 1)[0], tempo))
        pulse.next_beat()
        bar, beat = meter.bar_and_beat(pulse.beat)
        if beat == 1:
            self._ticks_per_beat = round(TICKS_PER_QUARTER * meter.quarters_per_beat)
        played = arranger.beat(pulse.beat)
        if drill:
            played = drill.band_plays(played, bar, beat, meter)
        notes = ((written.stroke.position, written) for written in played)
        self._left.extend(sorted([*self._clock_events(), *notes, (DECIDES_AT, Sync)], key=itemgetter(0)))
        chorus = self.leader.place.chorus if self.leader.place else None
        return Beat(time, bar, beat, 60 / pulse.period, lock is Lock.LOCKED, chorus, arranger.chord)

    def _clock_events(self) -> Iterator[_Due]:
        if self.clock:
            yield from ((tick / self._ticks_per_beat, Tick) for tick in range(self._ticks_per_beat))
            yield 1 - 0.5 / self._ticks_per_beat, Locate

    def _hit(self, time: float, written: PartStroke) -> Hit | None:
        part, stroke, _ = written
        if not (gain := self._gains[part]):
            return None
        if not (written.is_click or (part is Part.DRUMS and self.arranger.clicks)):
            gain *= self.groove.gain
        length = round(stroke.beats * self.pulse.period, 3) or STROKE_LENGTH
        velocity = max(1, min(127, round(stroke.velocity * gain)))
        is_unusual = part is Part.KEYS and self.arranger.keys != PROGRAMS[CHANNELS[part]]
        program = self.arranger.keys.value if is_unusual else None
        return Hit(time, stroke.pitch, velocity, channel=CHANNELS[part], length=length, program=program)

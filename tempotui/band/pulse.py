"""The band's own beat, which moves towards the tracker's belief as a drummer would."""

import math
from dataclasses import dataclass
from typing import NamedTuple

from tempotui.band.lean import ASTRAY, Lean
from tempotui.music.bounds import within
from tempotui.music.controls import Follow
from tempotui.music.meter import Meter
from tempotui.music.timeline import Timeline

OTHER_TEMPO = 0.13  # in log period: a belief further off than this is a new tempo, not a drift
RUSH = 0.18  # the most by which a beat may differ from the one before, on the way to a new tempo
CATCH_UP = 0.11  # the most by which a beat is stretched or squeezed to get back in phase
BEND = 0.25  # the most by which the pace may differ from the tempo within a beat
TRUSTED = 0.45  # the confidence below which the band begins to hold its own tempo
REBAR_CONFIDENCE, REBAR_BEATS = 0.9, 4  # how firmly and how long the tracker must want another bar line


@dataclass(frozen=True)
class Feel:
    """How closely the band follows."""

    pull: float  # the share of a gap in phase that the next beat closes
    give: float  # the most by which a beat may differ from the one before, as a share of it
    leans: bool  # against a runaway


# A click should land on the player's notes, but a drummer who did so would sound drunk.
DRUMMER = Feel(pull=0.85, give=0.08, leans=True)
CLICK = Feel(pull=1.0, give=0.09, leans=True)
CLOSE = Feel(pull=1.0, give=0.12, leans=False)


def feel_for(follow: Follow, click: bool) -> Feel | None:
    """None is a metronome."""
    return {Follow.STEADY: None, Follow.SUPPORTIVE: CLICK if click else DRUMMER, Follow.CLOSE: CLOSE}[follow]


class Course(NamedTuple):
    """The beat that the band now counts as `beat` is to be `given`: its time, its position and its tempo."""

    beat: int
    given: Timeline


class Pulse:
    """A path through time and score that is unbroken in time and only goes forward.

    It is planned one beat at a time. Each new belief bends what is left of the current beat, within limits,
    so hits placed along it cannot double, drop out or bunch.
    """

    def __init__(self, belief: Timeline, position: int, meter: Meter, feel: Feel | None) -> None:
        """Come in on the beat at `position`."""
        self.feel = feel
        self.period = belief.period  # the band's idea of the tempo
        self.beat = position - 1  # the position of the beat in progress
        self.course: Course | None = None  # the player's order, which no belief overrules
        self._meter, self._belief = meter, belief
        self._began = belief.time_of(self.beat)
        self._last_length = belief.period  # of the beat before, as played
        self._line = Timeline(self._began, self.beat, belief.period)
        self._lean = Lean(belief.period)
        self._marked: list[float] = []  # when the player has lately played on or near a beat
        self._disagreed = 0  # beats for which the tracker has had the bar line elsewhere

    def time_of(self, position: float) -> float:
        """When a position in what is left of this beat will come."""
        return self._line.time_of(position)

    def position_at(self, time: float) -> float:
        return self._line.position_at(time)

    def ahead(self, beat: int) -> Timeline:
        """A beat to come, if nothing changes."""
        time = self.time_of(self.beat + 1) + (beat - self.beat - 1) * self.period
        return Timeline.certain(time, beat, self.period)

    def mark(self, time: float) -> None:
        """The player has played on a beat, or near one."""
        self._marked.append(time)

    def follow(self, belief: Timeline, time: float) -> None:
        """Take up a new belief, leaving everything before `time` as it is."""
        self._belief = belief
        if time > self._began:
            self._plan(time)

    def steer(self, course: Course, time: float) -> None:
        """Make straight for a beat that the player has given, from `time` on."""
        self.course, self._belief = course, course.given
        position = self.position_at(time)
        if course.beat - position > 1e-6 and course.given.time > time:
            self._line = Timeline(time, position, (course.given.time - time) / (course.beat - position))

    def next_beat(self) -> None:
        """Cross into the next beat. Call it when that beat's time has come."""
        time = self.time_of(self.beat + 1)
        late = min((marked - self._began for marked in self._marked), key=abs, default=math.inf)
        self._marked = [marked for marked in self._marked if marked > time - ASTRAY]
        self._last_length, self._began = time - self._began, time
        self.beat += 1
        if self.course:
            if self.beat < self.course.beat:
                return
            given, self.course = self.course.given, None
            self.beat, self.period, self._last_length = round(given.position), given.period, given.period
            self._lean.start_over(self.period)
        elif self.feel:
            self._find_bar_line()
            self.period *= 1 + within((self._belief.period / self.period) ** self._trust - 1, RUSH)
            self._lean.hear(late if abs(late) < ASTRAY else None, self._last_length, self.period)
        else:
            self._lean.start_over(self.period)
        self._line = Timeline(time, self.beat, self.period)
        self._plan(time)

    @property
    def _trust(self) -> float:
        """From 0 to 1. In doubt, the band holds its tempo."""
        return min(1.0, self._belief.confidence / TRUSTED) ** 2

    def _plan(self, time: float) -> None:
        """Choose when the next beat falls, and make for it."""
        if self.course or not self.feel:
            return
        belief, length = self._belief, self.period
        if _near(belief.period, self.period):
            due = self._began + self.period
            gap = belief.time_of(round(belief.position_at(due))) + self.feel.leans * self._lean.seconds - due
            length += within(self.feel.pull * self._trust * gap, CATCH_UP * self.period)
        give = self.feel.give if _near(self.period, self._last_length) else RUSH
        length = self._last_length * (1 + within(length / self._last_length - 1, give))

        position = self.position_at(time)
        if (left := self.beat + 1 - position) > 1e-6:
            pace = (self._began + length - time) / left
            self._line = Timeline(time, position, self.period * (1 + within(pace / self.period - 1, BEND)))

    def _find_bar_line(self) -> None:
        """Cut a bar short when the tracker has insisted for long enough that the next one begins here."""
        belief, beats = self._belief, self._meter.beats
        exact = belief.position_at(self._began)
        believed = round(exact)
        sure = belief.bar_confidence >= REBAR_CONFIDENCE and abs(exact - believed) < 0.25
        self._disagreed = self._disagreed + 1 if sure and (believed - self.beat) % beats else 0
        if self._disagreed >= REBAR_BEATS and believed % beats == 0:
            self.beat += -self.beat % beats
            self._disagreed = 0


def _near(period: float, other: float) -> bool:
    return abs(math.log(period / other)) < OTHER_TEMPO

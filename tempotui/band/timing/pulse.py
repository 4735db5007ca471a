"""The band's own beat, which moves towards the player's as a drummer's would."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from tempotui.band.timing import timekeeper
from tempotui.band.timing.tempo_guard import TempoGuard
from tempotui.band.timing.timekeeper import Gains, Timekeeper, keep_time
from tempotui.maths import clamp_size
from tempotui.music.choices.options import Follow
from tempotui.music.choices.setup import Setup
from tempotui.music.meter import Meter
from tempotui.music.timeline import Sync, Timeline, playable_period

OTHER_TEMPO = 0.13  # in log period: a belief further off than this is a new tempo, not a drift
RUSH = 0.18  # the most by which a beat may differ from the one before, on the way to a new tempo
ADRIFT = 0.3  # beats from the player, beyond which it is in as much of a hurry
TRUSTED = 0.45  # the confidence below which the band begins to hold its own tempo
REBAR_CONFIDENCE, REBAR_BEATS = 0.9, 4  # how firmly and how long the tracker must want another bar line


@dataclass(frozen=True)
class Response:
    """How closely the band follows."""

    gains: Gains  # while it keeps its own time
    reach: float  # the factor by which it may leave the tempo that it was given
    # The rest is for when it goes by the tracker's belief.
    pull: float = 0.85  # the share of a gap in phase that the next beat closes
    give: float = 0.08  # the most by which a beat may differ from the one before, as a share of it
    catch_up: float = 0.11  # the most by which a beat is stretched or squeezed to close a small gap
    bend: float = 0.25  # the most by which the pace may differ from the tempo within a beat


DRUMMER = Response(timekeeper.SUPPORTIVE, reach=1.2)
CLICK = replace(DRUMMER, pull=1.0, give=0.09)
CLOSE = Response(timekeeper.CLOSE, reach=1.6, pull=1.0, give=0.3, catch_up=0.3, bend=0.5)


def response_for(setup: Setup) -> Response | None:
    """How closely the band follows with this setup, or None if it is a metronome."""
    if setup.following.way is Follow.STEADY:
        return None
    # A click should land on the player's notes, but a drummer who did so would sound drunk.
    response = CLOSE if setup.following.is_close else CLICK if setup.band.loop.is_click else DRUMMER
    if setup.following.is_audible:
        return response
    # Nobody can run away with a band that they do not hear.
    gains = timekeeper.UNHEARD if response is DRUMMER else timekeeper.CLOSE
    return replace(response, gains=gains, reach=math.inf)


class Target(NamedTuple):
    """The beat that the band now counts as `beat` is to be `given`: its time, its position and its tempo."""

    beat: int
    given: Timeline


class Pulse:
    """A path through time and score that is unbroken in time and only goes forward.

    It is planned one beat at a time, and only what is left of the current beat is ever bent, within limits.
    So hits placed along it cannot double, drop out or bunch. It goes by a `Sync` for as long as it is given
    one in each beat, and otherwise by the tracker's belief.
    """

    def __init__(self, belief: Timeline, position: int, meter: Meter, response: Response | None) -> None:
        """Come in on the beat at `position`."""
        self.response = response
        self.period = belief.period  # the band's idea of the tempo
        self.beat = position - 1  # the position of the beat in progress
        self.began = belief.time_of(self.beat)  # its time
        self.target: Target | None = None  # the player's order, which no belief overrules
        self.guard = TempoGuard(belief.period)
        self._meter = meter
        self._belief = belief
        self._other_bars: Sequence[float] = ()
        self._last_length = belief.period  # of the beat before, as played
        self._line = Timeline(self.began, self.beat, belief.period)
        self._keeper: Timekeeper | None = None  # None while it goes by the tracker
        self._kept = False  # whether the keeper has settled the beat in progress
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

    def follow(self, belief: Timeline, time: float, other_bars: Sequence[float] = ()) -> None:
        """Take up a new belief, leaving everything before `time` as it is.

        `other_bars` are the shares of belief that have its beat, but count 1, 2, … beats further.
        """
        self._belief = belief
        self._other_bars = other_bars
        if time > self.began and not self._keeper:
            self._plan(time)

    def hold_tempo(self, led: bool) -> None:
        """Keep its own time from here on, with this tempo for home. If `led`, that is easily moved."""
        tempo = math.log(self.period)
        self._keeper = Timekeeper(tempo, tempo, float(led))

    def keep_time(self, sync: Sync | None, time: float) -> None:
        """Settle the next beat, from `time` on. With no `sync`, go by the tracker."""
        if self.target or not self.response:
            return
        if not sync:
            self._keeper = None
            self._plan(time)
            return
        if not self._keeper:
            self.hold_tempo(led=True)
        assert self._keeper
        self._keeper, stretch = keep_time(self._keeper, sync, self.response.gains)
        self._bend(self.period * (1 + stretch), time, self.response)
        self._kept = True

    def steer(self, target: Target, time: float) -> None:
        """Make straight for a beat that the player has given, from `time` on."""
        self.target = target
        self._belief = target.given
        self._other_bars = ()
        position = self.position_at(time)
        if target.beat - position > 1e-6 and target.given.time > time:
            self._line = Timeline(time, position, (target.given.time - time) / (target.beat - position))

    def next_beat(self) -> None:
        """Cross into the next beat. Call it when that beat's time has come."""
        time = self.time_of(self.beat + 1)
        self._last_length = time - self.began
        self.began = time
        self.beat += 1
        if self.target:
            if self.beat < self.target.beat:
                return
            given = self.target.given
            self.target = None
            self.beat = round(given.position)
            self._last_length = given.period
            self.set_period(given.period)
        elif self.response:
            self._find_bar_line()
            self._change_tempo(self.response)
        # A beat that was stretched is likely to be followed by another, so less is left to bend at its end.
        self._line = Timeline(time, self.beat, self._last_length if self._kept else self.period)
        self._kept = False
        if not self._keeper:
            self._plan(time)

    def set_period(self, period: float) -> None:
        """A tempo that the musician has asked for."""
        self.period = self.guard.given = period
        self._kept = False
        if self._keeper:
            self.hold_tempo(led=False)

    def _change_tempo(self, response: Response) -> None:
        self.guard.reconsider(self._belief.period, self.period, response.reach)
        if self._keeper:
            wanted = math.exp(self._keeper.tempo)
        else:
            wanted = self.period * (
                1 + clamp_size((self._belief.period / self.period) ** self._trust - 1, RUSH)
            )
        self.period = playable_period(self._allowed(wanted, response))
        if self._keeper and self.period != wanted:
            self._keeper = self._keeper._replace(tempo=math.log(self.period))

    def _allowed(self, period: float, response: Response) -> float:
        """The nearest period within the guard's limits.

        A band that is outside them may stay, but go no further.
        """
        limited = self.guard.limit(period, response.reach)
        return sorted((period, limited, self.period))[1]

    @property
    def _trust(self) -> float:
        """How far to go by the tracker, from 0 to 1. In doubt, the band holds its tempo."""
        return min(1.0, self._belief.confidence / TRUSTED) ** 2

    def _plan(self, time: float) -> None:
        """Choose when the next beat falls, and make for it."""
        if self.target or not self.response:
            return
        belief = self._belief
        response = self.response
        length = self.period
        gap = 0.0
        if _near(belief.period, self.period, response):
            due = self.began + self.period
            gap = self._trust * (belief.time_of(self._aim(belief.position_at(due))) - due)
            length += clamp_size(response.pull * gap, max(response.catch_up * self.period, abs(gap) / 2))
        calm = _near(self.period, self._last_length, response) and abs(gap) < ADRIFT * self.period
        give = response.give if calm else max(RUSH, response.give)
        self._bend(self._last_length * (1 + clamp_size(length / self._last_length - 1, give)), time, response)

    def _aim(self, position: float) -> int:
        """The tracker's beat to make for: the nearest, unless one almost as near keeps the count."""
        beats = self._meter.beats
        counted = self.beat + 1 + beats * self._meter.bars_between(self.beat + 1, position)
        keeps = abs(counted - position) < 0.75 and self._belief.bar_confidence >= REBAR_CONFIDENCE
        return counted if keeps else round(position)

    def _bend(self, length: float, time: float, response: Response) -> None:
        """Make for the end of a beat of this length."""
        position = self.position_at(time)
        if (left := self.beat + 1 - position) > 1e-6:
            pace = (self.began + self._allowed(length, response) - time) / left
            self._line = Timeline(
                time, position, self.period * (1 + clamp_size(pace / self.period - 1, response.bend))
            )

    def _find_bar_line(self) -> None:
        """Cut a bar short when the tracker has insisted for long enough that the next one begins here."""
        belief = self._belief
        beats = self._meter.beats
        exact = belief.position_at(self.began)
        believed = round(exact)
        further = (self.beat - believed) % beats
        # It need not know which bar line is right: a backbeat rules out two of the four, and no more.
        shares = (belief.bar_confidence, *self._other_bars)
        wrong = further and sum(shares) - sum(shares[further : further + 1]) >= REBAR_CONFIDENCE
        self._disagreed = self._disagreed + 1 if wrong and abs(exact - believed) < 0.25 else 0
        if self._disagreed >= REBAR_BEATS and believed % beats == 0:
            self.beat += -self.beat % beats
            self._disagreed = 0


def _near(period: float, other: float, response: Response) -> bool:
    return abs(math.log(period / other)) < max(OTHER_TEMPO, response.give)

"""What the band does."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum
from typing import NamedTuple

from tempotui.maths import clamp
from tempotui.music.drums import DRUM_CHANNEL

LOOKAHEAD = 0.010  # the seconds before it must leave for the output, at which each event is settled
STROKE_LENGTH = 0.04  # seconds
TICKS_PER_QUARTER = 24
SLOWEST_SLICE = 0.25  # times the speed at which it was played
FASTEST_SLICE = 4.0


class RoundOutcome(StrEnum):
    """What the band makes of a round of a drill."""

    PASSED = "passed"
    NEAR = "near"
    MISSED = "missed"
    SILENT = "silent"  # There was too little to judge.


@dataclass(frozen=True, slots=True)
class Beat:
    """A beat of the band's pulse. Bars and beats count from 1. With a key, it has a place in the chart."""

    time: float
    bar: int
    beat: int
    bpm: float
    locked: bool
    chorus: int | None = None
    chord: str | None = None
    chart_bar: int | None = None  # among the bars that go round; None in an intro or an ending
    leapt: bool | None = None  # whether the band came to that bar to join the player
    bar_beats: int | None = None  # if the chart gives its bar fewer than the meter has
    key: str | None = None  # of its chorus, if the song goes round the keys
    outcome: RoundOutcome | None = None  # of a drill's round, if one was judged at this beat

    def position(self, beats: int) -> int:
        """Beats since beat one of bar one, with so many `beats` in a bar."""
        return (self.bar - 1) * beats + self.beat - 1


def lacking_beats(band: Iterable[Beat], beats: int) -> list[int]:
    """The positions that the chart's short bars left out, in order, with so many `beats` in a whole bar."""
    short_bars = {beat.bar: beat.bar_beats for beat in band if beat.bar_beats}
    return sorted(at for bar, own in short_bars.items() for at in range((bar - 1) * beats + own, bar * beats))


@dataclass(frozen=True, slots=True)
class Hit:
    """A stroke on a General MIDI drum, or a note of the part that has this channel."""

    time: float
    pitch: int
    velocity: int
    lateness: float = 0.0  # seconds by which it reached the output too late
    channel: int = DRUM_CHANNEL
    length: float = STROKE_LENGTH  # seconds
    # The General MIDI instrument, from 0, if it is not the usual one of its channel.
    program: int | None = None
    level: float = 1.0  # that of its part in the mix, which changes its loudness and not its tone

    @property
    def is_drum(self) -> bool:
        return self.channel == DRUM_CHANNEL

    @property
    def midi_velocity(self) -> int:
        """The velocity for a synthesiser that is not ours, where it must carry the level too."""
        if self.level == 1:
            return self.velocity
        return max(1, min(127, round(self.velocity * self.level)))


@dataclass(frozen=True, slots=True)
class LoopSlice:
    """A piece of the player's own sound, from one attack to the next, which the looper plays back."""

    time: float
    played_at: float  # where it begins in the take's sound
    seconds: float  # as it was played
    speed: float = 1.0  # times that at which it was played
    semitones: int = 0  # by which it is transposed
    level: float = 1.0  # that of the looper in the mix

    @property
    def length(self) -> float:
        """The seconds for which it sounds."""
        return self.seconds / self.speed


BandSound = Hit | LoopSlice


def at_speed(sound: BandSound, time: float, speed: float) -> BandSound:
    """A note or a slice at another time, and so many times as fast. A drum's stroke is as long as ever."""
    if isinstance(sound, LoopSlice):
        allowed = clamp(sound.speed * speed, SLOWEST_SLICE, FASTEST_SLICE)
        return replace(sound, time=time, speed=round(allowed, 4))
    return replace(sound, time=time, length=sound.length if sound.is_drum else round(sound.length / speed, 6))


@dataclass(frozen=True, slots=True)
class Tick:
    """A pulse of MIDI clock."""

    time: float


@dataclass(frozen=True, slots=True)
class Locate:
    """Where in the song the next tick falls. It comes just before every beat."""

    time: float
    ticks: int | None  # since beat one of bar one; None when the band stops


@dataclass(frozen=True, slots=True)
class Wait:
    """A change of chord was due at this time, and the band waited so many seconds for the player."""

    time: float
    seconds: float
    chord: str


class Top(NamedTuple):
    """Where a chorus begins, or the intro that leads into it."""

    bar: int = 0  # from 0
    chorus: int = 1
    has_intro: bool = True  # if the song has one


BandEvent = Beat | BandSound
ClockEvent = Tick | Locate

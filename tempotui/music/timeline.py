"""What a tracker believes: the one value that passes from it to the band."""

from dataclasses import dataclass, replace
from enum import StrEnum

SLOWEST_BPM = 30.0
FASTEST_BPM = 320.0


class Lock(StrEnum):
    LISTENING = "listening"  # no beat found yet
    LOCKED = "locked"
    UNSURE = "unsure"  # readings disagree, or the notes fit none of them
    COASTING = "coasting"  # the player is resting


class Lead(StrEnum):
    """Where the player is taking the tempo."""

    FASTER = "faster"
    SLOWER = "slower"


@dataclass(frozen=True, slots=True)
class Timeline:
    """A straight line through time and score: `position` falls at `time`, and a beat lasts `period`."""

    time: float
    position: float
    period: float
    lock: Lock = Lock.LISTENING
    confidence: float = 0.0  # the share of belief that has the beat here
    bar_confidence: float = 0.0  # the share that has the bar line here too
    genre: str = ""  # the genre that is winning, when several compete

    @classmethod
    def certain(cls, time: float, position: float, period: float) -> "Timeline":
        """A beat that was given, as by a count-in, rather than found."""
        return cls(time, position, period, Lock.LOCKED, 1.0, 1.0)

    @property
    def bpm(self) -> float:
        return 60 / self.period

    def position_at(self, time: float) -> float:
        return self.position + (time - self.time) / self.period

    def time_of(self, position: float) -> float:
        return self.time + (position - self.position) * self.period

    def counted_on(self, beats: int) -> "Timeline":
        """The same beat, counted so many beats further."""
        return replace(self, position=self.position + beats)


@dataclass(frozen=True, slots=True)
class Sync:
    """How the player stands to the band, at one of its beats."""

    ahead: float  # beats
    faster: float  # in log tempo
    leading: float  # the chance that they are not simply going with the band
    ignoring: float  # the part of that in which they take no notice of it
    confidence: float  # the chance that they have a beat, and that the band is on it
    # The next two are 0 or 1. They are weights, since training cannot branch on them.
    played: float  # whether they have played anything since the beat before
    chords_or_drums: float = 0.0  # whether that is chords or drums, which are misread less often than a line
    slipped: int = 0  # whole beats that they have gained on the band, in a lead that has just ended


@dataclass(frozen=True, slots=True)
class Rival:
    """The strongest reading at another tempo."""

    bpm: float
    share: float


def whole_bpm(bpm: float) -> float:
    """The nearest whole tempo that the band can play."""
    return float(max(SLOWEST_BPM, min(FASTEST_BPM, round(bpm))))


def playable_period(period: float) -> float:
    """The nearest period that the band can play: a tracker that has lost the beat may run away."""
    return min(max(period, 60 / FASTEST_BPM), 60 / SLOWEST_BPM)

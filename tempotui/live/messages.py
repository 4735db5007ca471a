"""What passes between the screen and the engine. Commands go in, reports come out."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from tempotui.devices.wiring import Connections, Wiring
from tempotui.music.notes import Played
from tempotui.music.setup import Setup
from tempotui.music.take import Take
from tempotui.music.timeline import Heard, Lock, Rival

FRAMES_PER_BEAT = 4  # snapshots follow the beat, so that the lights are punctual and the screen cheap
HISTORY_POINTS, HISTORY_SECONDS = 120, 60.0


class Player(StrEnum):
    LIVE = "live"
    DEMO = "demo"
    REPLAY = "replay"


@dataclass(frozen=True)
class Start:
    """Begin a jam and its take, ending any that is under way."""

    setup: Setup
    player: Player = Player.LIVE
    recording: Take | None = None  # what a replay plays
    seconds: float | None = None  # after which it ends by itself


@dataclass(frozen=True)
class Stop:
    pass


@dataclass(frozen=True)
class Survey:
    """Ask for the Connections as they are now."""


# A Wiring is answered with Connections. A Played is a tap, timed on the shared clock.
Command = Start | Stop | Survey | Wiring | Played


@dataclass(frozen=True)
class Snapshot:
    """How a jam stands. Its onsets are reported one by one, as Heard."""

    lock: Lock = Lock.LISTENING
    bpm: float | None = None  # the band's; while it listens, the tracker's best guess
    position: float | None = None  # the band's, below 0 during a count-in; None while it listens
    confidence: float = 0.0
    rival: Rival | None = None
    tempo_history: tuple[float, ...] = ()  # BPM, evenly over at most the last minute
    recorded: float | None = None  # seconds since the first note; None if nothing is on disk


@dataclass(frozen=True)
class Ended:
    """A jam is over."""

    take: Path | None
    followed: bool = False  # by another, at once


@dataclass(frozen=True)
class Notice:
    """Something is wrong, but the band plays on."""

    text: str


@dataclass(frozen=True)
class Refused:
    """A Wiring named something that is not there."""

    text: str


@dataclass(frozen=True)
class Died:
    """The engine has gone."""

    text: str = "The engine stopped unexpectedly. What you had played is saved."


Report = Snapshot | Heard | Connections | Ended | Notice | Refused | Died

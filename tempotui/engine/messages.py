"""What passes between the screen and the engine. Commands go in, reports come out."""

from dataclasses import dataclass
from enum import StrEnum
from pathlib import Path

from tempotui.devices.wiring import Connections, Wiring
from tempotui.files.settings import Settings
from tempotui.music.band_events import BandEvent
from tempotui.music.choices.controls import ControlEvent, ProgramChange, Trigger
from tempotui.music.choices.drill import DrillStatus
from tempotui.music.choices.setup import Setup, SetupChange
from tempotui.music.choices.style import Arrangement
from tempotui.music.harmony.form import Form, Place
from tempotui.music.looper.loop_events import LooperStatus
from tempotui.music.notes import Played
from tempotui.music.readings import PlacedOnset, PlacedPitch
from tempotui.music.take import Take
from tempotui.music.timeline import Lead, Lock, Rival

FRAMES_PER_BEAT = 4  # snapshots follow the beat, so that the lights are punctual and the screen cheap
HISTORY_POINTS = 120
HISTORY_SECONDS = 60.0
METER_STEPS = 20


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
    changes: tuple[SetupChange, ...] = ()  # the recording's changes, looked up
    sound: Path | None = None  # the recording's own
    loop_sound: Path | None = None  # what the looper hears in a replay
    speed: float = 1.0  # at which those two are played, since the recording has been slowed


@dataclass(frozen=True)
class Stop:
    pass


@dataclass(frozen=True)
class ListDevices:
    """Ask for the Connections as they are now."""


@dataclass(frozen=True)
class Play:
    """Sound these notes and hits, timed from 0, ending any jam. It is answered with Playing."""

    events: tuple[Played | BandEvent, ...]
    loop: float | None = None  # seconds after which it comes round again, until Stop
    sound: Path | None = None  # a recording to play with them
    sound_from: float = 0.0  # seconds into it
    loop_sound: Path | None = None  # from which any slices of a loop are cut
    seconds: float | None = None  # after which it is over, if not when the last note ends
    speed: float = 1.0  # All the seconds here, and in the answers, are those at full speed.
    number: int = 0  # which the answers repeat, so that late ones to an earlier Play can be told


@dataclass(frozen=True)
class Calibrate:
    """Have the musician play along with clicks, ending any jam. It is answered with Calibrating."""


@dataclass(frozen=True)
class CheckSound:
    """Do a sound check, ending any jam. It is answered with each CheckStep, and then with SoundChecked."""

    patience: float = 15.0  # seconds for which it waits for the musician's note


@dataclass(frozen=True)
class CapturePedal:
    """Answer the next pad or pedal with PedalCaptured, and do nothing else with it."""

    listening: bool = True


@dataclass(frozen=True)
class StandBy:
    """Have a count-off start the next jam, whenever nothing is playing."""

    listening: bool = True


# A Setup changes the jam as it goes. A Played is a tap and a ControlEvent a key, both on the shared clock.
DispatcherCommand = (
    Start | Stop | Setup | Settings | Play | Calibrate | CheckSound | CapturePedal | StandBy | Played
    | ProgramChange | ControlEvent
)  # fmt: skip
Command = DispatcherCommand | ListDevices | Wiring  # the last two are answered with Connections


@dataclass(frozen=True)
class Snapshot:
    """How a jam stands. Its onsets are reported apart, each as a PlacedOnset."""

    lock: Lock = Lock.LISTENING
    bpm: float | None = None  # the band's; while it listens, the tracker's best guess
    position: float | None = None  # the band's, below 0 during a count-in; None while it listens
    confidence: float = 0.0
    rival: Rival | None = None
    lead: Lead | None = None  # that the band has noticed
    tempo_history: tuple[float, ...] = ()  # BPM, evenly over at most the last minute
    recorded: float | None = None  # seconds since the first note; None if nothing is on disk
    place: Place | None = None  # None with no key, and until the band comes in
    genre: str = ""  # the one that is winning, when several compete
    counted: int = 0  # taps so far of a count-off
    held: bool = False
    yielded_kit: bool = False  # the drummer has made way for the player
    ending: bool = False  # it has been asked for or, with the band out, played
    learning: bool = False  # the band is listening for the changes
    learnt: Form | None = None
    arrangement: Arrangement = Arrangement()  # noqa: RUF009 (it is a tuple)
    waiting: bool = False  # for the chord at the position and the place
    drill: DrillStatus | None = None  # if it is one that responds to the player
    looper: LooperStatus = LooperStatus()  # noqa: RUF009 (it is frozen)


@dataclass(frozen=True)
class Level:
    """What the microphone hears."""

    steps: int = 0  # of METER_STEPS, from -70 dB to full scale
    onset: bool = False  # a note has just been heard
    advice: str = ""
    channel: int = 0  # the one that is heard, counting from 1; 0 if there is only one
    pitch: float | None = None  # for the tuner: that of a note that rings while the band is silent


@dataclass(frozen=True)
class Ended:
    """A jam is over."""

    take: Path | None
    followed: bool = False  # at once, by another or by Died
    by_pedal: bool = False  # which may start another


@dataclass(frozen=True)
class Playing:
    time: float | None  # seconds into what Play gave; None when it is over
    number: int = 0


@dataclass(frozen=True)
class Calibrating:
    done: float  # from 0 to 1
    latency_ms: int | None = None  # at the end, this or the reason why there is none
    failure: str = ""


class CheckStep(StrEnum):
    BAND = "band"  # which is playing
    WAITING = "waiting"  # for the musician's note
    LISTENING = "listening"  # to that note


class Loudness(StrEnum):
    UNHEARD = "unheard"
    FAINT = "faint"
    GOOD = "good"
    CLIPPED = "clipped"


@dataclass(frozen=True)
class SoundChecked:
    """What a sound check found."""

    loudness: Loudness = Loudness.UNHEARD  # the musician's
    pitch: float | None = None  # of their note, exactly
    is_held: bool = False  # that note kept its level
    latency_ms: int | None = None  # as the settings keep it; None if the microphone did not hear the band
    band_is_too_loud: bool = False
    is_ducked: bool = False  # the system turned the band's ringing chord down
    is_gated: bool = False  # it put digital silence in place of quiet sound
    telephone_limit: int | None = None  # hertz, above which nothing was heard
    strings: tuple[
        float, ...
    ] = ()  # the exact pitches of their notes, rising, if enough rang to show a tuning


@dataclass(frozen=True)
class EchoTimed:
    """The band's echo has given a latency, or has gone."""

    route: str
    latency_ms: int | None  # as the settings keep it


@dataclass(frozen=True)
class PedalCaptured:
    trigger: Trigger


@dataclass(frozen=True)
class Alive:
    """The engine's heartbeat. The link keeps these to itself."""


@dataclass(frozen=True)
class Stalled:
    """The engine has fallen silent, or has come round again."""

    still: bool = True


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


# A Setup is what a control has made of the choices. A ControlEvent is a pedal that the screen is to act on.
Report = (
    Snapshot | PlacedOnset | PlacedPitch | Level | Setup | Connections | Ended | Playing | Calibrating
    | CheckStep | SoundChecked | EchoTimed | PedalCaptured | Notice | Refused | Alive | Stalled | Died
    | ControlEvent
)  # fmt: skip

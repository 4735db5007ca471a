"""What passes between the looper, the band and the screen."""

from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from tempotui.music.band_events import BandSound
from tempotui.music.harmony.form import Place

LONGEST_LOOP_SECONDS = 180
MOST_LOOP_BARS = 128
MOST_LAYERS = 4
# Playing is remembered for this long, since a loop that is learnt by ear is known only afterwards.
REMEMBERED_SECONDS = LONGEST_LOOP_SECONDS + 30
LONGEST_SLICE_SECONDS = 12.0
RUN_UP_SECONDS = 0.015  # of a slice before its attack, so that the attack is whole


class TimeSpan(NamedTuple):
    """A stretch of a take, in seconds."""

    start: float
    end: float


class LoopStroke(NamedTuple):
    """A note or a slice of the loop, in its place in a beat."""

    place: float  # from 0 to 1
    sound: BandSound  # as it was played
    period: float  # the seconds in a beat, when it was


class FormBar(NamedTuple):
    """Where the band is, as far as the looper needs to know."""

    since_top: int | None  # bars; None in an intro or an ending
    place: Place | None  # in the chart, if there is one
    is_last: bool  # before the final chord
    learning_from: int | None = None  # the band's bar, while the changes are being learnt by ear


class RecordState(Enum):
    OFF = auto()
    ARMED = auto()  # It waits for the top.
    ON = auto()


@dataclass(frozen=True)
class LooperStatus:
    recording: RecordState = RecordState.OFF
    layers: int = 0  # that are complete
    bar: int = 0  # of the loop, from 1; 0 while it is not going round
    bars: int | None = None  # None until it is known where the loop ends
    fits: bool = True  # the chart that the band is playing

    @property
    def is_in_use(self) -> bool:
        return self.layers > 0 or self.recording is not RecordState.OFF


@dataclass(frozen=True)
class LooperWarning:
    """The looper cannot do what is wanted of it."""

    time: float
    text: str

"""What the musician can tell the band, by key, pedal or pad."""

import re
from dataclasses import dataclass
from enum import StrEnum

from tempotui.errors import UserError


class Follow(StrEnum):
    STEADY = "steady"
    SUPPORTIVE = "supportive"
    CLOSE = "close"


class Action(StrEnum):
    TAP = "tap"
    START_STOP = "start-stop"
    COUNT_OFF = "count-off"
    COUNT_IN = "count-in"
    HOLD = "hold"
    HALF = "half"
    DOUBLE = "double"
    ONE = "one"
    TOP = "top"
    FASTER = "faster"
    SLOWER = "slower"
    EARLIER = "earlier"
    LATER = "later"
    FILL = "fill"
    ENDING = "ending"
    FOLLOW = "follow"
    MUTE_DRUMS = "mute-drums"
    MUTE_BASS = "mute-bass"
    MUTE_KEYS = "mute-keys"


# A drill is scored against its count-in, so it does without these.
BEAT_MOVERS = frozenset({
    Action.COUNT_OFF, Action.HOLD, Action.HALF, Action.DOUBLE, Action.ONE,
    Action.FASTER, Action.SLOWER, Action.EARLIER, Action.LATER, Action.FOLLOW,
})  # fmt: skip


@dataclass(frozen=True, slots=True)
class Cue:
    """A control was pressed."""

    time: float
    action: Action


@dataclass(frozen=True, slots=True)
class Program:
    """A program change, as many foot controllers send. It can be bound, but is never playing."""

    time: float
    number: int
    channel: int = 0


@dataclass(frozen=True, slots=True)
class Trigger:
    """A pad, key or pedal that can be bound to an action."""

    kind: str  # "note", "controller" or "program"
    number: int
    channel: int

    def __str__(self) -> str:
        return f"{self.kind} {self.number}, channel {self.channel + 1}"


def parse_trigger(text: str) -> Trigger:
    form = r"(note|controller|program) ([0-9]{1,3}),? channel ([0-9]{1,2})"
    match = re.fullmatch(form, text.strip().lower())
    if not match or int(match[2]) > 127 or not 1 <= int(match[3]) <= 16:
        raise UserError(f"'{text}' is no pad or pedal. Write it like 'note 36, channel 10'.")
    return Trigger(match[1], int(match[2]), int(match[3]) - 1)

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


@dataclass(frozen=True, slots=True)
class Cue:
    """A control was pressed."""

    time: float
    action: Action


@dataclass(frozen=True, slots=True)
class Trigger:
    """A pad, key or pedal that can be bound to an action."""

    kind: str  # "note" or "controller"
    number: int
    channel: int

    def __str__(self) -> str:
        return f"{self.kind} {self.number}, channel {self.channel + 1}"


def parse_trigger(text: str) -> Trigger:
    match = re.fullmatch(r"(note|controller) ([0-9]{1,3}),? channel ([0-9]{1,2})", text.strip().lower())
    if not match or int(match[2]) > 127 or not 1 <= int(match[3]) <= 16:
        raise UserError(f"'{text}' is no pad or pedal. Write it like 'note 36, channel 10'.")
    return Trigger(match[1], int(match[2]), int(match[3]) - 1)

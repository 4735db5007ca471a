"""The controls: what the musician can tell the band, by key, pedal or pad."""

import re
from dataclasses import dataclass
from enum import Flag, StrEnum, auto

from tempotui.errors import UserError


class Trait(Flag):
    """What the rest of the program must know about a control."""

    MOVES_BEAT = auto()  # a drill refuses it, since a drill is scored against its count-in
    MARKS_BEAT = auto()  # it is pressed in time, so a held key does not repeat it
    STARTS = auto()  # it starts a stopped jam
    ON_SCREEN = auto()  # the screen carries it out, since it goes from one take to another
    COUNTS = MARKS_BEAT | STARTS


# These are headings in the help.
KEEP_TIME = "Keep time"
LEAD_THE_BAND = "Lead the band"
PRACTISE = "Practise"
LOOP_YOURSELF = "Loop yourself"

# A page-turner pedal types one of these keys. This is what each does between takes, unless it is bound.
PAGE_TURNER_KEYS = {
    "pageup": "again", "left": "again", "up": "again", "pagedown": "next", "right": "next", "down": "next",
}  # fmt: skip


class Action(StrEnum):
    """The table of controls. A row gives a control its key, its help, and its place among the pedals.

    The columns are its name in takes and settings, its key, its description, its heading in the help, and any
    traits. What it does is in `jam/control_behaviours.py`, unless the screen carries it out.
    """

    TAP = "tap", "space", "tap a beat", KEEP_TIME, Trait.COUNTS
    START_STOP = "start-stop", "enter", "start or stop", KEEP_TIME
    COUNT_OFF = "count-off", "4", "count off: four times", KEEP_TIME, Trait.COUNTS | Trait.MOVES_BEAT
    COUNT_IN = "count-in", "n", "count-in: 0, 1, 2, taps", KEEP_TIME
    FOLLOW = "follow", "w", "follow closely, or wait", KEEP_TIME, Trait.MOVES_BEAT
    HOLD = "hold", "h", "hold the tempo", KEEP_TIME, Trait.MOVES_BEAT
    HALF = "half", "[", "half time", KEEP_TIME, Trait.MOVES_BEAT
    DOUBLE = "double", "]", "double time", KEEP_TIME, Trait.MOVES_BEAT
    FASTER = "faster", "↑", "nudge faster", KEEP_TIME, Trait.MOVES_BEAT
    SLOWER = "slower", "↓", "nudge slower", KEEP_TIME, Trait.MOVES_BEAT
    EARLIER = "earlier", "←", "nudge earlier", KEEP_TIME, Trait.MOVES_BEAT
    LATER = "later", "→", "nudge later", KEEP_TIME, Trait.MOVES_BEAT
    ONE = "one", "1", "this is beat one", KEEP_TIME, Trait.MOVES_BEAT
    TOP = "top", "0", "from the top", LEAD_THE_BAND
    FILL = "fill", "f", "fill", LEAD_THE_BAND
    INTRO = "intro", "I", "intro", LEAD_THE_BAND, Trait.STARTS | Trait.MOVES_BEAT
    STOP_TIME = "stop-time", "S", "stop-time chorus", LEAD_THE_BAND
    FOURS = "fours", "T", "trade fours", LEAD_THE_BAND
    ENDING = "ending", "e", "ending", LEAD_THE_BAND
    LEARN = "learn", "a", "learn my changes", LEAD_THE_BAND, Trait.STARTS
    MUTE_DRUMS = "mute-drums", "D", "mute the drums", LEAD_THE_BAND
    MUTE_BASS = "mute-bass", "B", "mute the bass", LEAD_THE_BAND
    MUTE_KEYS = "mute-keys", "K", "mute the keys", LEAD_THE_BAND
    MUTE_MELODY = "mute-melody", "M", "mute the melody", LEAD_THE_BAND
    RECORD_LOOP = "record-loop", "R", "loop yourself", LOOP_YOURSELF, Trait.STARTS
    UNDO_LOOP = "undo-loop", "U", "undo layer", LOOP_YOURSELF
    MUTE_LOOP = "mute-loop", "O", "mute loop", LOOP_YOURSELF
    CLEAR_LOOP = "clear-loop", "C", "clear loop", LOOP_YOURSELF
    AGAIN = "again", "PgUp", "again", PRACTISE, Trait.ON_SCREEN
    NEXT = "next", "PgDn", "next", PRACTISE, Trait.ON_SCREEN
    HEAR_BACK = "hear-back", "H", "hear it back", PRACTISE, Trait.ON_SCREEN

    key: str
    description: str
    heading: str
    moves_beat: bool
    marks_beat: bool
    starts: bool
    is_on_screen: bool

    def __new__(
        cls, name: str, key: str = "", description: str = "", heading: str = "", traits: Trait | None = None
    ) -> "Action":
        action = str.__new__(cls, name)
        action._value_ = name
        action.key = key
        action.description = description
        action.heading = heading
        action.moves_beat = Trait.MOVES_BEAT in (traits or ())
        action.marks_beat = Trait.MARKS_BEAT in (traits or ())
        action.starts = Trait.STARTS in (traits or ())
        action.is_on_screen = Trait.ON_SCREEN in (traits or ())
        return action


@dataclass(frozen=True, slots=True)
class ControlEvent:
    """A press of a control."""

    time: float
    action: Action


@dataclass(frozen=True, slots=True)
class ProgramChange:
    """A MIDI program change, as many foot controllers send. It can be bound, but is never playing."""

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

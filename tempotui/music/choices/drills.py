"""Drills. Each is written as a short text, which `parse_drill` reads back."""

import bisect
import itertools
import math
from dataclasses import dataclass
from fractions import Fraction

from tempotui.errors import UserError, not_found
from tempotui.music.timeline import FASTEST_BPM

DRILLS = {
    "gap": "The band drops out: are you with it when it returns?",
    "ladder": "The band speeds up a step at a time",
    "backbeat": "A click on 2 and 4 only",
    "hold": "The band follows you: hold the tempo of the count-in",
    "space": "Play for two bars, and rest for two",
    "changes": "Land on a note of each new chord",
    "rhythm": "Play a given rhythm, round and round",
}
MOST = 64  # bars, or BPM in a step


@dataclass(frozen=True)
class Gap:
    silent: int = 2  # bars
    playing: int = 4  # bars before each gap

    def __str__(self) -> str:
        return f"gap:{self.silent}:{self.playing}"

    def is_silent(self, bar: int) -> bool:
        return bar >= 1 and (bar - 1) % (self.playing + self.silent) >= self.playing


@dataclass(frozen=True)
class Ladder:
    step: int = 4  # BPM
    bars: int = 8  # on each rung

    def __str__(self) -> str:
        return f"ladder:{self.step}:{self.bars}"

    def bpm(self, first_bpm: float, bar: int) -> float:
        return min(first_bpm + self.step * (max(0, bar - 1) // self.bars), FASTEST_BPM)


@dataclass(frozen=True)
class Backbeat:
    def __str__(self) -> str:
        return "backbeat"


@dataclass(frozen=True)
class Hold:
    def __str__(self) -> str:
        return "hold"


@dataclass(frozen=True)
class Space:
    def __str__(self) -> str:
        return "space"

    def is_rest(self, bar: int) -> bool:
        return bar >= 1 and (bar - 1) % 4 >= 2


@dataclass(frozen=True)
class Changes:
    def __str__(self) -> str:
        return "changes"


@dataclass(frozen=True)
class Rhythm:
    """A rhythm to play round and round.

    Its text holds all of it, so that a take can be scored when the MIDI file has gone.
    """

    length: int  # beats, after which it repeats
    positions: tuple[Fraction, ...]  # rising, from 0 to less than the length

    def __str__(self) -> str:
        return f"rhythm:{self.length}:{','.join(map(str, self.positions))}"

    def position(self, number: int) -> float:
        """The position of a note, whose number counts from 0 through all the repeats."""
        repeat, index = divmod(number, len(self.positions))
        return repeat * self.length + float(self.positions[index])

    def number_from(self, position: float) -> int:
        """The first note at or after a position."""
        repeat = math.floor(position / self.length)
        within = position - repeat * self.length - 1e-6
        return repeat * len(self.positions) + bisect.bisect_left(self.positions, within, key=float)


StrictDrill = Gap | Ladder | Backbeat | Space | Changes  # those in which the band keeps its own time
Drill = StrictDrill | Hold | Rhythm


def name_of(drill: Drill) -> str:
    """The drill's key in DRILLS."""
    return type(drill).__name__.lower()


def parse_drill(text: str) -> Drill:
    name, *details = text.strip().lower().split(":")
    if name not in DRILLS:
        raise not_found("drill", name, DRILLS)
    try:
        match name, details:
            case "gap", _ if len(details) <= 2:
                return Gap(*map(_count, details))
            case "ladder", _ if len(details) <= 2:
                return Ladder(*map(_count, details))
            case "backbeat", []:
                return Backbeat()
            case "hold", []:
                return Hold()
            case "space", []:
                return Space()
            case "changes", []:
                return Changes()
            case "rhythm", [length, positions]:
                return _rhythm(int(length), positions)
    except (ValueError, ZeroDivisionError):
        pass
    raise UserError(
        f"Cannot make a drill of '{text[:60]}'.\nWrite gap:SILENT_BARS:PLAYED_BARS, ladder:BPM_STEP:BARS "
        f"(numbers from 1 to {MOST}), backbeat, hold, space, changes or rhythm:FILE."
    )


def _count(text: str) -> int:
    if not 1 <= (number := int(text)) <= MOST:
        raise ValueError
    return number


def _rhythm(length: int, text: str) -> Rhythm:
    positions = tuple(Fraction(*map(int, item.split("/", 1))) for item in text.split(","))
    if positions[0] < 0 or any(a >= b for a, b in itertools.pairwise((*positions, Fraction(length)))):
        raise ValueError
    return Rhythm(length, positions)

"""A style: the patterns that the band plays from. docs/reference/styles.md explains how they are written."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import StrEnum
from functools import cached_property
from typing import Any, NamedTuple

from tempotui.music.choices.parts import Part, Program
from tempotui.music.drums import Drum
from tempotui.music.meter import Meter

REST = "."
HOLD = "-"
CYMBAL = "cymbal"  # the line that is played on each of a style's `cymbals` in turn
FILL_DRUMS = {
    "k": Drum.KICK, "s": Drum.SNARE, "r": Drum.SIDE_STICK, "h": Drum.HIGH_TOM, "m": Drum.MID_TOM,
    "f": Drum.FLOOR_TOM, "c": Drum.HIGH_CONGA, "l": Drum.LOW_CONGA,
}  # fmt: skip
# What else the cells of each kind of pattern may hold.
MELODY_SYMBOLS = "123456789vud>"
SYMBOLS = {Part.DRUMS: "123456789o", Part.BASS: MELODY_SYMBOLS + "wx", Part.KEYS: "Xxo>d12348t"}

Pattern = tuple[str, ...]  # for each beat, the cells that share it equally
Lines = Mapping[str, tuple[Pattern, ...]]  # the patterns to choose from, for each drum, the bass and the keys


class Variation(StrEnum):
    """What a style has patterns for: three levels of energy, and the places that need their own."""

    SOFT = "soft"
    MEDIUM = "medium"
    LOUD = "loud"
    INTRO = "intro"
    TURNAROUND = "turnaround"
    ENDING = "ending"
    STOP_TIME = "stop_time"


LEVELS = (Variation.SOFT, Variation.MEDIUM, Variation.LOUD)


class Feel(StrEnum):
    """How the beat is divided. The first two move their off-beat to the player's."""

    SWUNG = "swung"
    STRAIGHT = "straight"
    TRIPLETS = "triplets"
    SIXTEENTHS = "sixteenths"


@dataclass(frozen=True)
class Style:
    name: str
    description: str
    meter: Meter
    feel: Feel
    loops: tuple[str, ...]  # those that it goes with, its usual one first
    fills: tuple[Pattern, ...]
    variations: Mapping[Variation, Lines]
    genres: tuple[str, ...] = ()
    called: tuple[str, ...] = ()  # the words by which a chart may ask for it
    usual: bool = False  # it comes first among the styles that suit equally well
    keys: Program = Program.ELECTRIC_PIANO
    chromatic: bool = False  # whether passing notes may leave the key, under a chord of four notes or more
    variety: float = 0.5  # from 0 to 1: how often a bar leaves the figure of its chorus
    cymbals: tuple[Drum, ...] = (Drum.CLOSED_HAT,)
    crash: Drum = Drum.CRASH
    answers: tuple[Pattern, ...] = ()
    source: Mapping[str, Any] = field(default_factory=dict, compare=False, repr=False)  # its file's keys

    @cached_property
    def parts(self) -> Mapping[Part, Mapping[Variation, Lines]]:
        """Each part's own lines, in the variations that have any for it."""
        parts: dict[Part, dict[Variation, dict[str, tuple[Pattern, ...]]]] = {part: {} for part in Part}
        for variation, lines in self.variations.items():
            for line, patterns in lines.items():
                parts[part_of(line)].setdefault(variation, {})[line] = patterns
        return parts


class Soloist(StrEnum):
    """Who has a four, when they are traded."""

    PLAYER = "player"
    DRUMS = "drums"
    KEYS = "keys"


class Arrangement(NamedTuple):
    """What the band is doing with its style, for the screen."""

    level: Variation = Variation.MEDIUM
    in_intro: bool = False
    in_stop_time: bool = False
    stop_time_asked: bool = False
    trading: bool = False  # or about to
    soloist: Soloist | None = None
    plays_melody: bool = False
    chorus: int = 1  # of the song as it is being played now. A Place counts those of the whole take.


def part_of(line: str) -> Part:
    return Part(line) if line in (Part.BASS, Part.KEYS) else Part.DRUMS

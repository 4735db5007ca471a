"""The players in the band, their instruments, and how loud each is."""

import re
from dataclasses import dataclass, replace
from enum import IntEnum, StrEnum
from functools import cached_property
from typing import NamedTuple

from tempotui.errors import UserError, not_found
from tempotui.music.band_events import Hit
from tempotui.music.drum_loop import Stroke
from tempotui.music.drums import DRUM_CHANNEL

LOUDEST = 150  # per cent


class Part(StrEnum):
    DRUMS = "drums"
    BASS = "bass"
    KEYS = "keys"
    MELODY = "melody"
    LOOPER = "looper"  # the player's own playing, played back


_ORDER = tuple(Part)
PLAYER_CHANNEL = 0  # where the musician's own notes are played back
CHANNELS = {Part.DRUMS: DRUM_CHANNEL, Part.BASS: 1, Part.KEYS: 2, Part.MELODY: 3, Part.LOOPER: 4}


class Program(IntEnum):
    """The instruments, by their General MIDI numbers from 0."""

    PIANO = 0
    ELECTRIC_PIANO = 4
    ORGAN = 16
    BASS = 33


PROGRAMS = {  # the usual ones
    CHANNELS[Part.BASS]: Program.BASS,
    CHANNELS[Part.KEYS]: Program.ELECTRIC_PIANO,
    CHANNELS[Part.MELODY]: Program.PIANO,
    CHANNELS[Part.LOOPER]: Program.PIANO,
}


class PartStroke(NamedTuple):
    """A note of the band, whose position counts from its beat."""

    part: Part
    stroke: Stroke
    is_click: bool = False  # A click does not grow louder and softer with the player.


def parts_for(has_chords: bool, has_melody: bool = False) -> list[Part]:
    """Those of the band that have something to play."""
    if not has_chords:
        return [Part.DRUMS]
    trio = [Part.DRUMS, Part.BASS, Part.KEYS]
    return [*trio, Part.MELODY] if has_melody else trio


def program_of(hit: Hit) -> int:
    return PROGRAMS.get(hit.channel, Program.PIANO) if hit.program is None else hit.program


@dataclass(frozen=True)
class Mix:
    levels: tuple[int, ...] = (100,) * len(Part)  # per cent, for each part
    muted: frozenset[Part] = frozenset()

    def level(self, part: Part) -> int:
        return self.levels[_ORDER.index(part)]

    def gain(self, part: Part) -> float:
        """A part's level as a share, which is 0 if it is muted."""
        return self._gains[part]

    @cached_property
    def _gains(self) -> dict[Part, float]:
        return {part: 0.0 if part in self.muted else self.level(part) / 100 for part in Part}

    def with_level(self, part: Part, level: int) -> "Mix":
        level = max(0, min(LOUDEST, level))
        return replace(self, levels=tuple(level if other is part else self.level(other) for other in Part))

    def toggled(self, part: Part) -> "Mix":
        return replace(self, muted=self.muted ^ {part})

    @property
    def texts(self) -> tuple[str, str]:
        """The levels and the muted parts, as `parse_mix` reads them."""
        levels = (f"{part}={self.level(part)}" for part in Part if self.level(part) != 100)
        return ",".join(levels), ",".join(part for part in Part if part in self.muted)


def parse_mix(levels: str, muted: str) -> Mix:
    """Parse levels such as "drums=80,bass=110", and muted parts such as "bass,keys"."""
    mix = Mix(muted=frozenset(map(_part, _items(muted))))
    for item in _items(levels):
        name, _, level = item.partition("=")
        if not re.fullmatch("[0-9]{1,3}", level.strip()) or int(level) > LOUDEST:
            raise UserError(
                f"'{item}' is not a level. Give a part and 0 to {LOUDEST} per cent, as in bass=80."
            )
        mix = mix.with_level(_part(name.strip()), int(level))
    return mix


def _items(text: str) -> list[str]:
    return [item.strip() for item in text.lower().split(",") if item.strip()]


def _part(name: str) -> Part:
    if name not in list(Part):
        raise not_found("part", name, Part)
    return Part(name)

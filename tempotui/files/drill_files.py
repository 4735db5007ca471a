"""Drills by their text, with the rhythms and the licks that they name."""

import itertools
from collections.abc import Mapping

from tempotui.drills.call_and_response import CallAndResponse
from tempotui.drills.given_rhythm import GivenRhythm
from tempotui.drills.table import parse_drill
from tempotui.errors import UserError, Warn
from tempotui.files.catalogue import all_licks
from tempotui.files.lick_files import lick_files, load_lick
from tempotui.files.midi.rhythm_files import load_rhythm_drill
from tempotui.music.choices.drill import Drill, Preset
from tempotui.music.licks.lick import Lick
from tempotui.music.meter import Meter
from tempotui.music.words import counted

FIRST_LICKS = "blues-1"


def load_drill(text: str, warn: Warn, held_licks: Mapping[str, Lick]) -> tuple[Drill, Meter | None]:
    """Find the drill that a text names, and the meter of what it gives to play, if that has one.

    The licks that a take holds stand for those of the same names.
    """
    kind, _, details = text.partition(":")
    match kind.strip().lower():
        case GivenRhythm.name:
            return load_rhythm_drill(details, warn)
        case CallAndResponse.name:
            drill = _lick_drill(details or FIRST_LICKS, warn, held_licks)
            return drill, drill.licks[0].meter
        case _:
            return parse_drill(text), None


def lick_presets(warn: Warn) -> list[Preset]:
    """The lick drills of the app's list: each grade of each genre, and then each lick alone."""
    licks = all_licks(warn)
    presets = []
    for its_licks in _by_genre_and_grade(licks).values():
        title = f"Licks: {its_licks[0].genre} {its_licks[0].grade}"
        description = f"Listen, and play each back: {counted(len(its_licks), 'lick')} in turn"
        presets.append(Preset(str(CallAndResponse(its_licks)), title, description))
    for lick in licks:
        description = f"A {lick.genre} lick of grade {lick.grade}, to play back"
        presets.append(Preset(str(CallAndResponse((lick,))), lick.title, description))
    return presets


def _lick_drill(names: str, warn: Warn, held: Mapping[str, Lick]) -> CallAndResponse:
    licks: dict[str, Lick] = {}
    for name in filter(None, map(str.strip, names.split(","))):
        named = (held[name],) if name in held else _licks_called(name, warn)
        licks |= {lick.name: lick for lick in named}
    if not licks:
        raise UserError(f"Say which lick.\nWrite {CallAndResponse.usage()}.")
    return CallAndResponse(tuple(licks.values()))


def _licks_called(name: str, warn: Warn) -> tuple[Lick, ...]:
    """The lick with this name, or else those of a genre and a grade such as "blues-1"."""
    _, _, grade = name.rpartition("-")
    may_be_grade = grade.isdecimal() and name.lower() not in lick_files()
    if may_be_grade and (licks := _by_genre_and_grade(all_licks(warn)).get(name.lower())):
        return licks
    return (load_lick(name),)


def _by_genre_and_grade(licks: list[Lick]) -> dict[str, tuple[Lick, ...]]:
    """Group licks that are in that order. A drill has one meter, so only those of four beats are taken."""
    in_four = (lick for lick in licks if lick.meter.beats == 4)
    groups = itertools.groupby(in_four, key=lambda lick: f"{lick.genre}-{lick.grade}")
    return {name: tuple(group) for name, group in groups}

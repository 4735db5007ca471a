"""Routines, as TOML files. docs/reference/routines.md explains each key."""

import typing
from pathlib import Path
from typing import Any

from tempotui.drills.call_and_response import OPTIONS_THAT_LICKS_REPLACE, CallAndResponse
from tempotui.errors import UserError, Warn, quoted
from tempotui.files.catalogue import all_readable
from tempotui.files.common import folders
from tempotui.files.common.limits import MOST_ROUTINE_STEPS, past_limit
from tempotui.files.common.reading import errors_located_at
from tempotui.files.common.toml_files import read_toml
from tempotui.files.common.validation import (
    Check,
    InvalidValueError,
    number,
    one_of,
    plain_text,
    table,
    text,
    whole_number,
)
from tempotui.files.resolve_setup import resolve
from tempotui.files.takes.take_list import kind_of_drill
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.instruments.instrument import Family
from tempotui.music.what_to_play.aids import Aid
from tempotui.music.words import plain
from tempotui.practice.routine import Routine, Step

VERSION = 1
CLEAN = "clean"
LONGEST_STEP_MINUTES = 60
MOST_TRIES = 10
HIGHEST_LEVEL = 5
# A step takes these options of the jam, by the same names. At the top of the file, they are for every step.
STEP_OPTIONS = (
    "genre", "song", "form", "key", "keys", "bars", "meter", "style", "loop", "tempo", "drill", "choruses",
    "follow", "mute",
)  # fmt: skip


def routine_files() -> dict[str, Path]:
    return folders.library("routines", (".toml",))


def load_routine(name: str) -> Routine:
    """The routine with this name, or in this file."""
    known = routine_files()
    path = folders.look_up("routine", name, known)
    stored = read_toml(path, VERSION)
    tables = stored.pop("step", None)
    if not (tables and isinstance(tables, list)):
        raise UserError(f"{path} has no steps. Head each one [[step]], with two brackets.")
    if len(tables) > MOST_ROUTINE_STEPS:
        raise past_limit(path, f"has over {MOST_ROUTINE_STEPS} steps")
    with errors_located_at(path):
        fields = _check_routine("", stored)
    for_all = {name: fields.pop(name) for name in STEP_OPTIONS if name in fields}
    steps = []
    for step_number, keys in enumerate(tables, 1):
        with errors_located_at(f"{path}, step {step_number}"):
            steps.append(_step(_check_step("", keys), for_all))
    title = fields.pop("title", "") or plain(path.stem)
    return Routine(folders.stable_name(path, known), title, tuple(steps), **fields)


def all_routines(warn: Warn) -> list[Routine]:
    """Those that can be read, by instrument and then from the easiest."""
    routines = all_readable(load_routine, routine_files(), warn)
    return sorted(routines, key=lambda routine: (routine.instrument or "", routine.level))


def step_setups(routine: Routine, own: Choices, warn: Warn) -> list[Setup]:
    """Look up every step at once, so that a fault shows before any is played.

    Of the musician's `own` choices, a step keeps the instrument and the band's levels.
    """
    earlier = Choices(
        instrument=own.instrument, tuning=own.tuning, capo=own.capo, levels=own.levels, yields_kit=True
    )
    setups = []
    for step_number, step in enumerate(routine.steps, 1):
        with errors_located_at(f"{routine.title}, step {step_number}"):
            setups.append(step.timed(resolve(step.choices, earlier, warn)))
    return setups


def _step(fields: dict[str, Any], for_all: dict[str, Any]) -> Step:
    options = {name: fields.pop(name) for name in STEP_OPTIONS if name in fields}
    if ("minutes" in fields) and ("choruses" in options):
        raise InvalidValueError("Give either minutes or choruses, not both.")
    choices = Choices(**{**_without_overruled(for_all, options), **options})
    until = fields.pop("until", None)
    if until is None and "tries" in fields:
        raise InvalidValueError('tries are for a goal, so it needs until = "clean" or a score too.')
    if isinstance(until, float) and not choices.drill:
        raise InvalidValueError(f'Only a drill has a score. For a song, write until = "{CLEAN}".')
    until_score = until if isinstance(until, float) else None
    return Step(choices=choices, until_clean=until == CLEAN, until_score=until_score, **fields)


def _without_overruled(for_all: dict[str, Any], options: dict[str, Any]) -> dict[str, Any]:
    """A step that has chords of its own leaves the routine's song behind, whichever key named that."""
    overruled: tuple[str, ...] = ()
    if kind_of_drill(options.get("drill", "").lower()) == CallAndResponse.name:
        overruled = OPTIONS_THAT_LICKS_REPLACE
    elif "song" in options or "form" in options:
        overruled = ("song", "form", "bars")
    return {name: value for name, value in for_all.items() if name not in overruled}


def _named(*names: str) -> Check:
    return lambda key, value: one_of(*names)(key, text(key, value).lower())


def _goal(key: str, value: Any) -> float | str:
    if isinstance(value, str) and value.lower() == CLEAN:
        return CLEAN
    if isinstance(value, str) and not value.strip().isdecimal():
        raise InvalidValueError(f'{key} must be "{CLEAN}" or a drill\'s score, not {quoted(value[:30])}.')
    score: float = number(0, 1000)(key, value)
    return score


def _option_check(name: str) -> Check:
    """Only its type is checked here. Its value is checked when the step is looked up."""
    checks: dict[type, Check] = {str: text, int: whole_number(), float: number()}
    return checks[typing.get_args(Choices.__annotations__[name])[0]]


_OPTION_CHECKS = {name: _option_check(name) for name in STEP_OPTIONS}
_check_routine = table(
    {
        "title": plain_text,
        "description": plain_text,
        "instrument": _named(*Family),
        "level": whole_number(1, HIGHEST_LEVEL),
        **_OPTION_CHECKS,
    },
    "key of a routine",
)
_check_step = table(
    {
        "title": plain_text,
        "say": plain_text,
        "minutes": number(0.1, LONGEST_STEP_MINUTES),
        "until": _goal,
        "tries": whole_number(1, MOST_TRIES),
        "show": _named(*Aid),
        **_OPTION_CHECKS,
    },
    "key of a step",
    required=["title"],
)

"""Genre profiles, as TOML. The keys are described in docs/reference/genres-and-loops.md."""

import contextlib
from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from tempotui.errors import UserError, Warn, with_choices
from tempotui.files.common import folders
from tempotui.files.common.reading import errors_located_at
from tempotui.files.common.toml_files import read_toml
from tempotui.files.common.validation import Check, list_of, number, one_of, table, text
from tempotui.files.weights_file import shipped_weights
from tempotui.music.choices.genre import (
    AUTO,
    BEATS,
    INTERVALS,
    ORIGINS,
    SLOTS,
    SWING_RANGE,
    Genre,
    Noise,
    Texture,
    TextureModel,
)
from tempotui.music.choices.tracker_parameters import PARAMETERS, Parameter
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM
from tempotui.music.words import plain

VERSION = 1
WEIGHT_RANGE = (1e-6, 1e6)  # never zero, since a player may play anything
NOISE_RANGES = {
    "timing": (0.001, 0.2),
    "phase": (0, 0.5),
    "tempo": (0, 0.5),
    "sway": (0, 0.5),
    "lag": (0, 0.2),
}


def _genre_table(checks: Mapping[str, Check], optional: tuple[str, ...] = ()) -> Check:
    """A check of one table in a genre file. Every key is required, but for those that are `optional`."""
    required = [key for key in checks if key not in optional]
    return table(checks, "key of a genre", required, 'Add it, or put based_on = "generic" at the top.')


def _parameter_check(parameter: Parameter) -> Check:
    """A check of a tracker's parameter. One with choices is held as the index of the one that was chosen."""
    choices = parameter.choices
    if not choices:
        return number(parameter.low, parameter.high)
    return lambda key, value: float(choices.index(one_of(*choices)(key, value)))


def _tuning_check(tracker: str) -> Check:
    checks = {name: _parameter_check(parameter) for name, parameter in PARAMETERS[tracker].items()}
    return table(checks, f"parameter of {tracker}")


_check_tunings = table({tracker: _tuning_check(tracker) for tracker in PARAMETERS}, "tracker with parameters")


_check_texture = _genre_table(
    {
        "noise": _genre_table({name: number(*limits) for name, limits in NOISE_RANGES.items()}),
        "stray": number(0.0001, 0.9),
        "position": _genre_table(dict.fromkeys(BEATS, list_of(number(*WEIGHT_RANGE), len(SLOTS)))),
        "interval": _genre_table(dict.fromkeys(ORIGINS, list_of(number(*WEIGHT_RANGE), len(INTERVALS)))),
    }
)
_check_genre = _genre_table(
    {
        "based_on": text,
        "tempo": list_of(number(SLOWEST_BPM, FASTEST_BPM), 2),
        "description": text,
        "loop": text,
        "swing": number(*SWING_RANGE),
        "trackers": _check_tunings,
        **dict.fromkeys(Texture, _check_texture),
    },
    optional=("based_on", "trackers"),
)


def parse_tunings(tables: Any) -> dict[str, dict[str, float]]:
    """Check the `trackers` table of a genre."""
    return dict(_check_tunings("trackers", tables))


def genre_files() -> dict[str, Path]:
    return folders.library("genres", (".toml",))


def load_genre(name: str) -> Genre:
    """The genre with this name, or in this file."""
    known = genre_files()
    if name.lower() == AUTO and AUTO not in known:
        return _auto(known)
    path = folders.look_up("genre", name, known, AUTO)
    return _read(path, folders.stable_name(path, known))


def usual_genre(name: str, warn: Warn) -> Genre:
    """Load a genre that nobody asked for by name. If the user's file is broken, the shipped one stands in."""
    try:
        return load_genre(name)
    except UserError as error:
        warn(str(error))
        return _read(folders.shipped("genres") / f"{name}.toml", name)


def _read(path: Path, name: str) -> Genre:
    stored = _with_base(path)
    with errors_located_at(path):
        values = _check_genre("", stored)
    slowest, fastest = values["tempo"]
    if slowest >= fastest:
        raise UserError(f"{path}: tempo must go from slow to fast, such as [60, 140].")
    return Genre(
        name=name,
        description=plain(values["description"]),
        loop=values["loop"],
        tempo=values["tempo"],
        swing=values["swing"],
        textures={texture: _texture_model(values[texture]) for texture in Texture},
        tunings=values.get("trackers", {}),
        weights=shipped_weights(),
    )


def _texture_model(values: Mapping[str, Any]) -> TextureModel:
    return TextureModel(
        noise=Noise(**values["noise"]),
        stray=values["stray"],
        position=tuple(values["position"][row] for row in BEATS),
        interval=tuple(values["interval"][row] for row in ORIGINS),
    )


def _auto(names: Iterable[str]) -> Genre:
    """The genre in which all the readable genres compete, with the generic one in the lead."""
    # Any fault in a genre is told where genres are listed.
    generic = usual_genre("generic", lambda _: None)
    candidates = [generic]
    for name in names:
        if name != "generic":
            with contextlib.suppress(UserError):
                candidates.append(load_genre(name))
    return replace(
        generic, name=AUTO, description="Finds the genre as you play", candidates=tuple(candidates)
    )


def _with_base(path: Path) -> dict[str, Any]:
    """Read a genre's file, laid over the shipped one that it is based on, if it names one."""
    stored = read_toml(path, VERSION)
    if "based_on" not in stored:
        return stored
    name = str(stored.pop("based_on"))
    bases = {base.stem: base for base in folders.files_in(folders.shipped("genres"), (".toml",))}
    if name.lower() not in bases:
        raise UserError(with_choices(f"{path}: based_on names no shipped genre.", name, bases))
    return dict(_overlay(read_toml(bases[name.lower()], VERSION), stored))


def _overlay(base: Any, changes: Any) -> Any:
    """The `changes` in place of the `base`. Tables are merged key by key, at any depth."""
    if isinstance(base, dict) and isinstance(changes, dict):
        return base | {key: _overlay(base.get(key), value) for key, value in changes.items()}
    return changes

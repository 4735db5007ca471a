"""Genre profiles, as TOML. The keys are described in docs/genres-and-loops.md."""

import contextlib
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from tempotui.errors import UserError, Warn, with_choices
from tempotui.files.common import folders
from tempotui.files.common.reading import blaming
from tempotui.files.common.toml_files import read_toml
from tempotui.files.genres.genre_section import Section
from tempotui.files.weights_file import shipped_model
from tempotui.music.choices.genre import (
    AUTO,
    BEATS,
    INTERVALS,
    ORIGINS,
    SLOTS,
    SWING_RANGE,
    Genre,
    Noise,
    Style,
    Texture,
)
from tempotui.music.choices.tracker_parameters import parse_tunings
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM
from tempotui.review.words import plain

VERSION = 1
WEIGHT_RANGE = (1e-6, 1e6)  # never zero, since a player may play anything
NOISE_RANGES = {
    "timing": (0.001, 0.2),
    "phase": (0, 0.5),
    "tempo": (0, 0.5),
    "sway": (0, 0.5),
    "lag": (0, 0.2),
}


def genre_files() -> dict[str, Path]:
    return folders.library("genres", (".toml",))


def load_genre(name: str) -> Genre:
    """The genre with this name, or in this file."""
    known = genre_files()
    if name.lower() == AUTO and AUTO not in known:
        return _auto(known)
    path = folders.look_up("genre", name, known, AUTO)
    return _read(path, folders.lasting_name(path, known))


def usual_genre(name: str, warn: Warn) -> Genre:
    """One that nobody asked for, and that must not fail: the shipped one stands in for the user's."""
    try:
        return load_genre(name)
    except UserError as error:
        warn(str(error))
        return _read(folders.shipped("genres") / f"{name}.toml", name)


def _read(path: Path, name: str) -> Genre:
    table = _with_base(path)
    profile = Section(path, table, "")
    profile.allow("based_on", "description", "loop", "tempo", "swing", "trackers", *Texture)
    slow, fast = profile.numbers("tempo", 2, SLOWEST_BPM, FASTEST_BPM)
    if slow >= fast:
        raise UserError(f"{path}: tempo must go from slow to fast, such as [60, 140].")
    with blaming(path):
        tunings = parse_tunings(table.get("trackers", {}))
    return Genre(
        name=name,
        description=plain(profile.text("description")),
        loop=profile.text("loop"),
        tempo=(slow, fast),
        swing=profile.number("swing", *SWING_RANGE),
        styles={texture: _style(profile.section(texture)) for texture in Texture},
        tunings=tunings,
        model=shipped_model(),
    )


def _auto(names: Iterable[str]) -> Genre:
    """Every genre that can be read competes, with the generic one in the lead."""
    rivals = [usual_genre("generic", lambda _: None)]  # a broken one is reported wherever genres are listed
    for name in names:
        if name != "generic":
            with contextlib.suppress(UserError):
                rivals.append(load_genre(name))
    return replace(rivals[0], name=AUTO, description="Finds the genre as you play", rivals=tuple(rivals))


def _with_base(path: Path) -> dict[str, Any]:
    """The profile, laid over the shipped one that it is based on."""
    table = read_toml(path, VERSION)
    if "based_on" not in table:
        return table
    name = str(table.pop("based_on"))
    bases = {base.stem: base for base in folders.files_in(folders.shipped("genres"), (".toml",))}
    if name.lower() not in bases:
        raise UserError(with_choices(f"{path}: based_on names no shipped genre.", name, bases))
    return dict(_overlay(read_toml(bases[name.lower()], VERSION), table))


def _overlay(base: Any, changes: Any) -> Any:
    if isinstance(base, dict) and isinstance(changes, dict):
        return base | {key: _overlay(base.get(key), value) for key, value in changes.items()}
    return changes


def _style(style: Section) -> Style:
    style.allow("noise", "stray", "position", "interval")
    noise = style.section("noise")
    noise.allow(*NOISE_RANGES)
    return Style(
        noise=Noise(**{name: noise.number(name, *limits) for name, limits in NOISE_RANGES.items()}),
        stray=style.number("stray", 0.0001, 0.9),
        position=style.section("position").table(BEATS, len(SLOTS), *WEIGHT_RANGE),
        interval=style.section("interval").table(ORIGINS, len(INTERVALS), *WEIGHT_RANGE),
    )

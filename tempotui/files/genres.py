"""Genre profiles, as TOML. The keys are described in docs/genres-and-loops.md."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from tempotui.errors import UserError
from tempotui.files import folders
from tempotui.files.toml import read_toml
from tempotui.music.genre import (
    BEATS,
    CUES,
    INTERVALS,
    ORIGINS,
    PLACES,
    SLOTS,
    SWING_RANGE,
    Genre,
    Noise,
    Style,
    Table,
    Texture,
)
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM

VERSION = 1
WEIGHT_RANGE = (1e-6, 1e6)  # never zero, since a player may play anything


def genre_files() -> dict[str, Path]:
    return folders.library("genres", (".toml",))


def load_genre(name: str) -> Genre:
    """The genre with this name, or in this file."""
    known = genre_files()
    path = folders.look_up("genre", name, known)
    profile = _Section(path, _with_base(path), "")
    profile.allow("description", "loop", "tempo", "swing", "trackers", *Texture)
    slow, fast = profile.numbers("tempo", 2, SLOWEST_BPM, FASTEST_BPM)
    if slow >= fast:
        raise UserError(f"{path}: tempo must go from slow to fast, such as [60, 140].")
    return Genre(
        name=folders.lasting_name(path, known),
        description=profile.text("description"),
        loop=profile.text("loop"),
        tempo=(slow, fast),
        swing=profile.number("swing", *SWING_RANGE),
        styles={texture: _style(profile.section(texture), texture) for texture in Texture},
        tunings=profile.tunings("trackers"),
    )


def _with_base(path: Path) -> dict[str, Any]:
    """The profile, laid over the shipped one that it is based on."""
    table = read_toml(path, VERSION)
    if "based_on" not in table:
        return table
    name = table.pop("based_on")
    bases = {base.stem: base for base in folders.files_in(folders.shipped("genres"), (".toml",))}
    if (base := bases.get(str(name).lower())) is None:
        raise UserError(f"{path}: based_on names no shipped genre.\nChoose from: {', '.join(bases)}.")
    return dict(_overlay(read_toml(base, VERSION), table))


def _overlay(base: Any, changes: Any) -> Any:
    if isinstance(base, dict) and isinstance(changes, dict):
        return base | {key: _overlay(base.get(key), value) for key, value in changes.items()}
    return changes


def _style(style: "_Section", texture: Texture) -> Style:
    style.allow("noise", "stray", "position", "interval", "cues")
    noise = style.section("noise")
    noise.allow("timing", "phase", "tempo")
    return Style(
        noise=Noise(
            noise.number("timing", 0.001, 0.2), noise.number("phase", 0, 0.5), noise.number("tempo", 0, 0.5)
        ),
        stray=style.number("stray", 0.0001, 0.9),
        position=style.section("position").table(BEATS, len(SLOTS), *WEIGHT_RANGE),
        interval=style.section("interval").table(ORIGINS, len(INTERVALS), *WEIGHT_RANGE),
        cues=style.section("cues").table(CUES[texture], len(PLACES), -10, 10),
    )


class _Section:
    """A TOML table whose errors name the file and the key."""

    def __init__(self, path: Path, values: dict[str, Any], prefix: str) -> None:
        self._path, self._values, self._prefix = path, values, prefix

    def allow(self, *keys: str) -> None:
        for key in self._values:
            if key not in keys:
                raise self._error(key, f"is not a key of a genre.\nChoose from: {', '.join(keys)}")

    def section(self, key: str) -> "_Section":
        if not isinstance(value := self._get(key), dict):
            raise self._error(key, "must be a table")
        return _Section(self._path, value, f"{self._prefix}{key}.")

    def text(self, key: str) -> str:
        if not isinstance(value := self._get(key), str):
            raise self._error(key, "must be text in quotes")
        return value

    def number(self, key: str, low: float, high: float) -> float:
        if not _all_within([value := self._get(key)], low, high):
            raise self._error(key, f"must be a number from {low:g} to {high:g}")
        return float(value)

    def numbers(self, key: str, count: int, low: float, high: float) -> tuple[float, ...]:
        values = self._get(key)
        if not (isinstance(values, list) and len(values) == count and _all_within(values, low, high)):
            raise self._error(key, f"must be a list of {count} numbers from {low:g} to {high:g}")
        return tuple(map(float, values))

    def table(self, rows: tuple[str, ...], columns: int, low: float, high: float) -> Table:
        self.allow(*rows)
        return tuple(self.numbers(row, columns, low, high) for row in rows)

    def tunings(self, key: str) -> dict[str, dict[str, float]]:
        """An optional table of tables of numbers."""
        names = self.section(key)._values if key in self._values else ()
        sections = {name: self.section(key).section(name) for name in names}
        return {name: {k: s.number(k, 0, 1e6) for k in s._values} for name, s in sections.items()}

    def _get(self, key: str) -> Any:
        if key not in self._values:
            raise self._error(key, 'is missing. Add it, or put based_on = "generic" at the top')
        return self._values[key]

    def _error(self, key: str, problem: str) -> UserError:
        return UserError(f"{self._path}: {self._prefix}{key} {problem}.")


def _all_within(values: Iterable[Any], low: float, high: float) -> bool:
    return all(type(value) in (int, float) and low <= value <= high for value in values)

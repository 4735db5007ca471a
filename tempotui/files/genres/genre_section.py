"""Checked values from one table of a genre profile."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

from tempotui.errors import UserError, with_choices
from tempotui.music.choices.genre import Table


class Section:
    """A TOML table whose errors name the file and the key."""

    def __init__(self, path: Path, values: dict[str, Any], prefix: str) -> None:
        self._path, self._values, self._prefix = path, values, prefix

    def allow(self, *keys: str) -> None:
        for key in self._values:
            if key not in keys:
                raise UserError(with_choices(str(self._error(key, "is not a key of a genre")), key, keys))

    def section(self, key: str) -> "Section":
        if not isinstance(value := self._get(key), dict):
            raise self._error(key, "must be a table")
        return Section(self._path, value, f"{self._prefix}{key}.")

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

    def _get(self, key: str) -> Any:
        if key not in self._values:
            raise self._error(key, 'is missing. Add it, or put based_on = "generic" at the top')
        return self._values[key]

    def _error(self, key: str, problem: str) -> UserError:
        return UserError(f"{self._path}: {self._prefix}{key} {problem}.")


def _all_within(values: Iterable[Any], low: float, high: float) -> bool:
    return all(type(value) in (int, float) and low <= value <= high for value in values)

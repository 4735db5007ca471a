"""Checks for the values in stored files. Every format declares its keys with these.

A check takes a key and the value that was read for it. It returns the value as the program should have it,
or raises a UserError that names the key. Checks of tables and lists are built from the checks of their items.
"""

import dataclasses
import re
import types
import typing
from collections.abc import Callable, Collection, Mapping
from enum import Enum
from pathlib import Path
from typing import Any

from tempotui.errors import UserError, did_you_mean, quoted, with_choices
from tempotui.music.words import plain

LARGEST_NUMBER = 10**9  # either side of zero, where a format has no closer limit

_NUMERAL = re.compile(r"[+-]?[.,]?[0-9][0-9.,_]*(e[+-]?[0-9]+)?")
_SWITCH_WORDS = ("true", "false")
_SHOWN_CHARACTERS = 30  # of a value that is refused

Check = Callable[[str, Any], Any]


class InvalidValueError(UserError):
    """A stored value has failed its check."""


class QuotedValueError(InvalidValueError):
    """A number, a switch or a list has been written in quotes."""

    def __init__(self, key: str, wanted: str, value: str) -> None:
        shown = value.strip()[:_SHOWN_CHARACTERS]
        super().__init__(f'{key} must be {wanted}. The quotes make "{shown}" text, so leave them out.')


def check_version(path: Path | str, found: object, known: int) -> None:
    """Refuse a file that names no version of its format, or a newer one than `known`."""
    if _is_quoted_number(found):
        raise UserError(f"{path}: {QuotedValueError('version', 'a whole number', str(found))}")
    if type(found) is not int or found < 1:
        raise UserError(f"{path} does not say which format it is in: it needs version = {known}.")
    if found > known:
        raise UserError(f"{path} is in format version {found}. It needs a newer tempotui.")


def text(key: str, value: Any) -> str:
    if not isinstance(value, str):
        raise _must_be(key, "text in quotes", value)
    return value


def plain_text(key: str, value: Any) -> str:
    """Text that is to be shown, on one line."""
    return plain(text(key, value))


def switch(key: str, value: Any) -> bool:
    if not isinstance(value, bool):
        if isinstance(value, str) and value.strip().lower() in _SWITCH_WORDS:
            raise QuotedValueError(key, "true or false", value)
        raise _must_be(key, "true or false", value)
    return value


def number(low: float = -LARGEST_NUMBER, high: float = LARGEST_NUMBER) -> Check:
    def check(key: str, value: Any) -> float:
        if type(value) not in (int, float) or not low <= value <= high:
            raise _wrong_number(key, f"a number from {low:g} to {high:g}", value)
        return float(value)

    return check


def whole_number(low: int = -LARGEST_NUMBER, high: int = LARGEST_NUMBER) -> Check:
    def check(key: str, value: Any) -> int:
        if type(value) is not int or not low <= value <= high:
            raise _wrong_number(key, f"a whole number from {low:g} to {high:g}", value)
        return value

    return check


def one_of(*allowed: str | int) -> Check:
    """A check that returns the allowed item that equals the value, so it also turns text into an enum."""
    names = [str(item).lower() for item in allowed]
    unquoted_names = [str(item).lower() for item in allowed if not isinstance(item, str)]

    def check(key: str, value: Any) -> str | int:
        if value not in allowed:
            wanted = f"one of {', '.join(names)}"
            if isinstance(value, str) and value.strip().lower() in unquoted_names:
                raise QuotedValueError(key, wanted, value)
            problem = _must_be(key, wanted, value)
            raise InvalidValueError(f"{problem}{did_you_mean(str(value), names)}")
        return allowed[allowed.index(value)]

    return check


def optional(check: Check) -> Check:
    return lambda key, value: None if value is None else check(key, value)


def list_of(check_item: Check, count: int | None = None) -> Check:
    """A check of a list of numbers, which it returns as a tuple. With no `count`, any length will do."""

    def check(key: str, value: Any) -> tuple[Any, ...]:
        if not isinstance(value, list) or count not in (None, len(value)):
            wanted = f"a list of {count} numbers" if count else "a list of numbers"
            if isinstance(value, str) and value.lstrip().startswith("["):
                raise QuotedValueError(key, wanted, value)
            raise InvalidValueError(f"{key} must be {wanted}.")
        return tuple(check_item(f"each item of {key}", item) for item in value)

    return check


def table_of(check_entry: Check) -> Check:
    """A check of a table whose keys are free, and whose values are all of one kind."""

    def check(key: str, value: Any) -> dict[str, Any]:
        entries = _as_table(key, value)
        return {name: check_entry(f"{key}.{name}", entry) for name, entry in entries.items()}

    return check


def table(
    checks: Mapping[str, Check], noun: str | None, required: Collection[str] = (), hint: str = ""
) -> Check:
    """A check of a table with known keys. For a whole file, call it with an empty key.

    Any other key is refused as not being a `noun`; with no noun it is passed over. `hint` follows the
    complaint about a required key that is missing.
    """

    def check(key: str, value: Any) -> dict[str, Any]:
        entries = _as_table(key, value)
        prefix = f"{key}." if key else ""
        if noun:
            for name in entries:
                if name not in checks:
                    raise InvalidValueError(with_choices(f"{prefix}{name} is not a {noun}.", name, checks))
        for name in required:
            if name not in entries:
                raise InvalidValueError(f"{prefix}{name} is missing. {hint}".rstrip())
        return {name: checks[name](prefix + name, entry) for name, entry in entries.items() if name in checks}

    return check


def record(kind: Any, noun: str | None, checks: Mapping[str, Check], hint: str = "") -> Check:
    """A `table` that becomes the dataclass `kind`. Fields that are not in `checks` go by their types.

    A field with a default may be left out, so older files still open when one is added.
    """
    fields = dataclasses.fields(kind)
    required = [field.name for field in fields if not _has_default(field)]
    by_name = {field.name: _check_for(field.type, checks.get(field.name)) for field in fields}
    check_table = table(by_name, noun, required, hint)
    return lambda key, value: kind(**check_table(key, value))


def _has_default(field: dataclasses.Field[Any]) -> bool:
    return field.default is not dataclasses.MISSING or field.default_factory is not dataclasses.MISSING


def _check_for(annotation: Any, given: Check | None) -> Check:
    """The `given` check, or else the usual one for this type. It allows None if the type does."""
    if isinstance(annotation, types.UnionType):
        return optional(_check_for(typing.get_args(annotation)[0], given))
    if given:
        return given
    if issubclass(annotation, Enum):
        return one_of(*annotation)
    by_type: dict[type, Check] = {str: text, bool: switch, int: whole_number(), float: number()}
    return by_type[annotation]


def _as_table(key: str, value: Any) -> Mapping[str, Any]:
    if not isinstance(value, (dict, Mapping)):  # Testing for a dict first is much quicker.
        raise InvalidValueError(f"{key} must be a table, headed [{key}].")
    return value


def _is_quoted_number(value: object) -> bool:
    return isinstance(value, str) and bool(_NUMERAL.fullmatch(value.strip().lower()))


def _wrong_number(key: str, wanted: str, value: Any) -> InvalidValueError:
    return QuotedValueError(key, wanted, value) if _is_quoted_number(value) else _must_be(key, wanted, value)


def _must_be(key: str, wanted: str, value: Any) -> InvalidValueError:
    return InvalidValueError(f"{key} must be {wanted}, not {quoted(str(value)[:_SHOWN_CHARACTERS])}.")

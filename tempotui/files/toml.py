"""Versioned TOML files."""

import tomllib
from pathlib import Path
from typing import Any

from tempotui.errors import UserError
from tempotui.files.text import read_text


def read_toml(path: Path, version: int) -> dict[str, Any]:
    """The file's keys other than `version`, which must not be newer than ours."""
    try:
        table = tomllib.loads(read_text(path))
    except tomllib.TOMLDecodeError as error:
        raise UserError(f"{path} is not valid TOML: {error}.") from error
    check_version(path, table.pop("version", None), version)
    return table


def check_version(path: Path, found: object, known: int) -> None:
    if type(found) is not int or found < 1:
        raise UserError(f"{path} does not say which format it is in: it needs version = {known}.")
    if found > known:
        raise UserError(f"{path} is in format version {found}. It needs a newer tempotui.")

"""Versioned TOML files, which people edit by hand."""

import contextlib
import copy
import re
import tomllib
from collections.abc import Collection, Mapping
from functools import lru_cache
from pathlib import Path
from typing import Any

import tomli_w

from tempotui.errors import UserError, did_you_mean
from tempotui.files.common.limits import HAND_WRITTEN_SIZE, MOST_KEY_PARTS, past_limit
from tempotui.files.common.reading import read_text
from tempotui.files.common.saving import save_new
from tempotui.files.common.validation import check_version

_INTEGER_LIMIT = 2**63  # TOML's own
_TEXT_OR_COMMENT = re.compile(r"""("(?:[^"\\]|\\.)*"?|'[^']*'?|#.*)""")
_KEY_OR_TABLE = re.compile(r"=|^\s*\[")
_KEY_PART = r"""(?:[\w-]++|"(?:[^"\\\n]|\\.)*+"|'[^'\n]*+')[ \t]*+"""
_LONG_KEY = re.compile(rf"(?m)(?:^|[\[{{,])[ \t]*+(?:{_KEY_PART}\.[ \t]*+){{{MOST_KEY_PARTS}}}")


def read_toml(
    path: Path, version: int, named: Collection[str] = (), defaults: Mapping[int, Mapping[str, Any]] = {}
) -> dict[str, Any]:
    """Read a file, and return its keys other than `version`, which must not be newer than ours.

    Keys come in lower case, except within the tables that are `named`, whose keys are names. Those that
    it lacks come from the `defaults` for its version, if there are any.
    """
    text = read_text(path, HAND_WRITTEN_SIZE)
    if _LONG_KEY.search(text):  # The parser takes quadratic time and memory over the parts of a key.
        raise past_limit(path, f"has a key of over {MOST_KEY_PARTS} dotted parts")
    try:
        table = _lowered(path, copy.deepcopy(_parsed(text)), named)
    except (ValueError, RecursionError) as error:
        cause = error if isinstance(error, tomllib.TOMLDecodeError) else "a value is too long or too deep"
        raise UserError(f"{path} is not valid TOML: {cause}.") from error
    if "version" not in table:
        for key in table:
            if did_you_mean(key, ["version"]):
                raise UserError(f"{path}: {key} is not a key. Did you mean 'version'?")
    stated_version = table.pop("version", None)
    check_version(path, stated_version, version)
    return {**defaults.get(stated_version, {}), **table}


def write_toml(path: Path, version: int, table: Mapping[str, Any]) -> None:
    """Replace a file with this table, wholly or not at all."""
    with contextlib.suppress(OSError):  # If this fails, saving will say why.
        path.parent.mkdir(parents=True, exist_ok=True)
    text = tomli_w.dumps({"version": version, **table})
    save_new(path, text.encode(errors="replace"), overwrite=True)


@lru_cache(maxsize=32)  # Each change of choices reads the genres again.
def _parsed(text: str) -> dict[str, Any]:
    """Parse TOML as people type it.

    Valid TOML is taken as it stands. Otherwise the usual slips are mended, line for line.
    """
    with contextlib.suppress(tomllib.TOMLDecodeError):
        return tomllib.loads(text)
    lines = text.split("\n")
    # Titles above the first key are blanked, which keeps the line numbers. A file with no key at all is left
    # whole, so that the parser refuses it.
    first_key = next((n for n, line in enumerate(lines) if _KEY_OR_TABLE.search(line)), 0)
    mended = [_mended(line) for line in lines[first_key:]]
    return tomllib.loads("\n" * first_key + "\n".join(mended))


def _mended(line: str) -> str:
    """The line with its curly quotes, decimal commas, semicolons and capitalised switches made into TOML."""
    if line.lstrip().startswith(";"):  # This is a comment, as in an INI file.
        return ""
    if '"' not in line:
        line = re.sub("[“”„]", '"', line)
    parts = _TEXT_OR_COMMENT.split(line)
    unquoted = parts[::2]  # The parts between them are strings or a comment, and are left alone.

    # A statement may be closed with a semicolon as in a program, or be followed by empty cells.
    ends_in_comment = len(parts) > 1 and parts[-2].startswith("#")
    statement_end = -2 if ends_in_comment else -1
    unquoted[statement_end] = unquoted[statement_end].rstrip("; \t")

    # In a list a comma is a decimal one only if semicolons divide the items.
    has_semicolons = any(";" in part for part in unquoted)
    before_decimals = r"(?<=[0-9])" if has_semicolons else r"=\s*[+-]?[0-9]+"
    for n, part in enumerate(unquoted):
        part = re.sub(rf"({before_decimals}),(?=[0-9])", r"\1.", part)
        part = re.sub(r"(?i)(?<==)\s*(true|false)\b", lambda switch: switch[0].lower(), part)
        parts[2 * n] = part.replace(";", ",")
    return "".join(parts)


def _lowered(path: Path, table: dict[str, Any], named: Collection[str]) -> dict[str, Any]:
    """The table with its keys in lower case at any depth, except within the tables that are `named`."""
    lowered: dict[str, Any] = {}
    for written, value in table.items():
        if type(value) is int and abs(value) >= _INTEGER_LIMIT:
            raise ValueError
        key = written.lower()
        if key in lowered:
            raise UserError(f"{path}: {key} is given twice.")
        if isinstance(value, dict) and key not in named:
            value = _lowered(path, value, ())
        elif isinstance(value, list):
            value = [_lowered(path, item, ()) if isinstance(item, dict) else item for item in value]
        lowered[key] = value
    return lowered

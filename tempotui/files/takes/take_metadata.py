"""What is written about a take, as on a record's sleeve. The take itself is never rewritten."""

import hashlib
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any

from tempotui.errors import UserError, with_choices
from tempotui.files.common import folders
from tempotui.files.common.reading import cannot_read
from tempotui.files.common.toml_files import read_toml, write_toml
from tempotui.files.common.validation import FURTHEST
from tempotui.files.takes import take_reader
from tempotui.music.meter import METERS
from tempotui.review.corrections import FINEST, Corrections
from tempotui.review.figures.progress import Summary
from tempotui.review.words import plain

VERSION = 1
_KINDS = (("", "text"), (0.0, "a number"), (0, "a whole number"))  # a value of each, and its name


@dataclass(frozen=True)
class Sleeve:
    name: str = ""
    corrections: Corrections = field(default_factory=Corrections)
    summary: Summary | None = None  # of the last review, so that a list need not read every take again


def sleeve_file(recording: Path) -> Path:
    """Beside a take. Another recording's folder is not ours, so its sleeve is filed under its contents."""
    if recording.suffix.lower() == take_reader.SUFFIX:
        return recording.with_name(f"{recording.name}.toml")
    try:
        with recording.open("rb") as file:
            digest = hashlib.file_digest(file, "sha256").hexdigest()
    except OSError as error:
        raise cannot_read(recording, error) from error
    return folders.data_folder() / "reviews" / f"{digest[:24]}.toml"


def read_sleeve(recording: Path) -> Sleeve:
    path = sleeve_file(recording)
    if not folders.is_file(path):
        return Sleeve()
    table = read_toml(path, VERSION)
    table["corrections"] = _section(path, Corrections, table.get("corrections", {}))
    table["summary"] = _section(path, Summary, table["summary"]) if "summary" in table else None
    table["name"] = plain(name) if isinstance(name := table.get("name", ""), str) else name
    sleeve: Sleeve = _section(path, Sleeve, table)
    if sleeve.corrections.finest not in (None, *FINEST):
        raise UserError(f"{path}: finest must be one of {', '.join(map(str, FINEST))}.")
    if sleeve.corrections.meter not in (None, *METERS):
        raise UserError(f"{path}: meter must be one of {', '.join(METERS)}.")
    if sleeve.corrections.tempo is not None and sleeve.corrections.tempo < 1:
        raise UserError(f"{path}: tempo must be 1 or more.")
    return sleeve


def update_sleeve(recording: Path, **changes: Any) -> None:
    """A sleeve that cannot be read is left as it is, and the error raised."""
    was = read_sleeve(recording)
    if (sleeve := replace(was, **changes)) == was:
        return
    table = asdict(sleeve, dict_factory=lambda items: {k: v for k, v in items if v not in (None, "", {})})
    write_toml(sleeve_file(recording), VERSION, table)


def _section(path: Path, kind: Any, table: object) -> Any:
    """A dataclass from a table, with the type of each field checked."""
    types = {field.name: field.type for field in fields(kind)}
    if not isinstance(table, dict):
        raise UserError(f"{path}: {kind.__name__.lower()} must be a table.")
    for key, value in table.items():
        if key not in types:
            raise UserError(with_choices(f"{path}: {key} does not belong here.", key, types))
        allowed: Any = types[key]
        fits = isinstance(value, allowed) or (type(value) is int and isinstance(0.0, allowed))
        if not fits or isinstance(value, bool):
            wanted = next((name for sample, name in _KINDS if isinstance(sample, allowed)), "a table")
            raise UserError(f"{path}: {key} must be {wanted}.")
        if isinstance(value, int | float) and not abs(value) <= FURTHEST:
            raise UserError(f"{path}: {key} cannot be {value}.")
    try:
        return kind(**table)
    except TypeError as error:
        raise UserError(f"{path}: the {kind.__name__.lower()} is incomplete. Delete that table.") from error

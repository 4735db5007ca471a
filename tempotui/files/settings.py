"""What the musician last picked in the app."""

import os
from dataclasses import asdict, dataclass, fields, replace

import tomli_w

from tempotui.errors import UserError
from tempotui.files import folders
from tempotui.files.text import reason
from tempotui.files.toml import read_toml

VERSION = 1


@dataclass(frozen=True)
class Settings:
    genre: str | None = None
    loop: str | None = None
    input: str | None = None
    output: str | None = None


def load_settings() -> Settings:
    path = folders.settings_file()
    if not folders.is_file(path):
        return Settings()
    table, keys = read_toml(path, VERSION), [field.name for field in fields(Settings)]
    for key, value in table.items():
        if key not in keys:
            raise UserError(f"{path}: {key} is not a setting.\nChoose from: {', '.join(keys)}.")
        if not isinstance(value, str):
            raise UserError(f"{path}: {key} must be text in quotes.")
    return Settings(**table)


def remember(**changes: str | None) -> None:
    """Change some settings. A file that cannot be read is left as it is, and the error raised."""
    chosen = {key: value for key, value in asdict(replace(load_settings(), **changes)).items() if value}
    path = folders.settings_file()
    draft = path.with_suffix(f".{os.getpid()}.tmp")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        draft.write_text(tomli_w.dumps({"version": VERSION, **chosen}), encoding="utf-8")
        draft.replace(path)
    except OSError as error:
        raise UserError(f"Cannot save your settings in {path}: {reason(error)}.") from error

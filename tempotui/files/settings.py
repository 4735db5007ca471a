"""What the musician last picked in the app."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from typing import Any

from tempotui.errors import UserError, not_found, quoted, with_choices
from tempotui.files.common import folders
from tempotui.files.common.reading import blaming
from tempotui.files.common.toml_files import read_toml, write_toml
from tempotui.music.choices.controls import Action, Follow, parse_trigger
from tempotui.music.choices.parts import parse_mix
from tempotui.music.choices.setup import COUNT_INS, MOST_LATENCY, Choices

VERSION = 1


@dataclass(frozen=True)
class Settings:
    """Raises UserError if a value is not one that it can have."""

    genre: str | None = None
    loop: str | None = None
    input: str | None = None
    output: str | None = None
    follow: str | None = None
    count_in: str | None = None
    levels: str | None = None
    clock: bool = False
    voice: bool = False  # the built-in sound plays the musician's own notes
    channel: int = 0  # the only one that is heard, from 1; 0 for all
    lowest_note: int = 0
    highest_note: int = 127
    min_velocity: int = 1
    double_trigger_ms: int = 50  # the same note again so soon is a pad's bounce
    latency_ms: Mapping[str, int] = field(default_factory=dict)  # by output
    pedals: Mapping[str, str] = field(default_factory=dict)  # the pad or pedal that is bound to each action
    microphone: str | None = None  # heard beside the input
    keep_audio: bool = False  # a take keeps what the microphone heard

    def __post_init__(self) -> None:
        for key, check in _CHECKS.items():
            check(key, getattr(self, key))
        parse_mix(self.levels or "", "")
        if self.lowest_note > self.highest_note:
            raise UserError(
                f"The lowest note, {self.lowest_note}, is above the highest, {self.highest_note}."
            )

    @property
    def choices(self) -> Choices:
        return Choices(self.genre, self.loop, follow=self.follow, count_in=self.count_in, levels=self.levels)


_Check = Callable[[str, Any], None]


def _text(*allowed: str) -> _Check:
    def check(key: str, value: Any) -> None:
        if not isinstance(value, str | None):
            raise UserError(f"{key} must be text in quotes.")
        if allowed and value not in (None, *allowed):
            raise not_found(key, str(value), allowed)

    return check


def _whole(least: int, most: int) -> _Check:
    def check(key: str, value: Any) -> None:
        if type(value) is not int or not least <= value <= most:
            raise UserError(f"{key} must be a whole number from {least} to {most}, not {quoted(str(value))}.")

    return check


def _switch(key: str, value: Any) -> None:
    if not isinstance(value, bool):
        raise UserError(f"{key} must be true or false.")


def _table(check_entry: _Check) -> _Check:
    def check(key: str, value: Any) -> None:
        if not isinstance(value, Mapping):
            raise UserError(f"{key} must be a table, headed [{key}].")
        for name, entry in value.items():
            check_entry(name, entry)

    return check


def _pedal(action: str, trigger: Any) -> None:
    _text(*Action)("control", action)
    parse_trigger(str(trigger))


_CHECKS: dict[str, _Check] = {
    **dict.fromkeys(("genre", "loop", "input", "output", "microphone", "levels"), _text()),
    **dict.fromkeys(("clock", "voice", "keep_audio"), _switch),
    **dict.fromkeys(("lowest_note", "highest_note"), _whole(0, 127)),
    "follow": _text(*Follow),
    "count_in": _text(*COUNT_INS),
    "channel": _whole(0, 16),
    "min_velocity": _whole(1, 127),
    "double_trigger_ms": _whole(0, 200),
    "latency_ms": _table(_whole(0, round(1000 * MOST_LATENCY))),
    "pedals": _table(_pedal),
}


def load_settings() -> Settings:
    path = folders.settings_file()
    if not folders.is_file(path):
        return Settings()
    table, keys = read_toml(path, VERSION, named=["latency_ms"]), [field.name for field in fields(Settings)]
    for key in table:
        if key not in keys:
            raise UserError(with_choices(f"{path}: {key} is not a setting.", key, keys))
        if key in ("follow", "count_in"):  # as they would be typed after an option
            table[key] = str(table[key]).lower()
        elif key in ("genre", "loop") and isinstance(name := table[key], str) and "." not in name:  # no file
            table[key] = name.lower()
    with blaming(path):
        return Settings(**table)


def remember(**changes: Any) -> None:
    """Change some settings. A file that cannot be read is left as it is, and the error raised."""
    usual, settings = vars(Settings()), vars(replace(load_settings(), **changes))
    chosen = {key: value for key, value in settings.items() if value != usual[key]}
    write_toml(folders.settings_file(), VERSION, chosen)

"""The table of settings, which are what the musician last picked in the app, and the file that keeps them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, fields, replace
from pathlib import Path
from typing import Any, NamedTuple

from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.common.reading import errors_located_at
from tempotui.files.common.toml_files import read_toml, write_toml
from tempotui.files.common.validation import (
    Check,
    one_of,
    optional,
    switch,
    table,
    table_of,
    text,
    whole_number,
)
from tempotui.music.choices.controls import PAGE_TURNER_KEYS, Action, parse_trigger
from tempotui.music.choices.options import COUNT_INS, MOST_LATENCY, OPTIONS, Choices, Follow
from tempotui.music.choices.parts import parse_mix
from tempotui.music.harmony.chords import parse_key
from tempotui.music.harmony.form import WRITTEN_FOR
from tempotui.music.instruments.harmonica import HARMONICA_KEYS
from tempotui.music.instruments.instrument import Family
from tempotui.music.instruments.tunings import parse_tuning
from tempotui.music.notes import Note
from tempotui.music.what_to_play.aids import HIGHEST_POSITION, Aid
from tempotui.music.words import note_name

VERSION = 3
# A file holds only what differs from the defaults, so those that have changed are kept by version.
EARLIER_DEFAULTS = {1: {"keep_audio": False}}


class Setting(NamedTuple):
    """How one setting is checked, and how it is offered to the musician."""

    check: Check
    label: str = ""  # with one, it has a row in the rig dialog
    detail: str = ""  # shown beside that row
    flag_help: str = ""  # with one, the jam has a flag of this name that overrules it for one run
    limits: tuple[int, int] | None = None  # a number's; a setting with a label and no limits is a switch
    show: Callable[[int], str] = str


def _row(default: Any, setting: Setting) -> Any:
    return field(default=default, metadata={Setting: setting})


def _text(check: Check = text) -> Any:
    return _row(None, Setting(optional(check)))


def _switch(label: str, detail: str, flag_help: str, default: bool = False) -> Any:
    return _row(default, Setting(switch, label, detail, flag_help))


def _number(
    default: int,
    limits: tuple[int, int],
    label: str,
    detail: str,
    show: Callable[[int], str] = str,
    flag_help: str = "",
) -> Any:
    return _row(default, Setting(whole_number(*limits), label, detail, flag_help, limits, show))


def _table(check: Check) -> Any:
    return field(default_factory=dict, metadata={Setting: Setting(check)})


def _named_pitch(pitch: int) -> str:
    return f"{note_name(Note(0.0, pitch))} ({pitch})"


@dataclass(frozen=True)
class Settings:
    """What the app remembers. A bad value raises UserError.

    A setting with the name of an option remembers that option.
    """

    genre: str | None = _text()
    loop: str | None = _text()
    input: str | None = _text()
    output: str | None = _text()
    follow: str | None = _text(one_of(*Follow))
    count_in: str | None = _text(one_of(*COUNT_INS))
    levels: str | None = _text(lambda key, value: parse_mix(text(key, value), ""))
    microphone: str | None = _text()  # listened to as well as the input
    key: str | None = _text(lambda key, value: parse_key(text(key, value)))
    form: str | None = _text()
    song: str | None = _text()
    style: str | None = _text()
    written_for: str | None = _text(one_of(*WRITTEN_FOR))  # how charts are shown; None is as each is written
    instrument: str | None = _text(one_of(*Family))
    tuning: str | None = _text(lambda key, value: parse_tuning(text(key, value)))
    soundfont: str | None = _text()  # its path
    what_to_play: str | None = _text(one_of(*Aid))  # what that panel shows
    # This is the fret of the hand in that panel. None follows the player.
    position: int | None = _row(None, Setting(optional(whole_number(1, HIGHEST_POSITION))))
    harmonica: str | None = _text(one_of(*HARMONICA_KEYS))  # None suits each song
    clock: bool = _switch(
        "MIDI clock",
        "sent to the output, if that is a MIDI port",
        flag_help="send MIDI clock to the output port",
    )
    voice: bool = _switch(
        "Voice my notes",
        "in the built-in sound, for a silent controller",
        flag_help="the built-in sound plays your own notes too",
    )
    channel: int = _number(
        default=0,
        limits=(0, 16),
        label="Channel",
        detail="the only one that is heard",
        show=lambda channel: str(channel or "all"),
        flag_help="hear only this channel, from 1 to 16",
    )
    lowest_note: int = _number(
        default=0,
        limits=(0, 127),
        label="Lowest note",
        detail="notes below it are ignored",
        show=_named_pitch,
    )
    highest_note: int = _number(
        default=127,
        limits=(0, 127),
        label="Highest note",
        detail="notes above it are ignored",
        show=_named_pitch,
    )
    min_velocity: int = _number(
        default=1,
        limits=(1, 127),
        label="Least velocity",
        detail="softer notes are ignored",
        flag_help="ignore softer notes",
    )
    double_trigger_ms: int = _number(
        default=50,
        limits=(0, 200),
        label="Double trigger",
        detail="the same note so soon is ignored",
        show="{} ms".format,
    )
    mic_channel: int = _number(
        default=0,
        limits=(0, 32),
        label="Mic channel",
        detail="the input of an audio interface that is heard",
        show=lambda channel: str(channel or "auto"),
        flag_help="hear this input of an audio interface (default: the one that is played)",
    )
    keep_audio: bool = _switch(
        "Keep audio",
        "under 2 MB a minute",
        flag_help="takes keep the microphone's sound",
        default=True,
    )
    latency_ms: Mapping[str, int] = _table(table_of(whole_number(0, round(1000 * MOST_LATENCY))))  # by route
    pedals: Mapping[str, str] = _table(
        table(dict.fromkeys(Action, lambda _, trigger: parse_trigger(str(trigger))), "control")
    )
    # These are the controls that a page-turner pedal's keys have been bound to.
    page_turner: Mapping[str, str] = _table(table(dict.fromkeys(PAGE_TURNER_KEYS, one_of(*Action)), "key"))

    def __post_init__(self) -> None:
        _check("", vars(self))
        if self.lowest_note > self.highest_note:
            raise UserError(
                f"The lowest note, {self.lowest_note}, is above the highest, {self.highest_note}."
            )

    @property
    def choices(self) -> Choices:
        """The settings that are options of a jam."""
        options = {name: value for name, value in vars(self).items() if name in OPTIONS}
        # A remembered loop may only have come with its genre, so its drummer still makes way.
        return Choices(**options, yields_kit=True, capo=self.capo)

    @property
    def capo(self) -> int | None:
        """The fret for which charts are shown, which is where the capo is. None is each song's own."""
        if self.written_for == "concert":
            return 0
        fret = (self.written_for or "").removeprefix("capo ")
        return int(fret) if fret.isdecimal() else None

    @property
    def soundfont_file(self) -> Path | None:
        return Path(self.soundfont) if self.soundfont else None

    def nearest_allowed(self, name: str, value: int) -> int:
        """The nearest value that a number may be set to. The two ends of the note range cannot cross."""
        limits = SETTINGS[name].limits
        assert limits
        low, high = limits
        if name == "highest_note":
            low = self.lowest_note
        elif name == "lowest_note":
            high = self.highest_note
        return max(low, min(high, value))


SETTINGS: dict[str, Setting] = {row.name: row.metadata[Setting] for row in fields(Settings)}
_check = table({name: setting.check for name, setting in SETTINGS.items()}, "setting")


def is_newcomer() -> bool:
    """Whether no settings have ever been saved."""
    return not folders.is_file(folders.settings_file())


def load_settings() -> Settings:
    path = folders.settings_file()
    if not folders.is_file(path):
        return Settings()
    written = read_toml(path, VERSION, named=["latency_ms"], defaults=EARLIER_DEFAULTS)
    stored = {key: _normalised(key, value) for key, value in written.items()}
    with errors_located_at(path):
        _check("", stored)
        return Settings(**stored)


def _normalised(key: str, value: Any) -> Any:
    """The value as its option takes it, whatever its letter case in the file. A path is left alone."""
    if key in ("follow", "count_in", "instrument", "what_to_play"):
        return str(value).lower()
    is_name = isinstance(value, str) and "." not in value
    if key in ("genre", "loop", "form", "style") and is_name:
        return value.lower()
    return value


def remember(**changes: Any) -> None:
    """Change some settings. A file that cannot be read is left as it is, and the error raised."""
    usual = vars(Settings())
    settings = vars(replace(load_settings(), **changes))
    chosen = {key: value for key, value in settings.items() if value != usual[key]}
    write_toml(folders.settings_file(), VERSION, chosen)

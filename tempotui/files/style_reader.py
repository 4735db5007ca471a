"""Styles, as TOML files. docs/reference/styles.md explains each key."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from tempotui.errors import quoted
from tempotui.files.common import folders
from tempotui.files.common.limits import MOST_CELLS, MOST_PATTERN_BARS
from tempotui.files.common.reading import errors_located_at
from tempotui.files.common.toml_files import read_toml
from tempotui.files.common.validation import (
    Check,
    InvalidValueError,
    check_version,
    number,
    one_of,
    plain_text,
    switch,
    table,
    text,
)
from tempotui.music.choices.parts import Part, Program
from tempotui.music.choices.style import (
    CYMBAL,
    FILL_DRUMS,
    HOLD,
    MELODY_SYMBOLS,
    REST,
    SYMBOLS,
    Feel,
    Pattern,
    Style,
    Variation,
    part_of,
)
from tempotui.music.drums import Drum
from tempotui.music.meter import METERS

VERSION = 1
_AS_TYPED = str.maketrans({"…": "...", "–": "-", "—": "--"})  # This undoes a word processor's changes.
_DRUMS = {drum.name.lower(): drum for drum in Drum}
_KEYBOARD_SOUNDS = {program.name.lower(): program for program in Program if program is not Program.BASS}


def style_files() -> dict[str, Path]:
    return folders.library("styles", (".toml",))


def load_style(name: str) -> Style:
    """The style with this name, or in this file."""
    known = style_files()
    return read_style(folders.look_up("style", name, known), known)


def read_style(path: Path, known: dict[str, Path]) -> Style:
    """Read the style in a file. `known` is the result of `style_files`, by which it is named."""
    return _read(path, folders.stable_name(path, known))


def stored_style(style: Style) -> dict[str, Any]:
    """The keys of its file, as `style_from` reads them."""
    return {"version": VERSION, **style.source}


def style_from(keys: Mapping[str, Any], name: str, where: str) -> Style:
    """The style that has these keys. `where` begins any complaint."""
    stored = dict(keys)
    check_version(where, stored.pop("version", None), VERSION)
    return _checked(stored, name, where)


@folders.cached_if_shipped  # Choosing a style means looking through them all.
def _read(path: Path, name: str) -> Style:
    return _checked(read_toml(path, VERSION), name, path)


def _checked(stored: Mapping[str, Any], name: str, where: Path | str) -> Style:
    with errors_located_at(where):
        meter = _named(METERS)("meter", stored.get("meter", "4/4"))
        fields = _style_table(meter.beats)("", stored)
        variations = {variation: fields.pop(variation) for variation in Variation if variation in fields}
    fields.setdefault("description", "")
    fields.update(name=name, meter=meter, variations=variations, source=stored)
    return Style(**fields)


def _style_table(beats: int) -> Check:
    """A check of a whole style whose bars have so many beats."""
    lines = {
        line: _one_or_more(_pattern(SYMBOLS[part_of(line)], beats))
        for line in (Part.BASS, Part.KEYS, CYMBAL, *_DRUMS)
    }
    names = _one_or_more(lambda key, value: text(key, value).lower())
    checks: dict[str, Check] = {
        "description": plain_text,
        "genres": names,
        "called": names,
        "usual": switch,
        "meter": text,
        "feel": _named({feel.value: feel for feel in Feel}),
        "loops": names,
        "keys": _named(_KEYBOARD_SOUNDS),
        "chromatic": switch,
        "variety": number(0, 1),
        "cymbals": _one_or_more(_named(_DRUMS)),
        "crash": _named(_DRUMS),
        "fills": _one_or_more(_pattern("".join(FILL_DRUMS), 1)),
        "answers": _one_or_more(_pattern(MELODY_SYMBOLS, beats)),
        **{variation.value: table(lines, "part or drum") for variation in Variation},
        Variation.MEDIUM: table(lines, "part or drum", required=(Part.BASS, Part.KEYS)),
    }
    return table(checks, "key of a style", required=("feel", "loops", "fills", Variation.MEDIUM))


def _named(things: Mapping[str, Any]) -> Check:
    """A check that finds a thing by its name, in any letter case and with blanks for underscores."""

    def check(key: str, value: Any) -> Any:
        name = text(key, value).lower().replace(" ", "_")
        return things[one_of(*things)(key, name)]

    return check


def _one_or_more(check_item: Check) -> Check:
    """A check of one item or of a list of them. It returns a tuple either way."""

    def check(key: str, value: Any) -> tuple[Any, ...]:
        items = value if isinstance(value, list) else [value]
        if not items:
            raise InvalidValueError(f"{key} is empty.")
        return tuple(check_item(key, item) for item in items)

    return check


def _pattern(symbols: str, bar_beats: int) -> Check:
    """A check of a pattern, whose beats must come in whole multiples of `bar_beats`."""

    allowed = symbols + REST + HOLD

    def check(key: str, value: Any) -> Pattern:
        written = text(key, value).translate(_AS_TYPED)
        where = f"{key}, in {quoted(value[:60])}"
        bars = [bar.split() for bar in written.strip().strip("|").split("|")]
        beats = tuple(beat for bar in bars for beat in bar)
        for cell in "".join(beats):
            if cell not in allowed:
                raise InvalidValueError(
                    f"{where}: {quoted(cell)} means nothing here.\nChoose from: {' '.join(allowed)}"
                )
        if any(not bar or len(bar) % bar_beats for bar in bars):
            raise InvalidValueError(f"{where}: a bar has too few beats or too many. Spaces divide them.")
        if len(beats) > MOST_PATTERN_BARS * bar_beats or max(map(len, beats)) > MOST_CELLS:
            raise InvalidValueError(
                f"{where}: the limits are {MOST_PATTERN_BARS} bars, and {MOST_CELLS} notes a beat."
            )
        return beats

    return check

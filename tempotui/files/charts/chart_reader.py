"""Chord charts, as plain text. docs/reference/formats.md has the details."""

import re
from pathlib import Path

from tempotui.errors import UserError, did_you_mean, quoted
from tempotui.files.charts.chart_text import WrittenBar, read_written
from tempotui.files.common import folders
from tempotui.files.common.reading import errors_located_at
from tempotui.files.common.validation import check_version
from tempotui.music.chords import QUALITIES, Chord, Key, parse_chord, parse_key
from tempotui.music.form import FORMS, Form
from tempotui.review.words import plain

VERSION = 1
MOST_BARS, MOST_CHORDS = 256, 5  # in a chart, and in a bar
_WRITTEN_ROOT = re.compile(r"[A-Ga-g][#♯b♭]?(?![IViv])")


def chart_files() -> dict[str, Path]:
    return folders.library("charts", (".txt",))


def form_names() -> list[str]:
    return list(dict.fromkeys([*FORMS, *chart_files()]))


def load_form(name: str) -> Form:
    """The form with this name, or in this file. The user's chart wins where both have one name."""
    known = chart_files()
    if name.lower() in FORMS and name.lower() not in known:
        return FORMS[name.lower()]
    path = folders.look_up("form", name, known, *FORMS)
    return _read(path, folders.stable_name(path, known))


def _read(path: Path, name: str) -> Form:
    headings, written = read_written(path)
    version = headings.get("version", str(VERSION))
    check_version(path, int(version) if re.fullmatch("[0-9]{1,9}", version) else None, VERSION)
    if not 0 < len(written) <= MOST_BARS:
        raise UserError(f"{path} has {len(written)} bars. A chart has from 1 to {MOST_BARS}.")

    key = _key(path, headings.get("key"), written[0].words[0])
    bars: list[tuple[Chord, ...]] = []
    for bar in written:
        bars.append(_bar(path, bar, bars[-1] if bars else (), key))
    return Form(name, plain(headings.get("title", "")) or f"{len(bars)} bars", tuple(bars), tuple(bars), key)


def _key(path: Path, named: str | None, first_word: str) -> Key | None:
    """The one that is named, or else the first chord's. A chart in numerals needs none."""
    if named:
        short = re.sub("min(or)?$", "m", re.sub("maj(or)?$", "", "".join(named.lower().split())))
        with errors_located_at(path):
            return parse_key(short.capitalize())
    root, chord = _WRITTEN_ROOT.match(first_word), parse_chord(first_word, Key("C"))
    if not (root and chord) or re.match("[b♭][IViv]", first_word):
        return None
    return parse_key(root[0] + "m" * (chord.tones[0] == 3))


def _bar(path: Path, bar: WrittenBar, before: tuple[Chord, ...], key: Key | None) -> tuple[Chord, ...]:
    where, words = f"{path}, line {bar.line}", bar.words
    if words == ["%"] and before:
        return before
    if len(words) > MOST_CHORDS:
        raise UserError(f"{where}: a bar has at most {MOST_CHORDS} chords. Is a | missing?")
    chords: list[Chord] = []
    for word in words:
        if word in ("/", ".") and (chords or before):
            chords.append((chords or before)[-1])
        elif not (chord := parse_chord(word, key or Key("C"))):
            kinds = " ".join(f"C{quality}" for quality in QUALITIES)
            raise UserError(
                f"{where}: {quoted(word[:30])} is not a chord.{_nearest(word)}\n"
                f"Chords are like: {kinds} C7/E IV7."
            )
        elif key is None and chord != parse_chord(word, Key("D")):
            raise UserError(
                f"{where}: {quoted(word)} stands among numerals, so the chart needs a line like 'key: A'."
            )
        else:
            chords.append(chord)
    return tuple(chords)


def _nearest(word: str) -> str:
    word = re.sub("^H", "B", word)  # as in German
    root = _WRITTEN_ROOT.match(word)
    return did_you_mean(word, (root[0] + quality for quality in QUALITIES)) if root else ""

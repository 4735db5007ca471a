"""Licks, as TOML files. docs/reference/licks.md explains each key."""

import contextlib
import itertools
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace
from fractions import Fraction
from pathlib import Path
from typing import Any

import tomli_w

from tempotui.errors import UserError, quoted
from tempotui.files.charts.grammar.melody_text import length_text, pitch_text, read_melody
from tempotui.files.common import folders
from tempotui.files.common.limits import LONGEST_LICK_TEXT, MOST_LICK_BARS, MOST_LICK_NOTES
from tempotui.files.common.reading import errors_located_at
from tempotui.files.common.saving import save_new
from tempotui.files.common.toml_files import read_toml
from tempotui.files.common.validation import check_version, number, one_of, table, text, whole_number
from tempotui.music.harmony.chords import Chord, Key, parse_key
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.licks.lick import GRADES, WIDEST_BEND, Lick, LickNote
from tempotui.music.meter import COMMON_TIME, Meter, parse_meter
from tempotui.music.words import counted, plain, searchable

VERSION = 1
FOLDER = "licks"
TEMPOS = (30, 300)  # the least BPM and the most
USUAL_TEMPO = 90
PITCHES = range(21, 109)  # a piano's
FINEST_PARTS = 240  # of a beat, which allows triplets, quintuplets and 64th notes
OWN_PREFIX = "my-"  # of a kept lick's name, so that no later release ships one that is called the same
LONGEST_NAME = 40  # characters of that name that come from its title
_BEND = re.compile(r"(?P<struck>[^\s^:@]+)\^(?P<target>[^\s^:@]+)")


def lick_files() -> dict[str, Path]:
    return folders.library(FOLDER, (".toml",))


def load_lick(name: str) -> Lick:
    """The lick with this name, or in this file."""
    known = lick_files()
    return read_lick(folders.look_up("lick", name, known), known)


def read_lick(path: Path, known: dict[str, Path]) -> Lick:
    """Read the lick in a file. `known` is the result of `lick_files`, by which it is named."""
    return _read(path, folders.stable_name(path, known))


def stored_lick(lick: Lick) -> dict[str, Any]:
    """The keys of its file, as `lick_from` reads them."""
    keys = {
        "version": VERSION,
        "title": lick.title,
        "genre": lick.genre,
        "grade": lick.grade,
        "key": str(lick.key),
        "meter": str(lick.meter),
        "tempo": int(lick.tempo) if lick.tempo % 1 == 0 else lick.tempo,
        "feel": "swung" if lick.swung else "straight",
        "chords": chords_text(lick),
        "notes": " | ".join(_bar_text(lick, bar) for bar in range(len(lick.bars))),
    }
    return {**keys, "tip": lick.tip} if lick.tip else keys


def chords_text(lick: Lick) -> str:
    return " | ".join(" ".join(chord.name(lick.key) for chord in bar) for bar in lick.bars)


def lick_from(keys: Mapping[str, Any], name: str, where: str) -> Lick:
    """The lick that has these keys. `where` begins any complaint."""
    stored = dict(keys)
    check_version(where, stored.pop("version", None), VERSION)
    return _checked(stored, name, where)


def check_keepable(lick: Lick) -> None:
    """Refuse a lick whose file could not be read again."""
    lick_from(stored_lick(lick), lick.name, "This cannot be kept as a lick")


def keep_lick(lick: Lick, title: str) -> Lick:
    """Save a lick among the musician's own, under a name that no other has. Return it as it was saved."""
    known = lick_files()
    words = re.findall(r"\w+", searchable(title).removeprefix("my "))
    stem = OWN_PREFIX + ("-".join(words)[:LONGEST_NAME].rstrip("-") or "lick")
    kept = replace(lick, name=stem, title=plain(title) or "Lick")
    if stem in known:
        number = next(number for number in itertools.count(2) if f"{stem}-{number}" not in known)
        kept = replace(kept, name=f"{stem}-{number}", title=f"{kept.title} {number}")
    check_keepable(kept)
    path = folders.data_folder() / FOLDER / f"{kept.name}.toml"
    with contextlib.suppress(OSError):  # If this fails, saving will say why.
        path.parent.mkdir(parents=True, exist_ok=True)
    save_new(path, tomli_w.dumps(stored_lick(kept)).encode())
    return kept


@folders.cached_if_shipped
def _read(path: Path, name: str) -> Lick:
    return _checked(read_toml(path, VERSION), name, path)


def _short_text(key: str, value: Any) -> str:
    if len(text(key, value)) > LONGEST_LICK_TEXT:
        raise UserError(f"{key} is too long: the limit is {LONGEST_LICK_TEXT} characters.")
    return plain(value)


_LICK_TABLE = table(
    {
        "title": _short_text,
        "genre": lambda key, value: _short_text(key, value).lower(),
        "grade": whole_number(GRADES[0], GRADES[-1]),
        "key": lambda key, value: parse_key(text(key, value)),
        "meter": lambda key, value: parse_meter(text(key, value).strip()),
        "tempo": number(*TEMPOS),
        "feel": lambda key, value: one_of("swung", "straight")(key, text(key, value).strip().lower()),
        "chords": text,
        "notes": text,
        "tip": _short_text,
    },
    "key of a lick",
    required=("key", "feel", "chords", "notes"),
)


def _checked(stored: Mapping[str, Any], name: str, where: Path | str) -> Lick:
    with errors_located_at(where):
        fields = _LICK_TABLE("", stored)
        meter = fields.get("meter", COMMON_TIME)
        bars = tuple(_chords(bar, fields["key"], meter) for bar in _bars(fields["chords"]))
        notes = _notes(_bars(fields["notes"]), len(bars), meter)
    return Lick(
        name=name,
        title=fields.get("title") or plain(Path(name).stem),
        genre=fields.get("genre") or "generic",
        grade=fields.get("grade", GRADES[0]),
        key=fields["key"],
        meter=meter,
        tempo=fields.get("tempo", USUAL_TEMPO),
        swung=fields["feel"] == "swung",
        bars=bars,
        notes=notes,
        tip=fields.get("tip", ""),
    )


def _bars(written: str) -> list[str]:
    bars = written.strip().removeprefix("|").removesuffix("|").split("|")
    if len(bars) > MOST_LICK_BARS:
        raise UserError(f"it has {len(bars)} bars, and the limit is {MOST_LICK_BARS}.")
    return bars


def _chords(bar: str, key: Key, meter: Meter) -> tuple[Chord, ...]:
    symbols = bar.split()
    if not 1 <= len(symbols) <= meter.beats:
        raise UserError(f"each bar of chords needs from 1 to {meter.beats}, and one has {len(symbols)}.")
    chords = []
    for symbol in symbols:
        chord = parse_chord(symbol, key)
        if not chord:
            raise UserError(f"{quoted(symbol[:30])} is not a chord such as A7 or Dm7.")
        chords.append(chord)
    return tuple(chords)


def _notes(bars: list[str], chord_bars: int, meter: Meter) -> tuple[LickNote, ...]:
    if len(bars) != chord_bars:
        raise UserError(
            f"notes has {counted(len(bars), 'bar')}, but chords has {chord_bars}.\n"
            "Divide the bars of each with |."
        )
    notes = tuple(note for index, bar in enumerate(bars) for note in _bar_notes(bar, index, meter))
    if not 1 <= len(notes) <= MOST_LICK_NOTES:
        raise UserError(f"a lick has from 1 to {MOST_LICK_NOTES} notes, and this has {len(notes)}.")
    for note, following in itertools.pairwise(notes):
        if following.position < note.position + note.beats:
            bar, beat = meter.bar_and_beat(float(following.position))
            raise UserError(
                f"the note in beat {beat} of bar {bar} begins before the last has ended.\n"
                "A lick has one note at a time. After one that is held over a bar line, write a rest."
            )
    if notes[-1].position + notes[-1].beats > len(bars) * meter.beats:
        raise UserError("the last note lasts beyond the last bar.")
    return notes


def _bar_notes(bar: str, index: int, meter: Meter) -> Iterator[LickNote]:
    """Read a bar as a chart's melody: once as its notes are struck, and once as they are after any bend."""
    for word in bar.split():
        _check_bend(word)
    struck = read_melody(_BEND.sub(r"\g<struck>", bar))
    arrived = read_melody(_BEND.sub(r"\g<target>", bar))
    for (position, beats, pitch), target in zip(struck, arrived, strict=True):
        if not 0 <= position < meter.beats:
            raise UserError(f"bar {index + 1} of notes has more than its {meter.beats} beats.")
        if not beats:
            raise UserError(f"a note in bar {index + 1} has no length.")
        if (position * FINEST_PARTS) % 1 or (beats * FINEST_PARTS) % 1:
            raise UserError(f"bar {index + 1} of notes is divided too finely.\nWrite a triplet as A3:1/3.")
        if pitch not in PITCHES:
            raise UserError(f"a note in bar {index + 1} is beyond a piano's, which run from A0 to C8.")
        yield LickNote(index * meter.beats + position, beats, pitch, target.pitch - pitch)


def _check_bend(word: str) -> None:
    if "^" not in word:
        return
    match = _BEND.match(word)
    ends = read_melody(" ".join(match.groups())) if match else []
    if len(ends) != 2 or not 0 < ends[1].pitch - ends[0].pitch <= WIDEST_BEND:
        raise UserError(
            f"{quoted(word[:30])} is not a bend such as D4^E4, up by 1 to {WIDEST_BEND} semitones."
        )


def _bar_text(lick: Lick, bar: int) -> str:
    end = Fraction(bar * lick.meter.beats)
    words = []
    for note in lick.notes:
        if note.position // lick.meter.beats != bar:
            continue
        if note.position > end:
            words.append(f"r{length_text(note.position - end)}")
        bend = f"^{pitch_text(note.target, lick.key)}" if note.bend else ""
        words.append(f"{pitch_text(note.pitch, lick.key)}{bend}{length_text(note.beats)}")
        end = note.position + note.beats
    return " ".join(words) or f"r:{lick.meter.beats}"

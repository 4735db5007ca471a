"""The review's pickers, and the steps of saving a file."""

import atexit
import os
import sys
from collections.abc import Sequence
from pathlib import Path

from textual.app import App

from tempotui.errors import UserError, Warn, harmless
from tempotui.files.common.folders import is_file
from tempotui.files.common.saving import FileExistsUserError, save_new
from tempotui.files.exports.formats import (
    DESCRIPTIONS,
    SLOWED_ENDINGS,
    Rendering,
    ending_of,
    export,
    file_name,
)
from tempotui.files.genres.genre_writer import genre_text
from tempotui.files.genres.learned_genres import PersonalGenre, check_writable, own_genre_file
from tempotui.files.takes.open_take import OpenTake, open_take
from tempotui.files.takes.take_list import takes_of_song
from tempotui.music.choices.methods import INFERENCES
from tempotui.music.words import bars_named
from tempotui.music.written.sheet import Bar
from tempotui.review.corrections import FINEST
from tempotui.review.passage import same_bars
from tempotui.review.take_review import ReadBack, Review
from tempotui.ui.background import in_background
from tempotui.ui.dialogs.picker import Entry, Picker
from tempotui.ui.dialogs.setup_pickers import PICKERS
from tempotui.ui.dialogs.text_dialogs import Prompt
from tempotui.ui.review.review_playback import Turn

MIXING_NEWS_SECONDS = 3
_SIMPLE_NAMES = ("Quarters", "Eighths", "Eighth triplets", "Sixteenths", "Sextuplets", "Thirty-seconds")
# The names of the note values, by how many of them make a beat.
_IN_SIMPLE_METER = dict(zip(FINEST, _SIMPLE_NAMES, strict=True))
_IN_COMPOUND_METER = {1: "Dotted quarters", 3: "Eighths", 6: "Sixteenths"}


def correction_picker(what: str, opened: OpenTake, warn: Warn) -> Picker:
    """The list for correcting `what`, which is genre, meter or finest."""
    if what != "finest":
        return PICKERS[what].offer(opened.setup, warn)
    names = _IN_COMPOUND_METER if opened.setup.song.meter.compound else _IN_SIMPLE_METER
    entries = [Entry("", "Any")]
    entries += [Entry(str(parts), name, f"{parts} to a beat") for parts, name in names.items()]
    return Picker("Finest note value", entries, str(opened.corrections.finest or ""))


def inference_picker(opened: OpenTake) -> Picker:
    entries = [Entry(name, name, detail) for name, detail in INFERENCES.items()]
    return Picker("Read it by", entries, opened.setup.tracking.inference)


async def ask_for_other_take(
    app: App[object], opened: OpenTake, bars: Sequence[Bar], read_back: ReadBack
) -> Turn | None:
    """Ask for another take of the song, and find these bars in it. Call it from a worker."""
    takes = await in_background(takes_of_song, opened.take.choices)
    others = {str(take.path): take for take in reversed(takes) if not _is_same_file(take.path, opened.path)}
    if not others:
        raise UserError("There is no other take of this song to hear it with.")
    entries = [Entry(path, take.day_and_time, take.title) for path, take in others.items()]
    chosen = await app.push_screen_wait(Picker("Hear it in turn with", entries, ""))
    if not chosen:
        return None
    other = await in_background(open_take, Path(chosen), read_back, lambda _: None)
    review = await in_background(other.review)
    alike = same_bars(bars, review.sheet)
    if not alike:
        raise UserError(f"That take does not have {bars_named(bar.number for bar in bars)}.")
    return Turn(other.name or others[chosen].day_and_time, review, other.sounds, alike)


def _is_same_file(path: Path, other: Path) -> bool:
    return path.resolve() == other.resolve()


async def ask_and_export(
    app: App[object], opened: OpenTake, review: Review, rendering: Rendering
) -> Path | None:
    """Ask for a format and a name, and export. Return the file, or None if the musician backs out.

    Call it from a worker.
    """
    at_speed = "" if rendering.speed == 1 else f", at {100 * rendering.speed:g} %"
    formats = [
        Entry(suffix, suffix, description + (at_speed if suffix in SLOWED_ENDINGS else ""))
        for suffix, description in DESCRIPTIONS.items()
    ]
    suffix = await app.push_screen_wait(Picker("Export", formats, ""))
    if not suffix:
        return None
    typed = await app.push_screen_wait(Prompt("Save as", file_name(opened.title, suffix)))
    if not typed:
        return None
    path = _export_path(typed, suffix)

    def warn_unsaved() -> None:
        print(harmless(f"{path} was not saved, since you quit before it was ready."), file=sys.stderr)

    def save(overwrite: bool = False) -> None:
        atexit.register(warn_unsaved)
        try:
            export(review, opened.title, path, opened.path, rendering, overwrite)
        finally:
            atexit.unregister(warn_unsaved)

    if ending_of(path) in SLOWED_ENDINGS:
        app.notify("Mixing the sound…", timeout=MIXING_NEWS_SECONDS)
    try:
        await in_background(save)
    except FileExistsUserError:
        if not await _may_replace(app, path):
            return None
        await in_background(save, overwrite=True)
    return path


def _export_path(typed: str, suffix: str) -> Path:
    """The path that was typed, with the suffix added unless it has that of some format already."""
    name = typed.strip()
    if Path(name).suffix.lower() not in DESCRIPTIONS:
        name += suffix
    return Path(os.path.expanduser(name)).absolute()  # noqa: PTH111 (Path's raises on an unknown user)


async def ask_and_save(app: App[object], personal: PersonalGenre) -> bool:
    """Save a personal genre, unless the musician keeps an earlier one. Call it from a worker."""
    path = own_genre_file(personal.genre.name)
    replacing = is_file(path)
    if replacing and not await _may_replace(app, path):
        return False
    check_writable(path, replacing)
    save_new(path, genre_text(personal.genre).encode(), replacing)
    return True


async def _may_replace(app: App[object], path: Path) -> bool:
    answers = [Entry("", "Keep it"), Entry("replace", "Replace it", path.name)]
    return bool(await app.push_screen_wait(Picker("That file already exists", answers, "")))

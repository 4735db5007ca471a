"""The musician's takes, as a list to look through and tidy."""

import contextlib
import itertools
import os
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path, PurePath
from typing import Any

from tempotui.drills.given_rhythm import RHYTHMS
from tempotui.drills.table import DRILLS
from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.common.limits import MB
from tempotui.files.common.reading import reason
from tempotui.files.takes.take_index import Listing, listings, read_listing
from tempotui.files.takes.take_lock import check_finished
from tempotui.files.takes.take_metadata import TakeMetadata
from tempotui.files.takes.take_reader import SUFFIX, loop_sound_of, sound_of, take_files
from tempotui.music.choices.options import Choices
from tempotui.music.harmony.form import FORMS, STANDARD
from tempotui.music.instruments.instrument import Family
from tempotui.music.words import plain
from tempotui.review.figures.progress import Record, Summary

DELETED_FOLDER = "deleted"  # It is beside the takes, and only the musician ever empties it.


@dataclass(frozen=True)
class TakeEntry:
    """What a list shows of a take."""

    path: Path
    recorded: str = ""
    player: str = ""
    choices: Choices = field(default_factory=Choices)
    metadata: TakeMetadata = field(default_factory=TakeMetadata)
    problem: str = ""  # why it cannot be read

    @property
    def title(self) -> str:
        return self.metadata.name or usual_name(self.choices, self.is_on_drums) or plain(self.path.stem)

    @property
    def is_on_drums(self) -> bool:
        """Whether the musician said so, or its last reading found so."""
        found = self.summary or self.metadata.contents
        return self.choices.instrument == Family.DRUMS or (found is not None and found.on_drums)

    @property
    def is_live(self) -> bool:
        """Whether the musician played it, rather than a demo or a replay."""
        return self.player == "live"

    @property
    def summary(self) -> Summary | None:
        return self.metadata.summary

    @property
    def is_measured(self) -> bool:
        """Whether it has a summary of today's kind."""
        return self.summary is not None and self.summary.is_current

    @property
    def genre(self) -> str:
        return plain(self.choices.genre or "")

    @property
    def read_as(self) -> str:
        """Its genre, as corrected."""
        return self.metadata.corrections.genre or self.genre

    @property
    def day_and_time(self) -> str:
        """When it was recorded, or its file's name if that is not known."""
        return f"{self.when:%d %b %H:%M}" if self.when else self.path.stem

    @property
    def when(self) -> datetime | None:
        with contextlib.suppress(ValueError):
            return datetime.fromisoformat(self.recorded)
        return None

    def with_metadata(self, **changes: Any) -> "TakeEntry":
        return replace(self, metadata=replace(self.metadata, **changes))


def take_entries() -> list[TakeEntry]:
    """All the musician's takes, oldest first."""
    return [_entry(path, listing) for path, listing in listings(take_files()).items()]


def takes_of_song(choices: Choices) -> list[TakeEntry]:
    """Those over the same chart, in any key and at any tempo. With no chart, those in the same genre."""

    def music(choices: Choices) -> tuple[str | None, ...]:
        return song_name(choices) or choices.genre, choices.bars, choices.meter

    takes = [take for take in take_entries() if not take.problem]
    # A recording that is no take says nothing of its song, so it may go with any.
    return [take for take in takes if not choices.genre or music(take.choices) == music(choices)]


def take_entry(path: Path) -> TakeEntry:
    """List a take from its first line alone. Opening it finds any damage."""
    return _entry(path, read_listing(path))


def _entry(path: Path, listing: Listing) -> TakeEntry:
    return TakeEntry(path, plain(listing.recorded), plain(listing.player), listing.choices, listing.metadata)


def usual_name(choices: Choices, on_drums: bool = False) -> str:
    """What to call a take that has no name of its own, such as "Jazz blues in Bb" or "Gap drill at 96"."""
    if choices.drill:
        name = f"{drill_name(choices).capitalize()} drill"
        return plain(f"{name} at {choices.tempo:g}" if choices.tempo else name)
    return music_name(choices, on_drums)


def music_name(choices: Choices, on_drums: bool) -> str:
    """The song and its key, or else the genre."""
    if on_drums:  # The key and the blues form were only the band's.
        song = "" if song_name(choices) in FORMS else song_name(choices)
        music = song or _stem(choices.genre).capitalize()
        return plain(f"{music} on drums") if music else ""
    if not choices.key:
        return plain(f"{_stem(choices.genre).capitalize()} jam") if choices.genre else ""
    song = song_name(choices)
    if song.endswith(f" in {choices.key}"):
        return song
    if song in ("", STANDARD.name):
        song = "blues"
    elif song in FORMS:
        song = f"{song} blues"
    return plain(f"{song[:1].upper()}{song[1:]} in {choices.key}")


def song_name(choices: Choices) -> str:
    return plain(choices.title or choices.song or _stem(choices.form)) if choices.key else ""


def drill_name(choices: Choices) -> str:
    """The name of the drill, without its parameters. A built-in rhythm goes by its own name."""
    text = choices.drill or ""
    for name, rhythm in RHYTHMS.items():
        if text == f"rhythm:{rhythm}":
            return name
    return plain(kind_of_drill(text))


def kind_of_drill(text: str) -> str:
    return text.partition(":")[0]


def _stem(name: str | None) -> str:
    return PurePath(name or "").stem


def records(takes: Iterable[TakeEntry]) -> dict[str, Record]:
    """The scores of each drill, by its whole text.

    The takes are given oldest first, and only live ones count.
    """
    scores: dict[str, list[float]] = defaultdict(list)
    for take in takes:
        summary = take.metadata.summary
        drill = take.choices.drill or ""
        if take.is_live and summary and summary.score is not None and kind_of_drill(drill) in DRILLS:
            scores[drill].append(summary.score)
    return {drill: Record(DRILLS[kind_of_drill(drill)].scale, tuple(scores[drill])) for drill in scores}


def sound_on_disk() -> str:
    """How much sound the takes have kept, deleted ones too, in words. It is empty if there is none."""
    size = 0
    with contextlib.suppress(OSError):
        for folder, _, names in os.walk(folders.takes_folder()):
            sounds = (name.rpartition(".")[0] for name in names if name.endswith((".flac", ".wav")))
            takes = {f"{stem.removesuffix('.loop')}{SUFFIX}" for stem in sounds}.intersection(names)
            kept = (beside(Path(folder, take)) for take in takes for beside in (sound_of, loop_sound_of))
            size += sum(sound.stat().st_size for sound in kept if folders.is_file(sound))
    return f"{max(0.1, size / MB):,.1f} MB of sound kept" if size else ""


def delete_take(path: Path) -> Path:
    """Move a take, and all that is named after it, out of the way. The result is for `restore_take`."""
    check_finished(path)
    folder = _free_folder_for(path)
    try:
        folder.mkdir(parents=True)
        files = [file for file in path.parent.iterdir() if _is_named_after(file, path)]
        for file in files:
            file.rename(folder / file.name)
    except OSError as error:
        raise UserError(f"Cannot delete {path}: {reason(error)}.") from error
    return folder


def restore_take(folder: Path) -> None:
    """Bring back the take that `delete_take` moved to this folder."""
    try:
        files = list(folder.iterdir())
        for file in files:
            if (folders.takes_folder() / file.name).exists():
                raise UserError(f"There is another {file.name} now. The deleted one is in {folder}.")
        for file in files:
            file.rename(folders.takes_folder() / file.name)
        folder.rmdir()
    except OSError as error:
        raise UserError(f"Cannot bring back the take in {folder}: {reason(error)}.") from error


def _free_folder_for(take: Path) -> Path:
    """A folder among the deleted takes that is named after this one, and does not exist yet."""
    deleted = take.parent / DELETED_FOLDER
    folder = deleted / take.stem
    copies = itertools.count(2)
    while folder.exists():
        folder = deleted / f"{take.stem}_{next(copies)}"
    return folder


def _is_named_after(file: Path, take: Path) -> bool:
    return (file.stem in (take.stem, take.name) or file == loop_sound_of(take)) and file.is_file()

"""The musician's takes, as a list to look through and tidy."""

import contextlib
import itertools
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from pathlib import Path

from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.common.reading import reason
from tempotui.files.takes.take_metadata import TakeMetadata, read_metadata
from tempotui.files.takes.take_reader import read_heading
from tempotui.music.take import Take
from tempotui.review.figures.progress import Summary, Week, week_of
from tempotui.review.words import plain

DELETED = "deleted"  # a folder beside the takes, which only the musician ever empties


@dataclass(frozen=True)
class TakeEntry:
    path: Path
    recorded: str = ""
    player: str = ""
    genre: str = ""
    metadata: TakeMetadata = field(default_factory=TakeMetadata)
    problem: str = ""  # why it cannot be read

    @property
    def title(self) -> str:
        return self.metadata.name or plain(self.path.stem)

    @property
    def read_as(self) -> str:
        """Its genre, as corrected."""
        return self.metadata.corrections.genre or self.genre

    @property
    def when(self) -> datetime | None:
        with contextlib.suppress(ValueError):
            return datetime.fromisoformat(self.recorded)
        return None


def take_entry(path: Path) -> TakeEntry:
    """List a take from its first line alone, so that hundreds take no time. Opening it finds any damage."""
    metadata, take = TakeMetadata(), Take(())
    with contextlib.suppress(UserError):
        metadata = read_metadata(path)
    with contextlib.suppress(UserError):
        take = read_heading(path)
    return TakeEntry(
        path, plain(take.recorded), plain(take.player), plain(take.choices.genre or ""), metadata
    )


def weeks(takes: Iterable[TakeEntry]) -> dict[date, Week]:
    """The figures of each week, by its Monday, oldest first. Demos and replays are not practice."""
    found: dict[date, list[Summary]] = defaultdict(list)
    for take in takes:
        if take.player == "live" and take.when and take.metadata.summary:
            found[take.when.date() - timedelta(take.when.weekday())].append(take.metadata.summary)
    return {monday: week_of(found[monday]) for monday in sorted(found)}


def delete_take(path: Path) -> Path:
    """Move a take, and all that is named after it, out of the way. The result is for `restore_take`."""
    places = (
        path.parent / DELETED / (f"{path.stem}_{n}" if n > 1 else path.stem) for n in itertools.count(1)
    )
    folder = next(place for place in places if not place.exists())
    try:
        folder.mkdir(parents=True)
        for file in [file for file in path.parent.iterdir() if _belongs(file, path)]:
            file.rename(folder / file.name)
    except OSError as error:
        raise UserError(f"Cannot delete {path}: {reason(error)}.") from error
    return folder


def restore_take(folder: Path) -> None:
    try:
        files = list(folder.iterdir())
        if taken := [file.name for file in files if (folders.takes_folder() / file.name).exists()]:
            raise UserError(f"There is another {taken[0]} now. The deleted one is in {folder}.")
        for file in files:
            file.rename(folders.takes_folder() / file.name)
        folder.rmdir()
    except OSError as error:
        raise UserError(f"Cannot bring back the take in {folder}: {reason(error)}.") from error


def _belongs(file: Path, take: Path) -> bool:
    return file.stem in (take.stem, take.name) and file.is_file()

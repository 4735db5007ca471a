"""The musician's takes, as a list to look through and tidy."""

import contextlib
import itertools
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from pathlib import Path, PurePath

from tempotui.drills.given_rhythm import RHYTHMS
from tempotui.drills.table import DRILLS
from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.common.limits import MB
from tempotui.files.common.reading import reason
from tempotui.files.takes.take_metadata import TakeMetadata, read_metadata
from tempotui.files.takes.take_reader import SUFFIX, read_heading, sound_of
from tempotui.music.choices.options import Choices
from tempotui.music.harmony.form import FORMS, STANDARD
from tempotui.music.take import Take
from tempotui.music.words import plain
from tempotui.review.figures.progress import Record, Summary, Week, week_of

DELETED = "deleted"  # a folder beside the takes, which only the musician ever empties


@dataclass(frozen=True)
class TakeEntry:
    path: Path
    recorded: str = ""
    player: str = ""
    choices: Choices = field(default_factory=Choices)
    metadata: TakeMetadata = field(default_factory=TakeMetadata)
    problem: str = ""  # why it cannot be read

    @property
    def title(self) -> str:
        return self.metadata.name or usual_name(self.choices) or plain(self.path.stem)

    @property
    def genre(self) -> str:
        return plain(self.choices.genre or "")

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
    metadata = TakeMetadata()
    take = Take(())
    with contextlib.suppress(UserError):
        metadata = read_metadata(path)
    with contextlib.suppress(UserError):
        take = read_heading(path)
    return TakeEntry(path, plain(take.recorded), plain(take.player), take.choices, metadata)


def usual_name(choices: Choices) -> str:
    """What to call a take that has no name of its own, such as "Jazz blues in Bb" or "Gap drill at 96"."""
    if choices.drill:
        return plain(
            f"{drill_name(choices).capitalize()} drill" + f" at {choices.tempo or 0:g}" * bool(choices.tempo)
        )
    if not choices.key:
        return plain(f"{_stem(choices.genre).capitalize()} jam") if choices.genre else ""
    form = choices.song or _stem(choices.form)
    song = "blues" if form in ("", STANDARD.name) else f"{form} blues" if form in FORMS else form
    return plain(f"{song[:1].upper()}{song[1:]} in {choices.key}")


def song_name(choices: Choices) -> str:
    return plain(choices.song or _stem(choices.form)) if choices.key else ""


def drill_name(choices: Choices) -> str:
    """One of the built-in rhythms goes by its own name."""
    text = choices.drill or ""
    return next(
        (name for name, rhythm in RHYTHMS.items() if text == f"rhythm:{rhythm}"),
        plain(text.partition(":")[0]),
    )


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
        if (
            take.player == "live"
            and summary
            and summary.score is not None
            and drill.partition(":")[0] in DRILLS
        ):
            scores[drill].append(summary.score)
    return {drill: Record(DRILLS[drill.partition(":")[0]].scale, tuple(its)) for drill, its in scores.items()}


def weeks(takes: Iterable[TakeEntry]) -> dict[date, Week]:
    """The figures of each week, by its Monday, oldest first. Demos and replays are not practice."""
    found: dict[date, list[Summary]] = defaultdict(list)
    for take in takes:
        if take.player == "live" and take.when and take.metadata.summary:
            found[take.when.date() - timedelta(take.when.weekday())].append(take.metadata.summary)
    return {monday: week_of(found[monday]) for monday in sorted(found)}


def sound_on_disk() -> str:
    """How much sound the takes have kept, deleted ones too, in words. It is empty if there is none."""
    size = 0
    with contextlib.suppress(OSError):
        for take in folders.takes_folder().rglob(f"*{SUFFIX}"):
            size += sound.stat().st_size if folders.is_file(sound := sound_of(take)) else 0
    return f"{max(0.1, size / MB):,.1f} MB of sound kept" if size else ""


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

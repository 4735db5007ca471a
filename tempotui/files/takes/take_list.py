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
from tempotui.files.takes.take_reader import SUFFIX, read_heading, sound_of, take_files
from tempotui.music.choices.options import Choices
from tempotui.music.harmony.form import FORMS, STANDARD
from tempotui.music.instruments.instrument import Family
from tempotui.music.take import Take
from tempotui.music.words import plain
from tempotui.review.figures.progress import METHOD, Record, Summary, Week, week_of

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
        """Whether the musician said so, or its last review found so."""
        summary = self.metadata.summary
        return self.choices.instrument == Family.DRUMS or (summary is not None and summary.on_drums)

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
        return self.summary is not None and self.summary.method >= METHOD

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


def take_entries() -> list[TakeEntry]:
    """All the musician's takes, oldest first."""
    return [take_entry(path) for path in take_files()]


def take_entry(path: Path) -> TakeEntry:
    """List a take from its first line alone, so that hundreds take no time. Opening it finds any damage."""
    metadata = TakeMetadata()
    take = Take(())
    with contextlib.suppress(UserError):
        metadata = read_metadata(path)
    with contextlib.suppress(UserError):
        take = read_heading(path)
    return TakeEntry(path, plain(take.recorded), plain(take.player), take.choices, metadata)


def usual_name(choices: Choices, on_drums: bool = False) -> str:
    """What to call a take that has no name of its own, such as "Jazz blues in Bb" or "Gap drill at 96"."""
    if choices.drill:
        name = f"{drill_name(choices).capitalize()} drill"
        return plain(f"{name} at {choices.tempo:g}" if choices.tempo else name)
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
    return plain(_kind_of_drill(text))


def _kind_of_drill(text: str) -> str:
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
        if take.is_live and summary and summary.score is not None and _kind_of_drill(drill) in DRILLS:
            scores[drill].append(summary.score)
    return {drill: Record(DRILLS[_kind_of_drill(drill)].scale, tuple(scores[drill])) for drill in scores}


def weeks(takes: Iterable[TakeEntry]) -> dict[date, Week]:
    """The figures of each week, by its Monday, oldest first. Demos and replays are not practice."""
    found: dict[date, list[Summary]] = defaultdict(list)
    for take in takes:
        if take.is_live and take.when and take.metadata.summary:
            monday = take.when.date() - timedelta(days=take.when.weekday())
            found[monday].append(take.metadata.summary)
    return {monday: week_of(found[monday]) for monday in sorted(found)}


def sound_on_disk() -> str:
    """How much sound the takes have kept, deleted ones too, in words. It is empty if there is none."""
    size = 0
    with contextlib.suppress(OSError):
        for take in folders.takes_folder().rglob(f"*{SUFFIX}"):
            sound = sound_of(take)
            if folders.is_file(sound):
                size += sound.stat().st_size
    return f"{max(0.1, size / MB):,.1f} MB of sound kept" if size else ""


def delete_take(path: Path) -> Path:
    """Move a take, and all that is named after it, out of the way. The result is for `restore_take`."""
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
    return file.stem in (take.stem, take.name) and file.is_file()

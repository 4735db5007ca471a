"""Writing genre profiles that were learned."""

import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import tomli_w

from tempotui.errors import UserError
from tempotui.files.common import folders
from tempotui.files.common.reading import cannot_write
from tempotui.files.common.toml_files import read_toml
from tempotui.files.genres.genre_reader import VERSION, genre_files
from tempotui.music.choices.genre import Genre
from tempotui.music.choices.tracker_parameters import written

PERSONAL_PREFIX = "my-"  # before the name of a genre that is adapted to the musician


class PersonalGenre(NamedTuple):
    """A genre, as the musician plays it."""

    genre: Genre
    base: Genre
    takes: tuple[Path, ...]  # that it was learned from


def own_genre_file(name: str) -> Path:
    return folders.data_folder() / "genres" / f"{name}.toml"


def profile_from(genre: str) -> dict[str, Any]:
    """The least table that stands for a genre: a mention of a shipped one, or a copy of the user's own."""
    path = folders.look_up("genre", genre, genre_files())
    shipped = path.resolve().parent == folders.shipped("genres")
    return {"based_on": path.stem} if shipped else read_toml(path, VERSION)


def with_tuning(profile: Mapping[str, Any], tracker: str, tuning: Mapping[str, float]) -> dict[str, Any]:
    """A copy of the profile in which this tracker has these parameters."""
    trackers = {**profile.get("trackers", {}), tracker: written(tracker, tuning)}
    return {**profile, "trackers": trackers}


def check_writable(path: Path, overwrite: bool) -> None:
    """Raise the error that saving would, so that it comes before a long fit rather than after."""
    try:
        if path.is_dir():
            raise UserError(f"{path} is a folder. Give --out the name of a file, such as mine.toml.")
        if path.exists() and not overwrite:
            raise UserError(
                f"{path} exists already.\nReplace it with --overwrite, or name another with --out."
            )
        path.parent.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=path.parent).close()
    except OSError as error:
        raise cannot_write(path, error) from error


def profile_text(profile: Mapping[str, Any]) -> str:
    return tomli_w.dumps({"version": VERSION, **profile})

"""The folders where things are kept, and finding files in them by name."""

import os
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TypeVar

import platformdirs

from tempotui.errors import not_found

Item = TypeVar("Item")


def data_folder() -> Path:
    """The folder that holds the takes, and the user's own genres, loops, styles, licks and routines."""
    return _home() or platformdirs.user_data_path("tempotui", appauthor=False)


def settings_file() -> Path:
    return (_home() or platformdirs.user_config_path("tempotui", appauthor=False)) / "settings.toml"


def log_file() -> Path:
    return (_home() or platformdirs.user_log_path("tempotui", appauthor=False)) / "tempotui.log"


def takes_folder() -> Path:
    return data_folder() / "takes"


@cache
def shipped(folder: str) -> Path:
    """One of the product's own folders: inside the package in a wheel, beside it in a checkout."""
    package = Path(__file__).resolve().parents[2]
    return package / folder if (package / folder).is_dir() else package.parent / folder


def is_shipped(path: Path) -> bool:
    return path.parent == shipped(path.parent.name)


def cached_if_shipped(read: Callable[[Path, str], Item]) -> Callable[[Path, str], Item]:
    """Have a reader of named files read each shipped one only once. The musician's own may be edited."""
    read_once = cache(read)
    return lambda path, name: read_once(path, name) if is_shipped(path) else read(path, name)


def is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises on a name that is too long)


def files_in(folder: Path, suffixes: tuple[str, ...]) -> list[Path]:
    """The files with these suffixes that are not hidden, sorted. A folder that cannot be read has none."""
    try:
        visible = (path for path in folder.iterdir() if not path.name.startswith("."))
        files = (path for path in visible if path.suffix or is_file(path))  # A folder seldom has a suffix.
        return sorted(path for path in files if path.suffix.lower() in suffixes)
    except OSError:
        return []


def library(folder: str, suffixes: tuple[str, ...]) -> dict[str, Path]:
    """The shipped files and the user's, by name. The user's file wins where both have one name."""
    found = (*files_in(shipped(folder), suffixes), *files_in(data_folder() / folder, suffixes))
    by_name = {path.stem.lower(): path for path in found}
    return dict(sorted(by_name.items()))


def look_up(kind: str, name: str, known: dict[str, Path], *also: str) -> Path:
    """The file that a NAME|FILE option means. If there is none, the error offers `also` and `known`."""
    if name.lower() in known:
        return known[name.lower()]
    if is_file(Path(name)):
        return Path(name)
    raise not_found(f"{kind} or file" if Path(name).suffix else kind, name, [*also, *known])


def stable_name(path: Path, known: dict[str, Path]) -> str:
    """What to call a file so that it can be found again, from any folder."""
    name = path.stem.lower()
    return name if known.get(name) == path else str(path.resolve())


def _home() -> Path | None:
    """The one folder for everything, if the environment names one."""
    home = os.environ.get("TEMPOTUI_HOME")
    return Path(home).expanduser().absolute() if home else None

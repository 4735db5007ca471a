"""The SoundFonts that are on this computer."""

import os
from pathlib import Path

from tempotui.files.common import folders

SUFFIXES = (".sf2", ".sf3")
MODELLED = "none"  # in place of a SoundFont's name
SYSTEM_FOLDERS = (
    "~/.local/share/soundfonts", "~/.local/share/sounds/sf2", "/usr/share/soundfonts",
    "/usr/share/sounds/sf2", "/usr/share/sounds/sf3", "/usr/local/share/soundfonts",
    "/opt/homebrew/share/soundfonts", "~/Library/Audio/Sounds/Banks", "/Library/Audio/Sounds/Banks",
    "~/Documents/MuseScore4/SoundFonts", "C:/soundfonts",
)  # fmt: skip


def soundfont_files() -> dict[str, Path]:
    """The SoundFonts by name. The musician's own win over the system's."""
    system = (Path(os.path.expanduser(name)) for name in SYSTEM_FOLDERS)  # noqa: PTH111 (Path's may raise)
    # Another system's folders, and any whose ~ could not be expanded, are not absolute here.
    places = [folders.data_folder() / "soundfonts", *(place for place in system if place.is_absolute())]
    found: dict[str, Path] = {}
    for place in places:
        for path in folders.files_in(place, SUFFIXES):
            found.setdefault(path.stem.lower(), path)
    return found


def find_soundfont(name: str) -> Path | None:
    """The file that a name or a path means, or None for the modelled instruments."""
    if name.lower() == MODELLED:
        return None
    return folders.look_up("SoundFont", name, soundfont_files(), MODELLED).absolute()

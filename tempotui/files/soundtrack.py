"""Where a recording's own sound is."""

from pathlib import Path

from tempotui.files import folders
from tempotui.music.take import Take


def sound_of(take: Path) -> Path:
    """Where a take keeps what the microphone heard."""
    return take.with_suffix(".wav")


def soundtrack(path: Path, take: Take) -> Path | None:
    """The file itself if it is sound, or what was kept beside a take. It begins at the take's time zero."""
    if not take.recorded:
        return path.absolute() if any(note.bands for note in take.notes) else None
    return sound_of(path).absolute() if folders.is_file(sound_of(path)) else None

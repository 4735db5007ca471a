"""Reading any file that holds a performance, by telling what kind it is."""

import re
import warnings
from pathlib import Path

from tempotui.errors import UserError, Warn, did_you_mean, quoted
from tempotui.files.common import folders, limits
from tempotui.files.common.reading import decode, read_part, refuse_foreign_format
from tempotui.files.midi.midi_performance import MIDI_SUFFIXES, read_performance
from tempotui.files.midi.midi_song import HEADER
from tempotui.files.onset_list import read_onset_list
from tempotui.files.sound.containers import container_of
from tempotui.files.takes import take_reader
from tempotui.music.choices.methods import DEFAULT_DETECTOR
from tempotui.music.take import Take

KINDS = "a MIDI file, a sound file or a video, a take, or a text list of onset times"
MOST_FILES_OFFERED = 8  # in place of one that is not there
_SOUND_SUFFIXES = (
    ".wav", ".flac", ".mp3", ".ogg", ".oga", ".aif", ".aiff",
    ".opus", ".m4a", ".aac", ".caf", ".wma", ".webm", ".mp4", ".mov",
)  # fmt: skip
_SOUND_OPENING = re.compile(
    rb"(RIF[FX]|RF64)....WAVE|FORM....AIF|fLaC|OggS|ID3[\2-\4]|\xff[\xe2\xe3\xf2\xf3\xfa\xfb]",
    re.DOTALL,
)
_SUFFIXES = (*MIDI_SUFFIXES, take_reader.SUFFIX, ".txt", ".csv", *_SOUND_SUFFIXES)


def read_recording(path: Path, detector: str = DEFAULT_DETECTOR, warn: Warn = warnings.warn) -> Take:
    """Read a file as a take. Its kind is judged by its content, and then by its name.

    `detector` names the method that finds the attacks in a sound file.
    """
    if not folders.is_file(path):
        raise _no_such_file(path)
    return limits.checked(path, _read(path, detector, warn))


def _read(path: Path, detector: str, warn: Warn) -> Take:
    opening = read_part(path, limits.MB)
    suffix = path.suffix.lower()
    if HEADER.search(opening):
        return Take(tuple(read_performance(path, warn)))
    refuse_foreign_format(path, opening)
    text = decode(opening[: limits.KB]).strip()
    if _is_table(text):
        suffix = ""  # Only a damaged file is judged by its name.
    is_sound = _SOUND_OPENING.match(opening) or container_of(opening)
    if text.startswith("{") or (suffix == take_reader.SUFFIX and not is_sound):
        return take_reader.read_take(path, warn)
    if is_sound or suffix in _SOUND_SUFFIXES:
        # This loads numpy, which the screen does without.
        from tempotui.files.sound.sound_reader import detect_notes

        return detect_notes(path, detector, warn)
    if suffix in MIDI_SUFFIXES:
        return Take(tuple(read_performance(path, warn)))
    if opening.startswith(b"RIFF"):
        raise UserError(f"{path} is not a kind of file that tempotui reads.\nGive {KINDS}.")
    return Take(tuple(read_onset_list(path)))


def _is_table(text: str) -> bool:
    """Whether the opening of a file is plain text in which some line begins with a time."""
    has_times = bool(re.search(r"(?m)^[0-9]+[.,;]?[0-9]", text))
    return has_times and "{" not in text and "".join(text.split()).isprintable()


def _no_such_file(path: Path) -> UserError:
    nearby = folders.files_in(path.parent, _SUFFIXES)
    if nearby:
        offered = [str(file) for file in nearby[:MOST_FILES_OFFERED]]
        if len(nearby) > MOST_FILES_OFFERED:
            offered.append("…")
        hint = f"Choose from: {', '.join(offered)}."
    else:
        hint = f"Give {KINDS}; `tempotui takes` lists your takes."
    nearest = did_you_mean(path.name, (file.name for file in nearby))
    return UserError(f"There is no file called {quoted(str(path))}.{nearest}\n{hint}")

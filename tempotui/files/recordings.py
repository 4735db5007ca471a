"""Any file that holds a performance."""

import re
from pathlib import Path

from tempotui.errors import UserError
from tempotui.files import folders, takes
from tempotui.files.midi import MIDI_SUFFIXES, read_performance
from tempotui.files.onset_list import read_onset_list
from tempotui.files.text import read_bytes
from tempotui.music.detectors import DEFAULT_DETECTOR
from tempotui.music.take import Take

LONGEST_HOURS = 48
KINDS = "a MIDI file, a sound file, a take, or a text list of onset times"
_SOUND_SUFFIXES = (".wav", ".flac", ".mp3", ".ogg", ".oga", ".aif", ".aiff", ".opus", ".m4a", ".aac", ".wma")
_SOUND_OPENING = re.compile(rb"(RIF[FX]|RF64)....WAVE|FORM....AIF|fLaC|OggS|ID3[\2-\4]|....ftyp", re.DOTALL)
_SUFFIXES = (*MIDI_SUFFIXES, takes.SUFFIX, ".txt", ".csv", *_SOUND_SUFFIXES[:7])


def read_recording(path: Path, detector: str = DEFAULT_DETECTOR) -> Take:
    """What a file holds, judged by its content and then by its name. The `detector` listens to sound."""
    if not folders.is_file(path):
        nearby = [str(file) for file in folders.files_in(path.parent, _SUFFIXES)]
        listed = ", ".join(nearby[:8]) + ", …" * (len(nearby) > 8)
        hint = f"Choose from: {listed}." if nearby else f"Give {KINDS}; `tempotui takes` lists your takes."
        raise UserError(f"There is no file called '{path}'.\n{hint}")
    opening, suffix = read_bytes(path, 12), path.suffix.lower()
    if _SOUND_OPENING.match(opening) or (suffix in _SOUND_SUFFIXES and not opening.startswith(b"MThd")):
        from tempotui.files.sound import hear_file  # loads numpy, which the screen does without

        take = hear_file(path, detector)
    elif opening.startswith(b"MThd") or suffix in MIDI_SUFFIXES:
        take = Take(tuple(read_performance(path)))
    elif opening.startswith(b"{") or suffix == takes.SUFFIX:
        take = takes.read_take(path)
    elif opening.startswith(b"RIFF"):
        raise UserError(f"{path} is not a kind of file that tempotui reads.\nGive {KINDS}.")
    else:
        take = Take(tuple(read_onset_list(path)))
    if not take.notes:
        raise UserError(f"{path} has no notes.")
    if take.played[-1].time > LONGEST_HOURS * 3600:
        raise UserError(f"{path} lasts over {LONGEST_HOURS} hours. Are its times really in seconds?")
    return take

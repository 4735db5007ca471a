"""Sound files, read a block at a time."""

from collections.abc import Iterator
from pathlib import Path

import miniaudio
import numpy as np

from tempotui.audio.detector import Detector
from tempotui.audio.kit import RATE, Samples
from tempotui.errors import UserError
from tempotui.music.detectors import DEFAULT_DETECTOR
from tempotui.music.notes import Note
from tempotui.music.take import Take

BLOCK = 16_384  # samples


def read_sound(path: Path, start: float = 0.0) -> Iterator[Samples]:
    """WAV, AIFF, FLAC, MP3 or Ogg Vorbis, as one channel at our own rate, from `start` seconds in."""
    try:
        name, floats = str(path.absolute()), miniaudio.SampleFormat.FLOAT32
        for block in miniaudio.stream_file(name, floats, 1, RATE, BLOCK, seek_frame=round(start * RATE)):
            yield np.frombuffer(block, np.float32)
    except miniaudio.MiniaudioError as error:
        raise UserError(
            f"{path} is damaged, or is not sound of a kind that tempotui reads.\n"
            "Save it as WAV, FLAC, MP3 or Ogg Vorbis."
        ) from error
    except UnicodeEncodeError as error:
        raise UserError(f"The sound library cannot open a name like {name!a}. Rename the file.") from error


def hear_file(path: Path, method: str = DEFAULT_DETECTOR) -> Take:
    """The onsets in a sound file, as a take that lasts as long as the file."""
    detector, length = Detector(method), 0
    notes: list[Note] = []
    for block in read_sound(path):
        notes += detector.hear(block)
        length += len(block)
    if not notes:
        raise UserError(f"No notes can be heard in {path}: it is silent, or too faint.")
    return Take(tuple(notes), end=length / RATE)

"""Sound files, read a block at a time."""

import contextlib
import re
import warnings
from collections.abc import Iterator
from pathlib import Path

import miniaudio
import numpy as np

from tempotui.audio.detector import Detector
from tempotui.audio.kit import RATE, Samples
from tempotui.errors import UserError, Warn
from tempotui.files import limits
from tempotui.files.text import read_opening
from tempotui.music.detectors import DEFAULT_DETECTOR
from tempotui.music.notes import Note
from tempotui.music.take import Take

BLOCK = 16_384  # samples
LOUDEST = 1e10  # times full scale: floats may be stored at any level, or be damaged
STREAMED = 0x7FFF_0000  # bytes: a recorder that cannot go back to its header claims about this, or more


class _UnreadableError(UserError):
    pass


def read_sound(path: Path, start: float = 0.0) -> Iterator[Samples]:
    """WAV, AIFF, FLAC, MP3 or Ogg Vorbis, as one channel at our own rate, from `start` seconds in."""
    try:
        name, floats = str(path.absolute()), miniaudio.SampleFormat.FLOAT32
        for block in miniaudio.stream_file(name, floats, 1, RATE, BLOCK, seek_frame=round(start * RATE)):
            yield np.frombuffer(block, np.float32)
    except miniaudio.MiniaudioError as error:
        raise _UnreadableError(
            f"{path} is damaged, or is not sound of a kind that tempotui reads.\n"
            "Save it as WAV, FLAC, MP3 or Ogg Vorbis."
        ) from error
    except UnicodeEncodeError as error:
        raise UserError(f"The sound library cannot open a name like {name!a}. Rename the file.") from error


def hear_file(path: Path, method: str = DEFAULT_DETECTOR, warn: Warn = warnings.warn) -> Take:
    """The onsets in a sound file, as a take that lasts as long as the file."""
    with contextlib.suppress(_UnreadableError):  # some decoders cannot seek beyond their end
        if any(map(len, read_sound(path, limits.LONGEST))):
            raise limits.too_long(path)
    detector, length = Detector(method), 0
    notes: list[Note] = []
    try:
        for block in read_sound(path):
            notes += detector.hear(np.nan_to_num(block).clip(-LOUDEST, LOUDEST))
            length += len(block)
            limits.check_count(path, len(notes))
        whole = not _is_cut_short(path, length / RATE)
    except _UnreadableError:
        if not notes:
            raise
        whole = False
    if not notes:
        raise UserError(f"No notes can be heard in {path}: it is silent, or too faint.")
    if not whole:
        warn(f"{path} is incomplete. Using the {length / RATE:.1f} s that could be read.")
    return Take(tuple(notes), end=length / RATE)


def _is_cut_short(path: Path, seconds: float) -> bool:
    """Whether its header promises more than there was. MP3 and Ogg make no such promise."""
    opening = read_opening(path, 26)
    if re.match(rb"RIFF|FORM", opening):
        size = int.from_bytes(opening[4:8], "little" if opening.startswith(b"RIFF") else "big")
        return path.stat().st_size < size < STREAMED
    if opening.startswith(b"fLaC"):  # 20 bits of rate, 8 of layout, and 36 of length
        facts = int.from_bytes(opening[18:26])
        return facts % 2**36 > (seconds + 0.1) * (facts >> 44)
    return False

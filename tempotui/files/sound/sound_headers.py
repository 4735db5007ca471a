"""What the headers of sound files promise, and making do where a recorder broke off."""

import os
import re
from pathlib import Path
from typing import BinaryIO

import miniaudio

from tempotui.files.common.reading import read_part
from tempotui.files.sound.containers import tag_length

LEAST_STREAMED_BYTES = 0x7FFF_0000  # A recorder that cannot go back to its header claims about this, or more.
FLAC_SLACK_SECONDS = 0.1  # by which the sound may fall short of its header, and still be whole
_NO_LENGTH = re.compile(rb"RIFF....WAVE(?:(?!data).)*data(\0\0\0\0)(?!LIST).", re.DOTALL)
_LAST_PAGE = re.compile(rb"OggS\0[\x04\x05].{20}(.)", re.DOTALL)  # up to its number of segments
_LONGEST_PAGE = 2**16  # bytes
# The size follows the flags and the number of frames.
_MP3_SIZE = re.compile(rb"(?:Xing|Info)\0\0\0[\x03\x07\x0b\x0f]....(....)", re.DOTALL)


def is_cut_short(path: Path, seconds: float) -> bool:
    """Whether a sound file promises more than the `seconds` that it held."""
    opening = read_part(path, 26)
    size = path.stat().st_size
    if opening.startswith((b"RIFF", b"FORM")):
        promised_size = int.from_bytes(opening[4:8], "little" if opening[:4] == b"RIFF" else "big")
        return size < promised_size < LEAST_STREAMED_BYTES
    if opening.startswith(b"fLaC"):
        facts = int.from_bytes(opening[18:26])  # 20 bits of rate, 8 of layout, and 36 of length
        rate = facts >> 44
        promised_samples = facts % 2**36
        return promised_samples > (seconds + FLAC_SLACK_SECONDS) * rate
    if opening.startswith(b"OggS"):
        ending = read_part(path, _LONGEST_PAGE, start=max(0, size - _LONGEST_PAGE))
        return not _closes_ogg(ending)
    return size < _mp3_size(path, opening)


def _closes_ogg(ending: bytes) -> bool:
    """Whether the page that is marked as the last is there, and whole."""
    for page in _LAST_PAGE.finditer(ending):
        segments = page[1][0]
        body = page.end() + segments  # A byte for the length of each segment comes first.
        body_length = sum(ending[page.end() : body])
        if body + body_length <= len(ending):
            return True
    return False


def _mp3_size(path: Path, opening: bytes) -> int:
    """The size in bytes that most encoders note in an MP3's first frame, or else 0."""
    noted = _MP3_SIZE.search(read_part(path, 64, tag_length(opening)))
    return int.from_bytes(noted[1]) if noted else 0


def missing_length(path: Path) -> int | None:
    """The offset of a WAV file's length field, if that says zero though samples follow."""
    match = _NO_LENGTH.match(read_part(path, 4096))
    return match.start(1) if match else None


class UnclosedWav(miniaudio.StreamableSource):  # type: ignore[misc]
    """A WAV file whose lengths were never filled in, read as if its samples ran to its end."""

    def __init__(self, file: BinaryIO, length_at: int) -> None:
        self._file = file
        # These are the four bytes of the whole file's length, and the four of its samples' length.
        self._length_offsets = (*range(4, 8), *range(length_at, length_at + 4))

    def read(self, num_bytes: int) -> bytes:
        start = self._file.tell()
        data = bytearray(self._file.read(num_bytes))
        for at in self._length_offsets:
            if 0 <= at - start < len(data):
                data[at - start] = 0xFF
        return bytes(data)

    def seek(self, offset: int, origin: miniaudio.SeekOrigin) -> bool:
        self._file.seek(offset, os.SEEK_CUR if origin is miniaudio.SeekOrigin.CURRENT else os.SEEK_SET)
        return True

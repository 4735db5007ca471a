"""What the headers of sound files promise, and making do where a recorder broke off."""

import os
import re
from pathlib import Path
from typing import BinaryIO

import miniaudio

from tempotui.files.text import read_opening

STREAMED = 0x7FFF_0000  # bytes: a recorder that cannot go back to its header claims about this, or more
_NO_LENGTH = re.compile(rb"RIFF....WAVE(?:(?!data).)*data(\0\0\0\0)(?!LIST).", re.DOTALL)


def is_cut_short(path: Path, seconds: float) -> bool:
    """Whether it promises more than the `seconds` that it held. MP3 and Ogg make no such promise."""
    opening = read_opening(path, 26)
    if opening.startswith((b"RIFF", b"FORM")):
        size = int.from_bytes(opening[4:8], "little" if opening.startswith(b"RIFF") else "big")
        return path.stat().st_size < size < STREAMED
    if opening.startswith(b"fLaC"):  # 20 bits of rate, 8 of layout, and 36 of length
        facts = int.from_bytes(opening[18:26])
        return facts % 2**36 > (seconds + 0.1) * (facts >> 44)
    return False


def missing_length(path: Path) -> int | None:
    """Where a WAV file says that it has no samples, though they follow."""
    match = _NO_LENGTH.match(read_opening(path, 4096))
    return match.start(1) if match else None


class UnclosedWav(miniaudio.StreamableSource):  # type: ignore[misc]
    """The file as if it said that its samples run to its end."""

    def __init__(self, file: BinaryIO, length_at: int) -> None:
        self._file, self._unknown = file, (*range(4, 8), *range(length_at, length_at + 4))

    def read(self, num_bytes: int) -> bytes:
        start = self._file.tell()
        data = bytearray(self._file.read(num_bytes))
        for at in self._unknown:
            if 0 <= at - start < len(data):
                data[at - start] = 0xFF
        return bytes(data)

    def seek(self, offset: int, origin: miniaudio.SeekOrigin) -> bool:
        self._file.seek(offset, os.SEEK_CUR if origin is miniaudio.SeekOrigin.CURRENT else os.SEEK_SET)
        return True

"""The sound of a take: a FLAC file beside it, which begins at the take's time zero."""

import contextlib
import os
from pathlib import Path
from typing import BinaryIO

import numpy as np

from tempotui.audio import Samples
from tempotui.errors import UserError
from tempotui.files.common.reading import reason
from tempotui.files.sound import flac
from tempotui.files.takes.take_reader import sound_of

KEPT = 3 * flac.RATE  # samples held back while there is nowhere to write them
BACKLOG = 10_000_000  # bytes that wait for a full disk, after which the sound is lost
SLIP = flac.RATE // 50  # samples by which the microphone's clock may stray before the file is set right
FADE = flac.RATE // 100  # samples at the end, which would otherwise click


class SoundWriter:
    """Writes the player's sound, at the rate at which it is listened to.

    After each flush the file is whole, but for a last tenth of a second that does not yet fill a frame.
    """

    def __init__(self) -> None:
        self._file: BinaryIO | None = None
        self._waiting: Samples = np.zeros(0, np.float32)
        self._encoded = bytearray()  # frames that are not yet in the file
        self._frames = 0
        self._begun = False

    def add(self, time: float, block: Samples) -> None:
        """The next block, which begins `time` into the take. A gap becomes silence."""
        gap = round(time * flac.RATE) - (self._frames * flac.BLOCK + len(self._waiting))
        if abs(gap) > SLIP or not self._begun:
            block = block[max(0, -gap) :]
            for left in range(gap, 0, -KEPT):
                self._hold(np.zeros(min(left, KEPT), np.float32))
        self._begun |= bool(len(block))
        self._hold(np.nan_to_num(block).clip(-1, 1))

    def flush(self, take: Path | None) -> None:
        """Write beside this take, once there is one. A file that is there already is left alone."""
        if not (take and self._begun):
            return
        path = sound_of(take)
        try:
            if not self._file:
                self._file = path.open("xb", buffering=0)
                self._encoded[:0] = flac.header(0)
            while len(self._waiting) >= flac.BLOCK + FADE:
                self._add_frame()
            self._write(self._file)
            self._file.seek(0)
            self._file.write(flac.header(self._frames))
        except OSError as error:
            raise UserError(f"Cannot keep this take's sound in {path}: {reason(error)}.") from error

    def close(self, take: Path | None) -> None:
        fade = np.minimum(1, np.arange(len(self._waiting), dtype=np.float32)[::-1] / FADE)
        self._waiting = np.pad(self._waiting * fade, (0, flac.BLOCK + FADE - 1))  # to fill the last frame
        try:
            self.flush(take)
        finally:
            if self._file:
                with contextlib.suppress(OSError):
                    self._file.close()

    def _hold(self, samples: Samples) -> None:
        self._waiting = np.concatenate((self._waiting, samples), dtype=np.float32)
        while len(self._waiting) > KEPT + flac.BLOCK:
            self._add_frame(silent=not self._file or len(self._encoded) > BACKLOG)

    def _add_frame(self, silent: bool = False) -> None:
        samples = np.zeros(flac.BLOCK) if silent else self._waiting[: flac.BLOCK]
        self._encoded += flac.frame(self._frames, np.rint(samples * 32767).astype(np.int32))
        self._waiting = self._waiting[flac.BLOCK :]
        self._frames += 1

    def _write(self, file: BinaryIO) -> None:
        file.seek(0, os.SEEK_END)
        while self._encoded:
            del self._encoded[: file.write(self._encoded)]

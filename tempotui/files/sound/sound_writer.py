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

MOST_WAITING_SAMPLES = 3 * flac.RATE  # held back while there is nowhere to write them
MOST_BACKLOG_BYTES = 10_000_000  # that wait for a full disk, after which the sound is lost
MOST_SLIP_SAMPLES = flac.RATE // 50  # by which the microphone's clock may stray before the file is set right
FADE_SAMPLES = flac.RATE // 100  # at the end, which would otherwise click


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
        """Add a block that begins `time` into the take. A gap becomes silence, and an overlap is cut."""
        samples_so_far = self._frames * flac.FRAME_SAMPLES + len(self._waiting)
        gap = round(time * flac.RATE) - samples_so_far
        if abs(gap) > MOST_SLIP_SAMPLES or not self._begun:
            if gap < 0:
                block = block[-gap:]
            else:
                self._hold_silence(gap)
        if len(block):
            self._begun = True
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
            while len(self._waiting) >= flac.FRAME_SAMPLES + FADE_SAMPLES:
                self._add_frame()
            self._write(self._file)
            self._file.seek(0)
            self._file.write(flac.header(self._frames))
        except OSError as error:
            raise UserError(f"Cannot keep this take's sound in {path}: {reason(error)}.") from error

    def close(self, take: Path | None) -> None:
        """Fade the sound out, and write the rest of it beside this take."""
        samples_left = np.arange(len(self._waiting), dtype=np.float32)[::-1]
        fade = np.minimum(1, samples_left / FADE_SAMPLES)
        padding = flac.FRAME_SAMPLES + FADE_SAMPLES - 1  # enough to fill the last frame
        self._waiting = np.pad(self._waiting * fade, (0, padding))
        try:
            self.flush(take)
        finally:
            if self._file:
                with contextlib.suppress(OSError):
                    self._file.close()

    def _hold_silence(self, samples: int) -> None:
        """Hold silence a piece at a time, so that a long gap needs no long array."""
        for left in range(samples, 0, -MOST_WAITING_SAMPLES):
            self._hold(np.zeros(min(left, MOST_WAITING_SAMPLES), np.float32))

    def _hold(self, samples: Samples) -> None:
        """Queue samples. The oldest overflow into frames, which are silent if they have nowhere to go."""
        self._waiting = np.concatenate((self._waiting, samples), dtype=np.float32)
        while len(self._waiting) > MOST_WAITING_SAMPLES + flac.FRAME_SAMPLES:
            self._add_frame(silent=not self._file or len(self._encoded) > MOST_BACKLOG_BYTES)

    def _add_frame(self, silent: bool = False) -> None:
        samples = np.zeros(flac.FRAME_SAMPLES) if silent else self._waiting[: flac.FRAME_SAMPLES]
        self._encoded += flac.frame(self._frames, np.rint(samples * 32767).astype(np.int32))
        self._waiting = self._waiting[flac.FRAME_SAMPLES :]
        self._frames += 1

    def _write(self, file: BinaryIO) -> None:
        file.seek(0, os.SEEK_END)
        while self._encoded:
            written = file.write(self._encoded)
            del self._encoded[:written]

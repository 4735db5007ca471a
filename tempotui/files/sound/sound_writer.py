"""The sound of a take: a FLAC file beside it, which begins at the take's time zero."""

import contextlib
import io
import os
from collections.abc import Callable
from pathlib import Path
from typing import BinaryIO

import numpy as np
import soundfile

from tempotui.audio import ANALYSIS_RATE, Samples
from tempotui.errors import UserError
from tempotui.files.common.reading import reason
from tempotui.files.sound.sound_encoder import FULL_SCALE

MOST_WAITING_SAMPLES = 3 * ANALYSIS_RATE  # held back while there is nowhere to write them
MOST_BACKLOG_BYTES = 10_000_000  # that wait for a full disk, after which the sound is lost
MOST_SLIP_SAMPLES = ANALYSIS_RATE // 50  # by which the microphone's clock may stray before it is set right
FADE_SAMPLES = ANALYSIS_RATE // 100  # at the end, which would otherwise click
# At this level the encoder's frames are short, so a crash loses little.
COMPRESSION_LEVEL = 0.25
FRAME_SAMPLES = 1152
LENGTH_OFFSET = 22  # of the four bytes in the header that count the samples


class _Backlog(io.RawIOBase):
    """The file as the encoder sees it. It cannot fail, so a disk that is full for a while loses nothing."""

    def __init__(self) -> None:
        self.unwritten = bytearray()  # what is to be added to the real file
        self._size = 0
        self._position = 0

    def write(self, data: bytes) -> int:  # type: ignore[override]
        # The encoder goes back only to fill in the header's length, which is kept up to date as it is.
        if self._position == self._size:
            self.unwritten += data
            self._size += len(data)
        self._position += len(data)
        return len(data)

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        origins = {os.SEEK_SET: 0, os.SEEK_CUR: self._position, os.SEEK_END: self._size}
        self._position = origins[whence] + offset
        return self._position


class SoundWriter:
    """Writes the player's sound, at the rate at which it is listened to.

    After each flush the file is whole, but for a last twentieth of a second that does not yet fill a frame.
    """

    def __init__(self, beside: Callable[[Path], Path]) -> None:
        """`beside` gives the file's path from the take's."""
        self._beside = beside
        self._file: BinaryIO | None = None
        self._backlog = _Backlog()
        self._encoder: soundfile.SoundFile | None = None
        self._waiting: Samples = np.zeros(0, np.float32)
        self._encoded_samples = 0
        self._begun = False

    def add(self, time: float, block: Samples) -> None:
        """Add a block that begins `time` into the take. A gap becomes silence, and an overlap is cut."""
        gap = round(time * ANALYSIS_RATE) - self._encoded_samples - len(self._waiting)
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
        if take and self._begun:
            self._encode(len(self._waiting) - FADE_SAMPLES)
            # The encoder holds a frame back until it has a sample of the next.
            self._write(take, max(0, self._encoded_samples - 1) // FRAME_SAMPLES * FRAME_SAMPLES)

    def close(self, take: Path | None) -> None:
        """Fade the sound out, and write the rest of it beside this take."""
        samples_left = np.arange(len(self._waiting), dtype=np.float32)[::-1]
        self._waiting = self._waiting * np.minimum(1, samples_left / FADE_SAMPLES)
        self._encode(len(self._waiting))
        if self._encoder:
            self._encoder.close()
        try:
            if take and self._begun:
                self._write(take, self._encoded_samples)
        finally:
            if self._file:
                with contextlib.suppress(OSError):
                    self._file.close()

    def _hold_silence(self, samples: int) -> None:
        """Hold silence a piece at a time, so that a long gap needs no long array."""
        for left in range(samples, 0, -MOST_WAITING_SAMPLES):
            self._hold(np.zeros(min(left, MOST_WAITING_SAMPLES), np.float32))

    def _hold(self, samples: Samples) -> None:
        """Queue samples. The oldest overflow to the encoder, as silence if they have nowhere to go."""
        self._waiting = np.concatenate((self._waiting, samples), dtype=np.float32)
        overflow = len(self._waiting) - MOST_WAITING_SAMPLES
        if overflow > 0 and not self._file:
            self._waiting[:overflow] = 0
        self._encode(overflow)

    def _encode(self, count: int) -> None:
        if count <= 0:
            return
        samples = self._waiting[:count]
        if len(self._backlog.unwritten) > MOST_BACKLOG_BYTES:
            samples = np.zeros_like(samples)
        self._encoder = self._encoder or soundfile.SoundFile(
            self._backlog, "w", ANALYSIS_RATE, 1, "PCM_16", format="FLAC", compression_level=COMPRESSION_LEVEL
        )
        self._encoder.write(np.rint(samples * FULL_SCALE).astype(np.int16))
        self._waiting = self._waiting[count:]
        self._encoded_samples += count

    def _write(self, take: Path, samples: int) -> None:
        """Add the backlog to the file, and have its header say that it holds so many samples."""
        path = self._beside(take)
        unwritten = self._backlog.unwritten
        if not (self._file or unwritten):
            return
        try:
            self._file = self._file or path.open("xb", buffering=0)
            self._file.seek(0, os.SEEK_END)
            while unwritten:
                del unwritten[: self._file.write(unwritten)]
            self._file.seek(LENGTH_OFFSET)
            self._file.write((samples % 2**32).to_bytes(4))
        except OSError as error:
            raise UserError(f"Cannot keep this take's sound in {path}: {reason(error)}.") from error

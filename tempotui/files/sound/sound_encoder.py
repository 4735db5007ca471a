"""Stereo sound at our own rate, as the bytes of a WAV or an MP3 file."""

import io
import struct
from collections.abc import Iterable, Iterator

import numpy as np
import soundfile

from tempotui.audio import RATE, Samples

FULL_SCALE = 32767  # of a 16-bit sample
# The library takes a level of compression, which it spreads evenly between these bit rates.
MOST_KILOBITS = 320
LEAST_KILOBITS = 32


def wav_file(blocks: Iterable[Samples], frames: int) -> Iterator[bytes]:
    """A file of so many pairs of 16-bit samples, in pieces. Its header comes first, so none is held back."""
    pcm = 1
    channels = 2
    sample_bits = 16
    frame_bytes = channels * sample_bits // 8
    layout = struct.pack("<HHIIHH", pcm, channels, RATE, frame_bytes * RATE, frame_bytes, sample_bits)
    size = frame_bytes * frames
    chunks = b"WAVE" + _chunk_header(b"fmt ", len(layout)) + layout + _chunk_header(b"data", size)
    yield _chunk_header(b"RIFF", len(chunks) + size) + chunks
    for block in blocks:
        yield np.rint(block * FULL_SCALE).astype("<i2").tobytes()


def mp3_file(blocks: Iterable[Samples], kilobits: int, is_mono: bool) -> Iterator[bytes]:
    """A file of so many kilobits a second. The rate is constant, so that a player can seek exactly."""
    file = io.BytesIO()
    level = (MOST_KILOBITS - kilobits) / (MOST_KILOBITS - LEAST_KILOBITS)
    channels = 1 if is_mono else 2
    with soundfile.SoundFile(
        file, "w", RATE, channels, format="MP3", compression_level=level, bitrate_mode="CONSTANT"
    ) as encoder:
        for block in blocks:
            encoder.write(block.mean(axis=1) if is_mono else block)
    yield file.getvalue()


def _chunk_header(name: bytes, size: int) -> bytes:
    return struct.pack("<4sI", name, size)

"""Decoding by FFmpeg: the system's program if there is one, or else the library in the `video` extra.

Both are told the kind of file, so that neither can take it for a playlist and go to the network.
"""

import importlib.util
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.errors import UserError
from tempotui.files.sound.containers import Container

BLOCK_BYTES = 2**17
PAIR_BYTES = 8  # two 32-bit floats
INSTALLERS = {"darwin": "brew install ffmpeg", "win32": "winget install ffmpeg"}


class DecodingError(Exception):
    """The rest of the file cannot be read."""


def decoded(path: Path, container: Container, start: float) -> Iterator[Samples]:
    """Decode the first sound track from `start` seconds in, as blocks of shape (frames, 2) at our rate.

    Those seconds are counted in samples, as notes are timed. A video's timestamps may begin anywhere.
    """
    if program := shutil.which("ffmpeg"):
        return _without_first(round(start * RATE), _by_program(program, path, container))
    if importlib.util.find_spec("av"):
        return _without_first(round(start * RATE), _by_library(path, container))
    command = INSTALLERS.get(sys.platform, "sudo apt install ffmpeg")
    raise UserError(
        f"{path} is {container.description}, which needs FFmpeg to open it.\nInstall that with: {command}"
    )


def _without_first(frames: int, blocks: Iterator[Samples]) -> Iterator[Samples]:
    for block in blocks:
        if frames < len(block):
            yield block[frames:]
        frames = max(0, frames - len(block))


def _by_program(program: str, path: Path, container: Container) -> Iterator[Samples]:
    reading = ["-protocol_whitelist", "file", "-f", container.demuxer]
    writing = f"-map 0:a:0 -ac 2 -ar {RATE} -f f32le -".split()
    command = [program, "-nostdin", "-v", "error", *reading, "-i", f"file:{path.absolute()}", *writing]
    with tempfile.TemporaryFile() as log:
        with subprocess.Popen(
            command, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=log
        ) as process:
            assert process.stdout
            try:
                while data := process.stdout.read(BLOCK_BYTES):
                    whole_pairs = data[: len(data) - len(data) % PAIR_BYTES]
                    yield np.frombuffer(whole_pairs, "<f4").reshape(-1, 2)
            except GeneratorExit:
                process.kill()
                raise
        log.seek(0)
        complaints = log.read(BLOCK_BYTES)
    if b"matches no streams" in complaints:
        raise _no_sound(path)
    if complaints or process.returncode:
        raise DecodingError


def _by_library(path: Path, container: Container) -> Iterator[Samples]:
    import av

    resampler = av.AudioResampler("flt", "stereo", RATE)
    try:
        with (
            path.open("rb") as file,
            av.open(file, "r", container.demuxer, metadata_errors="replace") as opened,
        ):
            if not opened.streams.audio:
                raise _no_sound(path)
            for frame in opened.decode(audio=0):
                for piece in resampler.resample(frame):
                    yield np.asarray(piece.to_ndarray(), np.float32).reshape(-1, 2)
    except (av.FFmpegError, OSError, ValueError) as error:
        raise DecodingError from error


def _no_sound(path: Path) -> UserError:
    return UserError(f"{path} has no sound track.")

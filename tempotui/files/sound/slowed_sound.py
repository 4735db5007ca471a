"""A recording at another speed, for playing in real time.

It is stretched by a process of its own, which runs this module. The library holds the interpreter's lock for
a tenth of a second at a time, and in the engine's process that would stop the band and the sound card.
"""

import contextlib
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from tempotui.audio import Samples
from tempotui.audio.stretch import stretch_recording
from tempotui.errors import UserError
from tempotui.files.sound.sound_reader import BLOCK_SAMPLES, read_sound

SAMPLE_BYTES = 4
BAD_INPUT = 2  # the exit status that comes with a message for the musician


def read_at_speed(path: Path, start: float, speed: float) -> Iterator[Samples]:
    """As `read_sound`, at so many times the speed and at its own pitch."""
    if speed == 1:
        yield from read_sound(path, start)
        return
    command = [sys.executable, "-P", "-m", __name__, str(path.absolute()), str(start), str(speed)]
    pipe = subprocess.PIPE
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=pipe, stderr=pipe) as process:
        assert process.stdout
        try:
            while data := process.stdout.read(BLOCK_SAMPLES * SAMPLE_BYTES):
                yield np.frombuffer(data, np.float32, len(data) // SAMPLE_BYTES)
        except GeneratorExit:
            process.kill()
            raise
        complaint = process.communicate()[1].decode(errors="replace")
    if process.returncode:
        raise UserError(complaint if process.returncode == BAD_INPUT else f"{path} could not be slowed down.")


def main(path: str, start: str, speed: str) -> None:
    """Write the samples to standard output. It ends when that is closed, so it cannot outlive its reader."""
    try:
        with contextlib.suppress(OSError):
            for block in stretch_recording(read_sound(Path(path), float(start)), float(speed)):
                sys.stdout.buffer.write(block.tobytes())
    except UserError as error:
        sys.stderr.buffer.write(str(error).encode(errors="replace"))
        sys.exit(BAD_INPUT)


if __name__ == "__main__":
    main(*sys.argv[1:])

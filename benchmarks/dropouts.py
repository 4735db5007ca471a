"""Measure the band as it is heard, and the microphone, through dropouts: python -m benchmarks.dropouts

Needs PulseAudio and PipeWire, and a quiet machine. The real command plays a steady click into a private
server, and `parec` records what its sink plays. Exits with 1 if a figure is over its limit.
"""

import contextlib
import os
import subprocess
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np
import psutil
from numpy.typing import NDArray

from simulation.servers.sound_servers import PROGRAMS, SPEAKERS, SoundServer, sound_server
from tempotui.audio import RATE
from tempotui.files.takes.take_reader import read_take

BPM = 240
BEFORE_SECONDS = 4.0  # of playing, before a disturbance
AFTER_SECONDS = 5.0
RECOVERY_SECONDS = 1.0  # after a disturbance, by when the clicks must be back on time
LIMIT_MS = 3.0  # the most by which they may then be out

Times = NDArray[np.float64]


class SinkRecorder:
    """The sink's sound. Its time comes from when each piece arrived, so it owes nothing to our own clocks."""

    def __init__(self, server: SoundServer) -> None:
        options = f"--format=float32le --rate={RATE} --channels=1 --latency-msec=5".split()
        command = ["parec", "-d", f"{SPEAKERS}.monitor", *options]
        environment = os.environ | server.variables
        self._process = subprocess.Popen(command, env=environment, stdout=subprocess.PIPE)
        self._pieces: list[tuple[float, bytes]] = []
        threading.Thread(target=self._read, daemon=True).start()

    def close(self) -> None:
        self._process.terminate()
        self._process.wait()

    def clicks(self) -> Times:
        arrivals, pieces = zip(*self._pieces.copy(), strict=True)
        sound = np.frombuffer(b"".join(pieces), np.float32)
        ends = np.cumsum([len(piece) / 4 / RATE for piece in pieces])
        offsets = np.array(arrivals) - ends
        loud = np.flatnonzero(np.abs(sound) > 0.05) / RATE
        starts = loud[np.diff(loud, prepend=-1) > 0.1]
        return np.array([start + offsets[np.abs(ends - start) < 0.1].min() for start in starts])

    def _read(self) -> None:
        assert self._process.stdout
        while piece := os.read(self._process.stdout.fileno(), 65536):
            self._pieces.append((time.perf_counter(), piece))


def stall(engine: psutil.Process, _: SoundServer) -> None:
    engine.suspend()
    time.sleep(0.06)
    engine.resume()


def long_stall(engine: psutil.Process, _: SoundServer) -> None:
    """It is longer than the microphone's buffer, and too short to look like a jump of the clock."""
    engine.suspend()
    time.sleep(0.23)
    engine.resume()


def many_stalls(engine: psutil.Process, server: SoundServer) -> None:
    for _ in range(3):
        stall(engine, server)
        time.sleep(1)


def suspend_sink(_: psutil.Process, server: SoundServer) -> None:
    server.pactl("suspend-sink", SPEAKERS, 1)
    time.sleep(0.5)
    server.pactl("suspend-sink", SPEAKERS, 0)


def busy_cores(*_: object) -> None:
    spin = "import time\nwhile time.process_time() < 4: pass"
    for process in [subprocess.Popen([sys.executable, "-c", spin]) for _ in range(os.cpu_count() or 1)]:
        process.wait()


Disturbance = Callable[[psutil.Process, SoundServer], None]
DISTURBANCES: dict[str, Disturbance] = {
    "a stall of 60 ms": stall,
    "a stall of 230 ms": long_stall,
    "three stalls": many_stalls,
    "the sink suspended": suspend_sink,
    "every core busy": busy_cores,
}


class Result(NamedTuple):
    """Milliseconds by which the clicks had moved from where they were before."""

    during: float  # the median
    after: float  # the median of the first four, from a second after
    buffer_grew: bool


@contextlib.contextmanager
def jam(server: SoundServer, home: str, *options: str) -> Iterator[psutil.Process]:
    """Run the real command with a steady click, and give its engine."""
    steady = f"--tempo {BPM} --count-in 0 --follow steady --loop click".split()
    command = [sys.executable, "-m", "tempotui", "--headless", *steady, *options]
    environment = os.environ | server.variables | {"TEMPOTUI_HOME": home}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as app:
        assert app.stdout
        app.stdout.readline()
        try:
            yield psutil.Process(app.pid).children()[0]
        finally:
            app.terminate()


def moved_ms(clicks: Times, began: float, ended: float) -> tuple[float, float]:
    period = 60 / BPM
    before = clicks[(clicks > began - 2) & (clicks < began)]
    errors = 1000 * ((clicks - before[0] + period / 2) % period - period / 2)
    errors -= np.median(errors[np.isin(clicks, before)])
    during = errors[(clicks > began) & (clicks < ended + RECOVERY_SECONDS)]
    after = errors[clicks > ended + RECOVERY_SECONDS]
    moved_during = float(np.median(during)) if len(during) else np.nan
    moved_after = float(np.median(after[:4])) if len(after) else np.inf
    return moved_during, moved_after


def measure_sound(kind: str, disturb: Disturbance) -> Result:
    with (
        sound_server(kind) as server,
        tempfile.TemporaryDirectory() as home,
        contextlib.closing(SinkRecorder(server)) as recording,
    ):
        with jam(server, home) as engine:
            time.sleep(BEFORE_SECONDS)
            began = time.perf_counter()
            disturb(engine, server)
            ended = time.perf_counter()
            time.sleep(AFTER_SECONDS)
        log = Path(home, "tempotui.log")
        buffer_grew = log.exists() and "dropping" in log.read_text()
        return Result(*moved_ms(recording.clicks(), began, ended), buffer_grew)


def measure_microphone(kind: str, disturb: Disturbance) -> Result:
    """One jam's click is another's player. The recording shows whether the click itself moved."""
    with (
        sound_server(kind) as server,
        tempfile.TemporaryDirectory() as home,
        tempfile.TemporaryDirectory() as other_home,
        contextlib.closing(SinkRecorder(server)) as recording,
    ):
        with jam(server, other_home), jam(server, home, "--mic", "--out", "no sound") as engine:
            time.sleep(BEFORE_SECONDS)
            began = time.perf_counter()
            disturb(engine, server)
            ended = time.perf_counter()
            time.sleep(AFTER_SECONDS)
            stopped = time.perf_counter()
        take = read_take(next(Path(home, "takes").glob("*.take")))
        notes = np.array([note.time for note in take.notes]) + stopped - (take.end or 0)
        during, after = np.subtract(moved_ms(notes, began, ended), moved_ms(recording.clicks(), began, ended))
        return Result(float(during), float(after), False)


def main() -> int:
    over = False
    print(f"{'':46}{'during':>8}{'after':>8}  (ms late; the limit after is {LIMIT_MS:g})")
    for kind in PROGRAMS:
        cases = [("sound", name, measure_sound) for name in DISTURBANCES]
        if kind == "pipewire":  # its null sink has a dead monitor after a suspension, for any program
            cases.remove(("sound", "the sink suspended", measure_sound))
        for what, name, measure in [*cases, ("microphone", "a stall of 230 ms", measure_microphone)]:
            during, after, grew = measure(kind, DISTURBANCES[name])
            remarks = "  the buffer grew" if grew else ""
            if abs(after) > LIMIT_MS:
                over = True
                remarks += "  OVER"
            print(f"{kind:<12}{what:<12}{name:<22}{during:8.1f}{after:8.1f}{remarks}", flush=True)
    return over


if __name__ == "__main__":
    sys.exit(main())

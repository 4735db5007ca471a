"""Measure the whole app, with its screen running in a terminal: python -m benchmarks.live

Needs jackd, and a quiet machine. Exits with 1 if a figure is over its limit.
"""

import argparse
import contextlib
import fcntl
import itertools
import math
import os
import pty
import statistics
import struct
import subprocess
import sys
import tempfile
import termios
import threading
import time
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

import miniaudio
import numpy as np
import psutil

from simulation.players import QUARTERS, SHUFFLE, beat_times, comping, perform, repeat
from simulation.room import guitar, save_wav
from simulation.servers.jack_server import jack_server
from tempotui.devices.wiring import BUILT_IN, VIRTUAL
from tempotui.files.resolve_setup import resolve
from tempotui.files.takes.take_reader import read_take
from tempotui.jam.core import JamCore
from tempotui.jam.demo_player import DEMO_BPM, DEMO_GENRE, DEMO_KEY, demo_player
from tempotui.music.band_events import Hit, LoopSlice
from tempotui.music.choices.methods import DEFAULT_PARTICLES
from tempotui.music.choices.options import Choices
from tempotui.music.choices.parts import CHANNELS, Part
from tempotui.music.notes import CHORD_WINDOW_SECONDS
from tempotui.music.readings import PlacedOnset
from tempotui.tracking.onsets import gather

COLUMNS = 140
LINES = 40
JACK_PORTS = {VIRTUAL: ":out\n", BUILT_IN: "tempotui-sound:"}  # the sign that each output is really open
WHOLE_BAND = ("--style", "boogie")  # the busiest: drums, bass and keys all play eight to the bar
MICROPHONE = ("--mic", "--genre", "blues", "--key", "A", "--count-in", "taps")
LOOPER = ("--looper", "2")
SETTLING_SECONDS = 5.0  # for the band to come in before anything is measured


class Run(NamedTuple):
    first_screen: float  # seconds
    cores: float
    megabytes: float
    lateness: list[float]  # seconds, of each hit
    bare_lateness: list[float]  # seconds, of a loop that only sleeps


@contextlib.contextmanager
def in_terminal(arguments: list[str], environment: dict[str, str]) -> Iterator[tuple[psutil.Process, float]]:
    """Runs the app, and gives its process and the seconds until it had drawn its first screen."""
    ours, theirs = pty.openpty()
    fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("HHHH", LINES, COLUMNS, 0, 0))
    command = [sys.executable, "-m", "tempotui", *arguments]
    began = time.perf_counter()
    with subprocess.Popen(command, stdin=theirs, stdout=theirs, stderr=theirs, env=environment) as app:
        os.close(theirs)
        drawn = b""
        while b"Rhythm" not in drawn:
            drawn += os.read(ours, 65536)
        first_screen = time.perf_counter() - began
        threading.Thread(target=drain, args=(ours,), daemon=True).start()
        try:
            yield psutil.Process(app.pid), first_screen
        finally:
            os.write(ours, b"q")


def drain(terminal: int) -> None:
    with contextlib.suppress(OSError):
        while os.read(terminal, 65536):
            pass


def bare_sleep_loop(seconds: float, step: float = 0.05) -> list[float]:
    began = time.perf_counter()
    lateness = []
    for tick in range(1, int(seconds / step)):
        due = began + tick * step
        time.sleep(max(0, due - time.perf_counter()))
        lateness.append(time.perf_counter() - due)
    return lateness


@contextlib.contextmanager
def guitarist(folder: Path, seconds: float) -> Iterator[None]:
    """Plays a shuffle into the app's microphone."""
    bars = round(seconds * DEMO_BPM / 240) + 1
    notes = perform(
        repeat(QUARTERS, 1) + repeat(SHUFFLE, bars)[8:], beat_times([DEMO_BPM] * 4 * bars), comping
    )
    path = save_wav(folder / "guitar.wav", guitar(notes, notes[-1].time + 1), channels=2)
    with miniaudio.PlaybackDevice(backends=[miniaudio.Backend.JACK], app_name="guitar") as player:
        time.sleep(2)  # the microphone opens after the first screen
        player.start(miniaudio.stream_file(str(path)))
        subprocess.run(["jack_connect", "guitar:playback1", "tempotui-mic:capture0"], check=True)
        yield


def measure(output: str, seconds: float, *options: str) -> Run:
    with tempfile.TemporaryDirectory() as home:
        environment = os.environ | {"TEMPOTUI_HOME": home, "TERM": "xterm-256color", "COLORTERM": "truecolor"}
        Path(home, "settings.toml").write_text(f'version = 2\noutput = "{output}"\n')
        arguments = [*options, *WHOLE_BAND]
        if output == VIRTUAL:
            arguments.append("--clock")
        with in_terminal(arguments, environment) as (app, first_screen), contextlib.ExitStack() as stack:
            if "--mic" in options:
                stack.enter_context(guitarist(Path(home), seconds + 2 * SETTLING_SECONDS))
            time.sleep(SETTLING_SECONDS)
            processes = [app, *app.children(recursive=True)]
            if JACK_PORTS[output] not in jack_ports(environment):
                raise RuntimeError(f"The app did not open its {output} on JACK.")
            for process in processes:
                process.cpu_percent()
            bare = bare_sleep_loop(seconds)
            cores = sum(process.cpu_percent() for process in processes) / 100
            # JACK maps 100 MB of its server's own memory into every client, which is not the app's doing.
            maps = (m for process in processes for m in process.memory_maps() if "/shm/jack" not in m.path)
            megabytes = sum(m.rss for m in maps) / 1e6
        (take,) = Path(home, "takes").glob("*.take")
        band = read_take(take).band
    hits = [event for event in band if isinstance(event, Hit)]
    if "--looper" in options and not any(isinstance(event, LoopSlice) for event in band):
        raise RuntimeError("The loop did not play.")
    if {hit.channel for hit in hits} != {CHANNELS[part] for part in (Part.DRUMS, Part.BASS, Part.KEYS)}:
        raise RuntimeError("Not all of the band played.")
    return Run(first_screen, cores, megabytes, [hit.lateness for hit in hits], bare)


def jack_ports(environment: dict[str, str]) -> str:
    return subprocess.run(["jack_lsp"], env=environment, capture_output=True, text=True, check=True).stdout


def seconds_per_onset(particles: int) -> tuple[float, float]:
    """Over five minutes of the demo with the whole band.

    First to track an onset and set the band's new course; then with the band's own notes shared out too.
    """
    setup = resolve(
        Choices(DEMO_GENRE, key=str(DEMO_KEY), style="boogie", particles=particles), Choices(), print
    )
    demo = demo_player(DEMO_KEY, setup.song.meter, DEMO_BPM, 1.0)
    played = deque(itertools.takewhile(lambda event: event.time < 300, demo))
    jam = JamCore(setup)
    spent = []
    closings = [onset.notes[0].time + CHORD_WINDOW_SECONDS for onset in gather(played)]
    start = time.perf_counter()
    for closes in closings:
        while played and played[0].time < closes:
            jam.handle(played.popleft())
        jam.advance(math.nextafter(closes, 0))
        began = time.perf_counter()
        events = jam.advance(closes)
        spent.append(time.perf_counter() - began)
        if not any(isinstance(event, PlacedOnset) for event in events):
            raise RuntimeError("The onset was not handled in the time that was measured.")
    return statistics.fmean(spent), (time.perf_counter() - start) / len(spent)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=90, help="for each run")
    parser.add_argument("--soundfont", help="measure the built-in sound with this one too")
    arguments = parser.parse_args()
    seconds = arguments.seconds
    fonts = [arguments.soundfont] if arguments.soundfont else []
    with jack_server() as jack:
        os.environ |= jack
        port = measure(VIRTUAL, seconds, "--demo")
        sound = measure(BUILT_IN, seconds, "--demo")
        microphone = measure(BUILT_IN, seconds, *MICROPHONE)
        looped = measure(BUILT_IN, seconds, *MICROPHONE, *LOOPER)
        sampled = [measure(BUILT_IN, seconds, "--demo", "--soundfont", font) for font in fonts]
        # Timed beside a running screen too.
        with (
            tempfile.TemporaryDirectory() as home,
            in_terminal(["--demo"], os.environ | {"TEMPOTUI_HOME": home}),
        ):
            time.sleep(SETTLING_SECONDS)
            usual = seconds_per_onset(DEFAULT_PARTICLES)
            many = seconds_per_onset(1000)

    ours, bare = (1000 * float(np.percentile(late, 99)) for late in (port.lateness, port.bare_lateness))
    print(f"Lateness at the 99th percentile: {ours:.3f} ms over {len(port.lateness)} hits to a MIDI port,")
    print(f"{bare:.3f} ms for a bare sleep loop. The screen was {COLUMNS}×{LINES}.\n")
    figures = [
        ("lateness, against the bare loop", ours / bare, 1.5, "×"),
        (f"each onset, {DEFAULT_PARTICLES} particles", 1000 * usual[0], 1, "ms"),
        ("the same, with the band's notes", 1000 * usual[1], 1, "ms"),
        ("each onset, 1,000 particles", 1000 * many[1], 5, "ms"),
        ("processor, to a MIDI port", 100 * port.cores, 25, "% of a core"),
        ("processor, with built-in sound", 100 * sound.cores, 25, "% of a core"),
        *(("processor, with the SoundFont", 100 * run.cores, 25, "% of a core") for run in sampled),
        ("processor, with the microphone too", 100 * microphone.cores, 40, "% of a core"),
        ("processor, more with a loop", 100 * (looped.cores - microphone.cores), 20, "% of a core"),
        ("memory, with a loop", looped.megabytes, 250, "MB"),
        ("memory, both processes", max(port.megabytes, sound.megabytes), 200, "MB"),
        ("first screen", max(port.first_screen, sound.first_screen), 1, "s"),
    ]
    for name, value, limit, unit in figures:
        print(f"{name:<34}{value:8.2f} {unit:<12} limit {limit:<5g}{'ok' if value <= limit else 'OVER'}")
    return any(value > limit for _, value, limit, _ in figures)


if __name__ == "__main__":
    sys.exit(main())

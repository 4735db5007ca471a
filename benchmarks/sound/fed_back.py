"""The real app, with its sink fed back into its source: python -m benchmarks.sound.fed_back RECORDING

RECORDING is a guitar with its labelled notes beside it, which is played into the same sink, 12 dB under the
band. It needs PulseAudio and PipeWire, and a quiet machine.
"""

import argparse
import os
import tempfile
import time
from pathlib import Path

import numpy as np

import tempotui
from benchmarks.live import in_terminal
from benchmarks.sound.note_detection import note_figures, print_table
from simulation.servers.sound_servers import PROGRAMS, sound_server
from tempotui.files.sound.sound_reader import read_sound
from tempotui.files.takes.take_reader import read_take
from tempotui.music.choices.setup import ChoicesChange
from tempotui.music.notes import Note
from tempotui.music.take import Take, shifted
from tempotui.tracking.arrays import Floats

OPTIONS = ("--mic", "--genre", "blues", "--key", "A", "--style", "boogie", "--tempo", "110")
GUITAR_LEVEL = 0.025  # root mean square; the band's is about 0.1
BEFORE_SECONDS = 3.0  # before the guitar begins
AFTER_SECONDS = 20.0


def measure(kind: str, checkout: Path, recording: Path) -> dict[str, float]:
    sound = np.concatenate(list(read_sound(recording)))
    with sound_server(kind) as server, tempfile.TemporaryDirectory() as home:
        Path(home, "settings.toml").write_text("version = 2\n")
        variables = {"TEMPOTUI_HOME": home, "PYTHONPATH": str(checkout), "PYTHONSAFEPATH": "1"}
        environment = os.environ | server.variables | variables | {"TERM": "xterm-256color"}
        with in_terminal(list(OPTIONS), environment) as (app, _):
            time.sleep(BEFORE_SECONDS)
            processes = [app, *app.children(recursive=True)]
            for process in processes:
                process.cpu_percent()
            server.play(sound * GUITAR_LEVEL / sound.std())
            percent = sum(process.cpu_percent() for process in processes)
            megabytes = sum(process.memory_info().rss for process in processes) / 1e6
            time.sleep(AFTER_SECONDS)
        (path,) = Path(home, "takes").glob("*.take")
        figures = _heard_in(read_take(path), np.loadtxt(recording.with_suffix(".notes"))[:, :3])
    return figures | {"% of a core": percent, "MB": megabytes}


def _heard_in(take: Take, true: Floats) -> dict[str, float]:
    """The guitar is taken to have begun at whatever time makes the most notes right."""
    notes = [each.played for each in take.heard if isinstance(each.played, Note)]
    lags = np.array(
        [note.time - start for note in notes for start, _, pitch in true if round(pitch) == note.pitch]
    )
    began = float(max(lags, key=lambda lag: np.sum(abs(lags - lag) < 0.02)))
    end = began + true[:, 1].max() + 1
    played = [shifted(note, -began) for note in notes if began < note.time < end]
    latencies = [change.choices.latency for change in take.controls if isinstance(change, ChoicesChange)]
    measured = [latency for latency in latencies if latency]
    return {
        "note F": note_figures(true, played)["note F"],
        "notes after the end": sum(note.time > end for note in notes),
        "band's last beat, s after": take.beats[-1].time - end,
        "latency, ms": 1000 * measured[-1] if measured else 0,
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("recording", type=Path)
    parser.add_argument("--beside", type=Path, help="another checkout, to measure too")
    options = parser.parse_args()
    checkouts = {"this": Path(tempotui.__file__).parents[1]}
    if options.beside:
        checkouts["other"] = options.beside
    cases = [(kind, name) for kind in PROGRAMS for name in checkouts]
    print_table(
        [(f"{kind}, {name}", measure(kind, checkouts[name], options.recording)) for kind, name in cases]
    )


if __name__ == "__main__":
    main()

"""Processor time for each onset, against another checkout: python -m benchmarks.onsets OTHER [RECORDING...]

The two take turns, and the best of several rounds counts, so that a busy machine slows both alike. With no
recordings it uses two minutes of the demo.
"""

import argparse
import itertools
import json
import math
import os
import subprocess
import sys
import time
from collections.abc import Callable, Sequence
from pathlib import Path

from tempotui.files.library import resolve
from tempotui.files.recordings import read_recording
from tempotui.live.demo import DEMO_BPM, DEMO_GENRE, DEMO_KEY, demo_player
from tempotui.live.jam import run_through
from tempotui.music.meter import COMMON_TIME
from tempotui.music.setup import Choices
from tempotui.music.take import Take
from tempotui.tracking.onsets import gather
from tempotui.tracking.trackers import start_tracker

ROUNDS, LIMIT = 7, 0.5


def measure(recordings: Sequence[Path]) -> dict[str, float]:
    """Seconds for each onset, in whichever tempotui is on the path."""
    demo = itertools.takewhile(
        lambda event: event.time < 120, demo_player(DEMO_KEY, COMMON_TIME, DEMO_BPM, 1.0)
    )
    takes = [read_recording(path) for path in recordings] or [Take(tuple(demo))]
    setup, onsets = resolve(Choices(DEMO_GENRE), Choices(), print), [gather(take.played) for take in takes]

    def timed(work: Callable[[], object]) -> float:
        began = time.process_time()
        work()
        return (time.process_time() - began) / sum(map(len, onsets))

    return {
        "the tracker alone": timed(
            lambda: [list(map(start_tracker(setup, None).hear, each)) for each in onsets]
        ),
        "the whole jam, with its drummer": timed(lambda: [list(run_through(take, setup)) for take in takes]),
    }


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "other", help="the folder of another checkout, or - to measure only the one on the path"
    )
    parser.add_argument("recordings", type=Path, nargs="*")
    options = parser.parse_args()
    if options.other == "-":
        print(json.dumps(measure(options.recordings)))
        return 0
    best: list[dict[str, float]] = [{}, {}]
    for _ in range(ROUNDS):
        for figures, checkout in zip(best, (Path(__file__).parents[1], options.other), strict=True):
            command = [sys.executable, "-P", __file__, "-", *options.recordings]
            as_in_the_engine = {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
            said = subprocess.check_output(command, env=os.environ | as_in_the_engine)
            figures |= {
                name: min(took, figures.get(name, math.inf)) for name, took in json.loads(said).items()
            }
    ours, theirs = best
    for name in ours:
        times = f"{1000 * ours[name]:.2f} ms against {1000 * theirs[name]:.2f} ms"
        print(f"{name:<34}{times}: {ours[name] / theirs[name]:.2f}×")
    return any(ours[name] > LIMIT * theirs[name] for name in ours)


if __name__ == "__main__":
    sys.exit(main())

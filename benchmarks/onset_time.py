"""Time for each onset: python -m benchmarks.onset_time OTHER [RECORDING...]

OTHER is a checkout of release 8e8c47b, or a later one with the same layout.
The two take turns, a few seconds of music at a time, so that a busy machine slows both alike. With no
recordings it uses two minutes of the demo.
"""

import argparse
import itertools
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np

import tempotui
from tempotui.files.recordings import read_recording
from tempotui.files.resolve_setup import resolve
from tempotui.jam.core import JamCore
from tempotui.jam.demo_player import demo_player
from tempotui.music.choices.options import Choices
from tempotui.music.harmony.chords import Key
from tempotui.music.meter import COMMON_TIME
from tempotui.music.take import Take
from tempotui.tracking.onsets import gather
from tempotui.tracking.trackers import start_tracker

ROUNDS = 9
TURNS_A_TAKE = 12
MOST_TIME_RATIO = 1.0  # our time, against the other checkout's
MEASURES = ("the tracker alone", "the whole jam, with its band")
IS_RELEASE = (Path(tempotui.__file__).parent / "jam" / "offset_tracker.py").exists()


def takes_of(recordings: Sequence[Path]) -> list[Any]:
    demo = demo_player(Key("A"), COMMON_TIME, 100.0, 1.0)
    two_minutes = itertools.takewhile(lambda event: event.time < 120, demo)
    return [read_recording(path) for path in recordings] or [Take(tuple(two_minutes))]


def turns(takes: Sequence[Any]) -> Iterator[float]:
    """The seconds that each turn takes, round after round, in whichever tempotui is on the path."""
    setup = resolve(Choices("blues", key="A", audible=True), Choices(), print)
    for take in itertools.cycle(takes):
        parts: list[Any] = (
            [setup, None] if IS_RELEASE else [setup.song, setup.tracking, setup.following, None]
        )
        tracker = start_tracker(*parts)
        yield from _timed(tracker.track, gather(take.played))
        yield from _timed(JamCore(setup).handle, take.played)


def _timed(handle: Callable[[Any], object], events: Sequence[object]) -> Iterator[float]:
    for turn in range(TURNS_A_TAKE):
        began = time.process_time()
        for event in events[len(events) * turn // TURNS_A_TAKE : len(events) * (turn + 1) // TURNS_A_TAKE]:
            handle(event)
        yield time.process_time() - began


def _worker(checkout: Path | str, recordings: Sequence[Path]) -> Iterator[float]:
    """The `turns` of a checkout, which waits between them."""
    command = [sys.executable, "-P", __file__, "-", *map(str, recordings)]
    as_in_the_engine = os.environ | {"PYTHONPATH": str(checkout), "OPENBLAS_NUM_THREADS": "1"}
    with subprocess.Popen(
        command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, env=as_in_the_engine, text=True
    ) as process:
        assert process.stdout
        while True:
            print(file=process.stdin, flush=True)
            yield float(process.stdout.readline())


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("other", help="the folder of another checkout, or - to take a turn at each line read")
    parser.add_argument("recordings", type=Path, nargs="*")
    options = parser.parse_args()
    takes = takes_of(options.recordings)
    if options.other == "-":
        for _, seconds in zip(sys.stdin, turns(takes), strict=False):
            print(seconds, flush=True)
        return 0
    if hasattr(os, "sched_setaffinity"):  # one core may be busier than another
        os.sched_setaffinity(0, [max(os.sched_getaffinity(0))])
    workers = [
        _worker(checkout, options.recordings) for checkout in (Path(__file__).parents[1], options.other)
    ]
    shape = ROUNDS, len(takes), len(MEASURES), TURNS_A_TAKE
    taken = np.reshape([[next(worker) for worker in workers] for _ in np.ndindex(shape)], (*shape, 2))
    each = 1000 * taken.sum(axis=(1, 3)).mean(axis=0) / sum(len(gather(take.played)) for take in takes)
    for name, (ours, theirs) in zip(MEASURES, each, strict=True):
        print(f"{name:<34}{ours:.2f} ms against {theirs:.2f} ms: {ours / theirs:.2f}×")
    return any(ours > MOST_TIME_RATIO * theirs for ours, theirs in each)


if __name__ == "__main__":
    sys.exit(main())

"""Processor time for each onset, against another checkout: python -m benchmarks.onsets OTHER [RECORDING...]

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

from tempotui.files.recordings import read_recording
from tempotui.files.resolve_setup import resolve
from tempotui.jam.core import Jam
from tempotui.jam.demo_player import DEMO_BPM, DEMO_GENRE, DEMO_KEY, demo_player
from tempotui.music.choices.setup import Choices
from tempotui.music.meter import COMMON_TIME
from tempotui.music.take import Take, inputs_of
from tempotui.tracking.onsets import gather
from tempotui.tracking.trackers import start_tracker

ROUNDS, TURNS, LIMIT = 9, 12, 0.5  # the turns are those of one take
MEASURES = ("the tracker alone", "the whole jam, with its drummer")


def takes_of(recordings: Sequence[Path]) -> list[Take]:
    demo = demo_player(DEMO_KEY, COMMON_TIME, DEMO_BPM, 1.0)
    two_minutes = itertools.takewhile(lambda event: event.time < 120, demo)
    return [read_recording(path) for path in recordings] or [Take(tuple(two_minutes))]


def turns(takes: Sequence[Take]) -> Iterator[float]:
    """The seconds that each turn takes, round after round, in whichever tempotui is on the path."""
    setup = resolve(Choices(DEMO_GENRE), Choices(), print)
    for take in itertools.cycle(takes):
        yield from _timed(start_tracker(setup, None).hear, gather(take.played))
        yield from _timed(Jam(setup).hear, list(inputs_of(take, ())))


def _timed(hear: Callable[[Any], object], events: Sequence[object]) -> Iterator[float]:
    for turn in range(TURNS):
        began = time.process_time()
        for event in events[len(events) * turn // TURNS : len(events) * (turn + 1) // TURNS]:
            hear(event)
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
    shape = ROUNDS, len(takes), len(MEASURES), TURNS
    taken = np.reshape([[next(worker) for worker in workers] for _ in np.ndindex(shape)], (*shape, 2))
    each = 1000 * taken.sum(axis=(1, 3)).mean(axis=0) / sum(len(gather(take.played)) for take in takes)
    for name, (ours, theirs) in zip(MEASURES, each, strict=True):
        print(f"{name:<34}{ours:.2f} ms against {theirs:.2f} ms: {ours / theirs:.2f}×")
    return any(ours > LIMIT * theirs for ours, theirs in each)


if __name__ == "__main__":
    sys.exit(main())

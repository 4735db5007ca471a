"""Three hours of the whole band, through the engine on a virtual clock: python -m benchmarks.endurance

It sets the last quarter of an hour against the second. Exits with 1 if a figure is over its limit.
"""

import argparse
import os
import sys
import tempfile
import time
from typing import NamedTuple

import numpy as np
import psutil

from tempotui.devices.output import Output
from tempotui.devices.wiring import Connections
from tempotui.engine.dispatcher import Dispatcher
from tempotui.engine.messages import Player, Report, Start, Stop
from tempotui.files.resolve_setup import resolve
from tempotui.files.settings import Settings
from tempotui.jam.demo_player import DEMO_GENRE, DEMO_KEY
from tempotui.music.band_events import Hit
from tempotui.music.choices.options import Choices
from tempotui.music.readings import PlacedOnset

QUARTER_HOUR_SECONDS = 900
STEP_SECONDS = 0.05  # between turns of the engine, so that no hit is ever overdue
# The most that a late figure may be, against an early one.
MOST_TIME_GROWTH = 1.2
MOST_MEMORY_GROWTH = 1.05


class Sampled(NamedTuple):
    per_onset: float  # seconds of processor time, for all that the engine does
    apart: float  # the median seconds from an onset to the nearest drum
    megabytes: float


class LongJam(Output):
    def __init__(self) -> None:
        self._drums: list[float] = []
        self._onsets: list[float] = []
        self._dispatcher = Dispatcher(self._on_report)
        setup = resolve(Choices(DEMO_GENRE, key=str(DEMO_KEY), style="boogie"), Choices(), print)
        self._dispatcher.set_output(self, Connections(), 0.0)
        for command in Settings(clock=True), Start(setup, Player.DEMO):
            self._dispatcher.execute(command, 0.0)

    def play(self, time: float, hit: Hit) -> None:
        if hit.is_drum:
            self._drums.append(time)

    def run(self, start: float) -> Sampled:
        self._drums = []
        self._onsets = []
        began = time.process_time()
        for step in range(round(QUARTER_HOUR_SECONDS / STEP_SECONDS)):
            now = start + step * STEP_SECONDS
            self._dispatcher.advance(now)
            assert self._dispatcher.playing
            self._dispatcher.playing.send(now, self)
        spent = time.process_time() - began
        drums = np.array(self._drums)
        onsets = np.array(self._onsets)
        after = np.searchsorted(drums, onsets).clip(1, len(drums) - 1)
        apart = np.minimum(np.abs(onsets - drums[after - 1]), np.abs(onsets - drums[after]))
        return Sampled(spent / len(onsets), float(np.median(apart)), psutil.Process().memory_info().rss / 1e6)

    def stop(self, now: float) -> None:
        self._dispatcher.execute(Stop(), now)

    def _on_report(self, report: Report) -> None:
        if isinstance(report, PlacedOnset):
            self._onsets.append(report.onset.time)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=int, default=3)
    seconds = 3600 * parser.parse_args().hours
    with tempfile.TemporaryDirectory() as home:
        os.environ["TEMPOTUI_HOME"] = home
        stage = LongJam()
        _, early, *_, late = [stage.run(start) for start in range(0, seconds, QUARTER_HOUR_SECONDS)]
        stage.stop(seconds)
    figures = [
        ("engine's work for each onset, ms", 1000 * early.per_onset, 1000 * late.per_onset, MOST_TIME_GROWTH),
        ("from onset to nearest drum, ms", 1000 * early.apart, 1000 * late.apart, MOST_TIME_GROWTH),
        ("memory, MB", early.megabytes, late.megabytes, MOST_MEMORY_GROWTH),
    ]
    print(f"{'':<34}{'early':>8}{'late':>8}{'ratio':>8}")
    for name, first, last, limit in figures:
        verdict = "ok" if last / first <= limit else "OVER"
        print(f"{name:<34}{first:8.2f}{last:8.2f}{last / first:8.2f}  limit {limit:<5g}{verdict}")
    return any(last / first > limit for _, first, last, limit in figures)


if __name__ == "__main__":
    sys.exit(main())

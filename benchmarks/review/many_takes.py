"""How long the lists and the history need to open with 2,000 takes: python -m benchmarks.review.many_takes

Each is timed from a new process with the takes out of the system's cache, where it allows that, and against
`tempotui takes` with one take, which is little more than the program's start. It needs a gigabyte of
temporary space. Exits with 1 if a ratio is over its limit.
"""

import asyncio
import itertools
import json
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from pathlib import Path

from simulation.players import setup_for
from simulation.virtual_engine import VirtualDispatcher
from simulation.virtual_screen import virtual_screen
from tempotui.cli import lazy_analysis
from tempotui.engine.messages import Start
from tempotui.files.common import folders
from tempotui.files.takes.measuring import measure_take
from tempotui.files.takes.take_index import index_file
from tempotui.files.takes.take_metadata import read_metadata, update_metadata
from tempotui.jam.demo_player import DEMO_BPM, DEMO_GENRE, DEMO_KEY, demo_player
from tempotui.music.meter import COMMON_TIME
from tempotui.review.figures.progress import Summary

TAKES = 2000
TAKE_SECONDS = 180
START_SECONDS = 3.0
HOURS_APART = 4.4  # so that they span a year
KEYS = ("A", "E", "G", "Bb", "C")
DRILLS = (None, None, None, "gap:2:2", "ladder:4:8", "changes")
# One take in so many has each of these.
LONG_HEADING_EVERY = 50
NO_SUMMARY_EVERY = 11
OLD_SUMMARY_EVERY = 7
LONG_RHYTHM = "rhythm:4000:" + ",".join(map(str, range(4000)))
LOOK_EVERY_SECONDS = 0.1
MOST_RATIO = 5.0


def first_take() -> Path:
    """Record and measure a blues with its band."""
    setup = setup_for(DEMO_GENRE, key=str(DEMO_KEY), tempo=DEMO_BPM, start=START_SECONDS)
    played = demo_player(DEMO_KEY, COMMON_TIME, DEMO_BPM, START_SECONDS)
    events = itertools.takewhile(lambda event: event.time < TAKE_SECONDS, played)
    path = VirtualDispatcher(Start(setup)).run(TAKE_SECONDS, events).stop()
    assert path
    measure_take(path, lazy_analysis.read_take_back)
    return path


def add_copies(take: Path, count: int) -> None:
    """Copy a take back through the year, under other headings."""
    first_line, _, events = take.read_bytes().partition(b"\n")
    heading = json.loads(first_line)
    metadata = read_metadata(take)
    assert metadata.summary
    assert metadata.contents
    latest = datetime.fromisoformat(heading["recorded"])
    for number in range(1, count + 1):
        recorded = latest - timedelta(hours=HOURS_APART * number)
        drill = LONG_RHYTHM if number % LONG_HEADING_EVERY == 0 else DRILLS[number % len(DRILLS)]
        heading["recorded"] = recorded.isoformat(timespec="seconds")
        heading["choices"].update(key=KEYS[number % len(KEYS)], drill=drill)
        path = take.with_stem(f"{recorded:%Y-%m-%d_%H%M%S}")
        size = path.write_bytes(json.dumps(heading).encode() + b"\n" + events)
        if number % OLD_SUMMARY_EVERY == 0:
            update_metadata(path, summary=Summary(TAKE_SECONDS, DEMO_BPM, 0.02, 0.01, method=2))
        elif number % NO_SUMMARY_EVERY:
            update_metadata(path, summary=metadata.summary, contents=replace(metadata.contents, size=size))


def drop_from_cache() -> None:
    if sys.platform == "linux":
        for path in filter(Path.is_file, folders.data_folder().rglob("*")):
            with path.open("rb") as file:
                os.fsync(file.fileno())
                os.posix_fadvise(file.fileno(), 0, 0, os.POSIX_FADV_DONTNEED)


def command_seconds(name: str) -> float:
    began = time.perf_counter()
    subprocess.run([sys.executable, "-m", "tempotui", name], check=True, capture_output=True)
    return time.perf_counter() - began


def screen_seconds(words: str) -> float:
    """It has a process of its own, since the screen leaves a review running when it closes."""
    with multiprocessing.get_context("spawn").Pool(1) as pool:
        return pool.apply(_run_screen, [words])


def _run_screen(words: str) -> float:
    return asyncio.run(_seconds_until(words))


async def _seconds_until(words: str) -> float:
    """From pressing `t` until the words are shown."""
    async with virtual_screen() as shown:
        began = time.perf_counter()
        shown.app.simulate_key("t")
        while words not in shown.text:
            await asyncio.sleep(LOOK_EVERY_SECONDS)
        return time.perf_counter() - began


WAYS: dict[str, Callable[[], float]] = {
    "tempotui takes": lambda: command_seconds("takes"),
    "tempotui progress": lambda: command_seconds("progress"),
    "the list of takes": lambda: screen_seconds("Recorded"),
    "the history": lambda: screen_seconds("of the last 7 days"),
}


def cold_seconds(keeps_index: bool) -> dict[str, float]:
    seconds = {}
    for name, way in WAYS.items():
        if not keeps_index:
            index_file().unlink(missing_ok=True)
        drop_from_cache()
        seconds[name] = way()
    return seconds


def main() -> int:
    with tempfile.TemporaryDirectory() as home:
        os.environ["TEMPOTUI_HOME"] = home
        take = first_take()
        one = cold_seconds(keeps_index=False)
        add_copies(take, TAKES - 1)
        first_time = cold_seconds(keeps_index=False)
        later = cold_seconds(keeps_index=True)
    print(f"{'':18}{'one take':>10}{'no index':>10}{'indexed':>10}")
    ratios = {name: later[name] / one["tempotui takes"] for name in WAYS}
    for name, ratio in ratios.items():
        figures = "".join(f"{seconds[name]:8.2f} s" for seconds in (one, first_time, later))
        print(f"{name:18}{figures}  {ratio:.1f} times the start  (limit {MOST_RATIO:g})")
    return 0 if max(ratios.values()) <= MOST_RATIO else 1


if __name__ == "__main__":
    sys.exit(main())

"""Run a recording through the live path, as fast as it can go."""

import argparse
import json
import statistics
from collections.abc import Iterator
from dataclasses import asdict
from pathlib import Path
from typing import Any

from tempotui.cli.options import add_choices, asked_choices
from tempotui.cli.printing import add_json_option, print_list, warn
from tempotui.files.library import resolve
from tempotui.files.recordings import KINDS, read_recording
from tempotui.music.band_events import Beat
from tempotui.music.form import chorus_and_bar
from tempotui.music.setup import Setup
from tempotui.music.timeline import Heard


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("file", type=Path, metavar="FILE", help=KINDS)
    add_choices(parser)
    add_json_option(parser)


def run(options: argparse.Namespace) -> None:
    from tempotui.live.jam import run_through  # loads numpy, which the other commands do without

    take = read_recording(options.file)
    setup = resolve(asked_choices(options), take.choices, warn)
    events = list(run_through(take, setup))
    beats = [event for event in events if isinstance(event, Beat)]
    if options.json:
        notes = [n for e in events if isinstance(e, Heard) for n in _note_entries(e)]
        print(json.dumps({"beats": [_beat_entry(beat, setup) for beat in beats], "notes": notes}))
    elif beats:
        _print_bars(beats, setup)
    else:
        print(
            f"The band found no beat in these {len(take.notes)} notes. Try --genre, or --tempo with --start."
        )


def _beat_entry(beat: Beat, setup: Setup) -> dict[str, Any]:
    entry = asdict(beat) | {"time": round(beat.time, 6), "bpm": round(beat.bpm, 2)}
    if setup.key:
        entry |= {"chorus": chorus_and_bar(beat.bar)[0], "chord": setup.key.chord(beat.bar)}
    return entry


def _note_entries(heard: Heard) -> Iterator[dict[str, Any]]:
    reading = heard.reading
    for index, note in enumerate(heard.onset.notes):
        position, interval = round(reading.position, 6), 0.0 if index else round(reading.interval, 6)
        yield {"time": note.time, "pitch": note.pitch, "position": position, "interval": interval}


def _print_bars(beats: list[Beat], setup: Setup) -> None:
    rows = [
        _beat_entry(beat, setup) | {"time": f"{beat.time:.2f}", "locked": "yes" if beat.locked else "no"}
        for beat in beats
        if beat.beat == 1
    ]
    print_list(
        rows, ["bar", "time", "bpm", "locked", *(["chorus", "chord"] if setup.key else [])], as_json=False
    )
    tempi, locked = [beat.bpm for beat in beats], statistics.fmean(beat.locked for beat in beats)
    print(
        f"\n{len(beats)} beats at about {statistics.median(tempi):.0f} BPM "
        f"({min(tempi):.0f}–{max(tempi):.0f}), {locked:.0%} of them locked."
    )

"""See what you played, how it sat in time, and what to work on."""

import argparse
import contextlib
import json
from pathlib import Path

from tempotui.cli import analyst, terminal
from tempotui.cli.options import add_detector_option, asked_choices
from tempotui.cli.printing import add_json_option, warn
from tempotui.cli.studying import add_inference_option
from tempotui.errors import UserError
from tempotui.files.exports import FORMATS, export, format_of
from tempotui.files.exports.record import record
from tempotui.files.open_take import OpenTake
from tempotui.files.recordings import KINDS, read_recording
from tempotui.files.settings import load_settings
from tempotui.files.takes import take_files
from tempotui.music.inference import DEFAULT_INFERENCE
from tempotui.music.meter import METERS
from tempotui.music.setup import DEFAULT_PARTICLES
from tempotui.review.report import headline, sentences, tables
from tempotui.review.review import Review
from tempotui.review.words import counted


def configure(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, nargs="?", metavar="FILE", help=f"{KINDS} (default: your latest take)")
    add("--genre", metavar="NAME|FILE", help="what kind of music it is; see `tempotui genres`")
    add("--meter", help=f"one of {', '.join(METERS)}")
    add("--key", help="it is a twelve-bar blues in this key, such as A, Bb or F#m")
    add("--tempo", type=float, metavar="BPM", help="the tempo at which it begins")
    add("--start", type=float, metavar="SECONDS", help="with --tempo: where beat one falls in the file")
    add("--particles", type=int, metavar="N", help=f"hypotheses to keep (default: {DEFAULT_PARTICLES})")
    add_inference_option(parser)
    add_detector_option(parser)
    add("--drill", metavar="NAME", help="score it as this drill, such as hold or rhythm:FILE")
    add(
        "--export",
        type=Path,
        metavar="OUT",
        help=f"write a file that ends in {', '.join(FORMATS)}; no screen",
    )
    add("--overwrite", action="store_true", help="let --export replace a file")
    add_json_option(parser)


def run(options: argparse.Namespace) -> None:
    if options.export:
        format_of(options.export)
    elif options.overwrite:
        raise UserError("--overwrite lets --export replace a file, so it needs --export too.")
    on_screen = not (options.json or options.export) and terminal.is_there()
    notices: list[str] = []
    asked = asked_choices(options)
    path = options.file or _latest()
    tell, inference = notices.append if on_screen else warn, options.inference or DEFAULT_INFERENCE
    opened = OpenTake(
        path, read_recording(path, options.detector, tell), analyst.listen, tell, asked, inference
    )
    if on_screen:
        _show(opened, notices)
        return
    review = opened.review()
    if options.export:
        export(review, opened.title, options.export, opened.path, options.overwrite)
    if options.json:
        print(json.dumps(record(review, opened.name)))
    elif options.export:
        print(f"Saved {options.export}")
    else:
        _print(review, opened.title)


def _latest() -> Path:
    if not (takes := take_files()):
        raise UserError("There is no take to review yet.\nRun `tempotui` and play, or name a recording.")
    return takes[-1]


def _show(opened: OpenTake, notices: list[str]) -> None:
    from tempotui.ui.review.app import ReviewApp
    from tempotui.ui.review.screen import ReviewScreen
    from tempotui.ui.review.speaker import LoneSpeaker

    output = None
    try:
        output = load_settings().output
    except UserError as error:
        notices.append(str(error))
    with contextlib.closing(LoneSpeaker(output)) as speaker:
        app = ReviewApp(ReviewScreen(opened, analyst, speaker), speaker, notices)
        terminal.end_when_closed()
        app.run()
    if app.return_code:
        raise UserError("The screen failed. The take is as it was.")


def _print(review: Review, title: str) -> None:
    facts = str(review.sheet.meter), f"{review.bpm:.0f} BPM", counted(len(review.sheet.bars), "bar")
    print(" · ".join(filter(None, (title, *facts, headline(review)))), "", *sentences(review), sep="\n")
    for table in tables(review):
        print("", *table.lines(), sep="\n")

"""See what you played, how it sat in time, and what to work on."""

import argparse
import contextlib
import json
import shlex
from dataclasses import replace
from pathlib import Path

from tempotui.cli import lazy_analysis
from tempotui.cli.printing import add_json_option, warn
from tempotui.cli.shared_options import (
    add_export,
    add_instrument,
    add_methods,
    add_music,
    add_speed,
    asked_choices,
    asked_export,
    asked_speed,
    flag_for,
    warn_of_chart_doubts,
)
from tempotui.errors import UserError, harmless
from tempotui.files.exports.formats import DESCRIPTIONS, SLOWED_ENDINGS, Rendering, ending_of, export
from tempotui.files.exports.review_json import review_json
from tempotui.files.log import where_logged
from tempotui.files.recordings import KINDS, read_recording
from tempotui.files.settings import Settings, load_settings
from tempotui.files.takes.open_take import OpenTake
from tempotui.files.takes.take_reader import take_files
from tempotui.music.choices.options import NO_KEY, Choices
from tempotui.music.take import Take
from tempotui.music.words import counted
from tempotui.review.report import coached, drill_offered, headline, other_findings, sentences, tables
from tempotui.review.take_review import Review
from tempotui.ui import terminal


def configure(parser: argparse.ArgumentParser) -> None:
    latest = f"{KINDS} (default: your latest take)"
    parser.add_argument("file", type=Path, nargs="?", metavar="FILE", help=latest)
    add_export(parser, f"a file that ends in {', '.join(DESCRIPTIONS)}")
    add_speed(parser, "the playback, or of an export with sound")
    add_json_option(parser)
    add_music(parser, tempo_help="the tempo at which it begins")
    add_instrument(parser)
    add_methods(parser, with_hindsight=True)


def run(options: argparse.Namespace) -> None:
    # An unknown format is refused before the slow work begins.
    ending = ending_of(options.export) if asked_export(options) else None
    on_screen = not (options.json or options.export) and terminal.is_there()
    speed = asked_speed(options)
    if options.speed is not None and not (on_screen or ending in SLOWED_ENDINGS):
        raise UserError(f"--speed is for the screen's playback, or an export as {', '.join(SLOWED_ENDINGS)}.")
    notices: list[str] = []
    path = options.file or _latest()
    warn_user = notices.append if on_screen else warn
    take = _in_own_tuning(read_recording(path, options.detector, warn_user))
    asked = asked_choices(options)
    opened = OpenTake(path, take, lazy_analysis.read_take_back, warn_user, asked, options.inference)
    warn_of_chart_doubts(asked, opened.setup.song.form, warn_user)
    if on_screen:
        practice = _show(opened, notices, speed)
        if practice:
            _jam(practice)
        return
    review = opened.review()
    if options.export:
        rendering = Rendering(lazy_analysis.mix_down, opened.sounds, speed, warn)
        export(review, opened.title, options.export, opened.path, rendering, options.overwrite)
    if options.json:
        print(json.dumps(review_json(review, opened.name)))
    elif options.export:
        print(f"Saved {options.export}")
    else:
        _print(review, opened)


def _latest() -> Path:
    takes = take_files()
    if not takes:
        raise UserError("There is no take to review yet.\nRun `tempotui` and play, or name a recording.")
    return takes[-1]


def _in_own_tuning(take: Take) -> Take:
    """A recording that is no take has no tuning or capo on record, so it gets those of the settings."""
    if not take.recorded:
        with contextlib.suppress(UserError):  # The screen and the jam say what is wrong with them.
            settings = load_settings()
            return replace(take, choices=Choices(tuning=settings.tuning, capo=settings.capo))
    return take


def _show(opened: OpenTake, notices: list[str], speed: float) -> Choices | None:
    """Run the review screen, and return the drill that the musician chose to practise, if any."""
    from tempotui.ui.review.passage_player import StandalonePlayer
    from tempotui.ui.review.review_screen import ReviewApp, ReviewScreen

    settings = Settings()
    try:
        settings = load_settings()
    except UserError as error:
        notices.append(str(error))
    with contextlib.closing(StandalonePlayer(settings)) as player:
        app = ReviewApp(ReviewScreen(opened, lazy_analysis, player, speed), player, notices)
        terminal.end_when_closed()
        app.run()
    if app.return_code:
        raise UserError(f"The screen failed. The take is as it was.\n{where_logged()}")
    return app.practice


def _jam(practice: Choices) -> None:
    """Start the jam on a drill. The key of last time is dropped, unless the drill gives one."""
    from tempotui.cli.commands import jam_command

    parser = argparse.ArgumentParser()
    jam_command.configure(parser)
    jam_command.run(parser.parse_args([f"--key={NO_KEY}", *_flags(practice)]))


def _flags(practice: Choices) -> list[str]:
    return [f"{flag_for(name)}={value}" for name, value in practice.given.items()]


def _print(review: Review, opened: OpenTake) -> None:
    bars = counted(len(review.sheet.bars), "bar")
    facts = [opened.title, str(review.sheet.meter), f"{review.bpm:.0f} BPM", bars, headline(review)]
    print(" · ".join(fact for fact in facts if fact))
    print("", *sentences(review), sep="\n")
    if record := opened.record(review):
        print(record.sentence)
    if practice := review.practice:
        command = shlex.join(["tempotui", *_flags(practice)])
        print("", *coached(review), f"For {drill_offered(review)}: {harmless(command)}", sep="\n")
    for finding in other_findings(review):
        print(f"Also: {finding}")
    for table in tables(review):
        print("", *table.lines(), sep="\n")

"""The options that several commands share, in the groups in which --help shows them."""

import argparse
import typing
from collections.abc import Callable, Collection
from pathlib import Path

from tempotui.drills.table import DRILLS
from tempotui.errors import UserError, Warn
from tempotui.music.choices.methods import (
    DEFAULT_DETECTOR,
    DEFAULT_INFERENCE,
    DETECTORS,
    INFERENCES,
)
from tempotui.music.choices.options import BAND, INSTRUMENT, METHODS, MUSIC, OPTIONS, Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.harmony.form import Form
from tempotui.review.passage import FASTEST_SPEED, SLOWEST_SPEED

Add = Callable[..., object]  # a parser's or a group's add_argument


def add_music(parser: argparse.ArgumentParser, tempo_help: str | None = None) -> None:
    """Add the options that describe the music.

    `tempo_help` is for a command in which --tempo means something else than in the jam.
    """
    add = parser.add_argument_group(MUSIC).add_argument
    for name in _options_under(MUSIC):
        add_option(add, name, tempo_help if name == "tempo" else None)


def add_band(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(BAND).add_argument
    for name in _options_under(BAND):
        add_option(add, name)


def add_instrument(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(INSTRUMENT).add_argument
    for name in _options_under(INSTRUMENT):
        add_option(add, name)


def add_methods(parser: argparse.ArgumentParser, with_hindsight: bool = False) -> None:
    """Add the options that choose methods. With hindsight, --inference takes the place of --tracker."""
    add = parser.add_argument_group(METHODS).add_argument
    for name in _options_under(METHODS):
        if with_hindsight and name == "tracker":
            add_inference(add)
        else:
            add_option(add, name)
    add_one_of(add, "--detector", DETECTORS, DEFAULT_DETECTOR, "of notes in sound")


def add_option(add: Add, name: str, other_help: str | None = None) -> None:
    """Add the flag for a row of the table of options. It has no default, since a take may have its own."""
    option = OPTIONS[name]
    kind = typing.get_args(Choices.__annotations__[name])[0]  # Each is annotated as `kind | None`.
    explanation = other_help or option.help.format(drills=", ".join(DRILLS))
    add(flag_for(name), type=kind, metavar=option.metavar, help=explanation)


def flag_for(name: str) -> str:
    return f"--{name.replace('_', '-')}"


def _options_under(heading: str) -> list[str]:
    return [name for name, option in OPTIONS.items() if option.heading == heading]


def add_inference(add: Add) -> None:
    add_one_of(add, "--inference", INFERENCES, DEFAULT_INFERENCE, "how to read with hindsight")


def add_one_of(add: Add, option: str, names: Collection[str], default: str, what: str) -> None:
    listed = f"{what}: {', '.join(names)} (default: {default})"
    add(option, type=str.lower, choices=names, default=default, metavar="NAME", help=listed)


def add_soundfont(parser: "argparse._ActionsContainer") -> None:
    parser.add_argument(
        "--soundfont", metavar="FILE", help="an SF2 or SF3 file for the built-in sound, or none"
    )


def add_export(parser: argparse.ArgumentParser, writes: str) -> None:
    parser.add_argument("--export", type=Path, metavar="OUT", help=f"write {writes}")
    parser.add_argument("--overwrite", action="store_true", help="let --export replace a file")


def add_speed(parser: argparse.ArgumentParser, of_what: str) -> None:
    within = f"from {SLOWEST_SPEED:g} to {FASTEST_SPEED:g}"
    parser.add_argument(
        "--speed", type=float, metavar="0.75", help=f"of {of_what}, at its own pitch: {within}"
    )


def asked_speed(options: argparse.Namespace) -> float:
    speed: float = 1.0 if options.speed is None else options.speed
    if not SLOWEST_SPEED <= speed <= FASTEST_SPEED:
        raise UserError(
            f"--speed must be from {SLOWEST_SPEED:g} to {FASTEST_SPEED:g}, not {speed:g}. "
            "For three quarters of the speed, give 0.75."
        )
    return speed


def asked_export(options: argparse.Namespace) -> Path | None:
    export: Path | None = options.export
    if options.overwrite and not export:
        raise UserError("--overwrite lets --export replace a file, so it needs --export too.")
    return export


def asked_choices(options: argparse.Namespace) -> Choices:
    """The choices that the flags make. One that has no flag, such as the latency, is left open."""
    return Choices(**{name: getattr(options, name, None) for name in OPTIONS})


def check_count_in(asked: Choices, setup: Setup) -> None:
    if asked.count_in and not setup.band.counts_off and setup.song.tempo is None:
        raise UserError("A count-in of bars needs --tempo too. To count off yourself, use --count-in taps.")


def warn_of_chart_doubts(asked: Choices, form: Form, warn: Warn) -> None:
    """Pass on any doubts about a chart that was asked for."""
    if asked.form or asked.song:
        for remark in form.remarks:
            warn(f"{form.title}: {remark}")

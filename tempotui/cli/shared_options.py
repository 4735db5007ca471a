"""The options that several commands share, in the groups in which --help shows them."""

import argparse
from collections.abc import Callable, Collection
from dataclasses import fields
from pathlib import Path

from tempotui.errors import UserError
from tempotui.music.choices.controls import Follow
from tempotui.music.choices.methods import (
    DEFAULT_DETECTOR,
    DEFAULT_INFERENCE,
    DEFAULT_PARTICLES,
    DEFAULT_TRACKER,
    DETECTORS,
    INFERENCES,
    TRACKERS,
)
from tempotui.music.choices.parts import STYLES, Part
from tempotui.music.choices.setup import Choices, Setup
from tempotui.music.form import FORMS
from tempotui.music.meter import METERS

Add = Callable[..., object]  # a parser's or a group's add_argument


def add_music(parser: argparse.ArgumentParser, tempo: str) -> None:
    """`tempo` is the help for that option."""
    add = parser.add_argument_group("the music").add_argument
    add("--genre", metavar="NAME|FILE", help="what to expect: one of `tempotui genres`, or auto")
    add("--meter", metavar="4/4", help=", ".join(METERS))
    add("--key", metavar="A", help="a twelve-bar blues in this key, such as A, Bb or F#m")
    add("--tempo", type=float, metavar="BPM", help=tempo)
    add("--start", type=float, metavar="SECONDS", help="with --tempo: where beat one falls in a recording")
    add("--drill", metavar="NAME", help="gap, ladder, backbeat, hold or rhythm:NAME|FILE")


def add_band(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("the band (bass and keys join in with --key)").add_argument
    add("--loop", metavar="NAME|FILE", help="one of `tempotui loops` (default: the genre's)")
    add("--form", metavar="NAME|FILE", help=f"{', '.join(FORMS)}, or a chord chart")
    add("--style", metavar="NAME", help=f"{', '.join(STYLES)} (default: the loop's)")
    add("--follow", metavar="HOW", help=f"{', '.join(Follow)} (default: {Follow.SUPPORTIVE})")
    add("--count-in", metavar="BARS", help="0, 1 or 2 (default: 1); or taps, to count off yourself")
    add("--levels", metavar="PART=N,...", help="in per cent, such as drums=80,bass=110,keys=60")
    add("--mute", metavar="PART,...", help=f"any of {', '.join(Part)}")


def add_methods(parser: argparse.ArgumentParser, with_hindsight: bool = False) -> None:
    add = parser.add_argument_group("methods, for the curious").add_argument
    if with_hindsight:
        add_inference(add)
    else:
        add_tracker(add)
    add_particles(add)
    add_one_of(add, "--detector", DETECTORS, DEFAULT_DETECTOR, "of notes in sound")


def add_tracker(add: Add) -> None:
    """It has no default here, since a take may name its own."""
    add("--tracker", metavar="NAME", help=f"{', '.join(TRACKERS)} (default: {DEFAULT_TRACKER})")


def add_inference(add: Add) -> None:
    add_one_of(add, "--inference", INFERENCES, DEFAULT_INFERENCE, "how to read with hindsight")


def add_particles(add: Add) -> None:
    add("--particles", type=int, metavar="N", help=f"hypotheses kept (default: {DEFAULT_PARTICLES})")


def add_one_of(add: Add, option: str, names: Collection[str], default: str, what: str) -> None:
    listed = f"{what}: {', '.join(names)} (default: {default})"
    add(option, type=str.lower, choices=names, default=default, metavar="NAME", help=listed)


def add_export(parser: argparse.ArgumentParser, writes: str) -> None:
    parser.add_argument("--export", type=Path, metavar="OUT", help=f"write {writes}")
    parser.add_argument("--overwrite", action="store_true", help="let --export replace a file")


def asked_export(options: argparse.Namespace) -> Path | None:
    export: Path | None = options.export
    if options.overwrite and not export:
        raise UserError("--overwrite lets --export replace a file, so it needs --export too.")
    return export


def asked_choices(options: argparse.Namespace) -> Choices:
    """A choice that has no option, such as the latency, is left open."""
    return Choices(**{field.name: getattr(options, field.name, None) for field in fields(Choices)})


def check_count_in(asked: Choices, setup: Setup) -> None:
    if asked.count_in and not setup.counts_off and setup.tempo is None:
        raise UserError("A count-in of bars needs --tempo too. To count off yourself, use --count-in taps.")

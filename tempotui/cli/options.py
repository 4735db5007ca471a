"""The musical options that `jam` and `track` share."""

import argparse
from dataclasses import fields

from tempotui.music.meter import METERS
from tempotui.music.setup import DEFAULT_PARTICLES, DEFAULT_TRACKER, Choices
from tempotui.music.trackers import TRACKERS


def add_choices(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("--genre", metavar="NAME|FILE", help="what kind of music to expect; see `tempotui genres`")
    add(
        "--loop",
        metavar="NAME|FILE",
        help="what the drummer plays; see `tempotui loops` (default: the genre's)",
    )
    add("--meter", help=f"one of {', '.join(METERS)} (default: the loop's)")
    add("--key", help="a twelve-bar blues in this key, such as A, Bb or F#m")
    add("--tempo", type=float, metavar="BPM", help="count in at this tempo (default: listen and join in)")
    add("--start", type=float, metavar="SECONDS", help="with --tempo: where beat one falls in the file")
    add("--tracker", metavar="NAME", help=f"one of {', '.join(TRACKERS)} (default: {DEFAULT_TRACKER})")
    add("--particles", type=int, metavar="N", help=f"hypotheses to keep (default: {DEFAULT_PARTICLES})")


def asked_choices(options: argparse.Namespace) -> Choices:
    return Choices(**{field.name: getattr(options, field.name) for field in fields(Choices)})

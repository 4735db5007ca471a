"""The musical options that `jam` and `track` share."""

import argparse
from dataclasses import fields

from tempotui.music.controls import Follow
from tempotui.music.detectors import DEFAULT_DETECTOR, DETECTORS
from tempotui.music.form import FORMS
from tempotui.music.meter import METERS
from tempotui.music.parts import STYLES, Part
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
    add("--key", help="bass and keys play a twelve-bar blues in this key, such as A, Bb or F#m")
    add("--form", metavar="NAME|FILE", help=f"{', '.join(FORMS)}, or a chord chart (default: standard)")
    add("--style", metavar="NAME", help=f"of bass and keys: {', '.join(STYLES)} (default: the loop's)")
    add("--levels", metavar="PART=N,...", help="in per cent, such as drums=80,bass=110,keys=60")
    add("--mute", metavar="PART,...", help=f"any of {', '.join(Part)}")
    add("--follow", metavar="HOW", help=f"{', '.join(Follow)} (default: {Follow.SUPPORTIVE})")
    add(
        "--count-in",
        metavar="BARS",
        help="with --tempo, 0, 1 or 2 (default: 1); or taps, to count off yourself",
    )
    add("--tempo", type=float, metavar="BPM", help="count in at this tempo (default: listen and join in)")
    add("--start", type=float, metavar="SECONDS", help="with --tempo: where beat one falls in the file")
    add("--drill", metavar="NAME", help="gap, ladder, backbeat, hold or rhythm:NAME|FILE")
    add("--tracker", metavar="NAME", help=f"one of {', '.join(TRACKERS)} (default: {DEFAULT_TRACKER})")
    add_detector_option(parser)
    add("--particles", type=int, metavar="N", help=f"hypotheses to keep (default: {DEFAULT_PARTICLES})")


def add_detector_option(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--detector",
        metavar="NAME",
        type=str.lower,
        choices=DETECTORS,
        default=DEFAULT_DETECTOR,
        help=f"of onsets in sound: {', '.join(DETECTORS)} (default: {DEFAULT_DETECTOR})",
    )


def asked_choices(options: argparse.Namespace) -> Choices:
    """A choice that has no option, such as the latency, is left open."""
    return Choices(**{field.name: getattr(options, field.name, None) for field in fields(Choices)})

"""Run a routine, or today's practice, with your hands free."""

import argparse
from functools import partial

from tempotui.cli import lazy_analysis
from tempotui.cli.gear_options import add_gear
from tempotui.cli.live_run import FIRST_GENRE, add_running, run_live
from tempotui.cli.shared_options import add_instrument, asked_choices
from tempotui.devices import clock
from tempotui.engine.messages import Start
from tempotui.errors import Warn
from tempotui.files.resolve_setup import resolve
from tempotui.files.routine_files import load_routine, step_setups
from tempotui.files.settings import Settings
from tempotui.files.takes.todays_plan import todays_plan
from tempotui.music.choices.methods import DEFAULT_DETECTOR
from tempotui.practice.routine import Routine


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("routine", nargs="?", metavar="ROUTINE", help="one of `tempotui routines`, or a file")
    add_running(parser, "what is said between steps")
    add_instrument(parser)
    add_gear(parser, with_stand_ins=False)
    parser.set_defaults(detector=DEFAULT_DETECTOR)


def run(options: argparse.Namespace) -> None:
    run_live(options, partial(_opening, options))


def _opening(options: argparse.Namespace, settings: Settings, warn: Warn) -> tuple[Start, Routine]:
    setup = resolve(asked_choices(options), settings.choices, warn, FIRST_GENRE)
    if options.routine is None:
        today = clock.local_time().date()
        routine = todays_plan(today, setup.rig.instrument.family, lazy_analysis.read_take_back, warn).routine
    else:
        routine = load_routine(options.routine)
    step_setups(routine, setup.choices, lambda _: None)  # A fault belongs on the command line.
    return Start(setup, seconds=options.seconds), routine

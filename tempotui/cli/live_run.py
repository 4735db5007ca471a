"""What the commands that play in real time share: the settings, the engine, and the screen or none."""

import argparse
import contextlib
import math
import signal
from collections.abc import Callable
from pathlib import Path

from tempotui.cli import headless, lazy_analysis
from tempotui.cli.gear_options import asked_settings, asked_wiring
from tempotui.cli.printing import warn
from tempotui.devices.wiring import Wiring
from tempotui.engine.engine_link import EngineLink
from tempotui.engine.messages import Ended, Notice, Player, Start
from tempotui.errors import UserError, Warn
from tempotui.files.log import where_logged
from tempotui.files.settings import Settings, is_newcomer, load_settings
from tempotui.practice.routine import Routine
from tempotui.ui import terminal

FIRST_GENRE = "blues"  # for a musician who has never chosen one

# It makes the command that begins the jam, and any routine that is to be run, from the settings.
Opening = Callable[[Settings, Warn], tuple[Start, Routine | None]]


def add_running(parser: argparse.ArgumentParser, headless_prints: str) -> None:
    parser.add_argument("--headless", action="store_true", help=f"no screen: print {headless_prints}")
    parser.add_argument("--seconds", type=float, metavar="N", help="stop after N seconds")


def run_live(options: argparse.Namespace, opening: Opening) -> None:
    if options.seconds is not None and not 0 < options.seconds < math.inf:
        raise UserError(f"--seconds must be more than 0, not {options.seconds:g}.")
    notices: list[str] = []
    warn_user = warn if options.headless else notices.append
    try:
        settings = load_settings()
    except UserError as error:
        settings = Settings()
        warn_user(str(error))
    start, routine = opening(settings, warn_user)
    settings = asked_settings(options, settings)
    wiring = asked_wiring(options, settings)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.closing(EngineLink()) as engine:
        if not options.headless:
            take = _play_on_screen(engine, wiring, start, settings, notices, routine)
        elif routine:
            take = headless.practise(engine, wiring, start, settings, routine)
        else:
            take = headless.play(engine, wiring, start, settings)
    # A jam that was still under way ended when the engine closed.
    for report in engine.reports():
        match report:
            case Notice(text):
                warn(text)
            case Ended():
                take = report.take or take
    if take:
        print(f"Take saved: {take}")


def _play_on_screen(
    engine: EngineLink,
    wiring: Wiring,
    start: Start,
    settings: Settings,
    notices: list[str],
    routine: Routine | None,
) -> Path | None:
    """Run the jam screen until it is closed, and return the last take that it saved."""
    from tempotui.ui.jam.jam_app import JamApp  # loads while the engine starts

    # A wrong name belongs on the command line, where it was typed. Otherwise the screen need not wait.
    has_named_device = wiring.midi_api or wiring != wiring.lenient
    connections = engine.connect(wiring) if has_named_device else None
    if not terminal.is_there():
        raise UserError("The jam screen needs a terminal. Add --headless to play without one.")
    has_chosen = start.player is not Player.LIVE or wiring.input or wiring.microphone
    is_new = is_newcomer() and not has_chosen
    app = JamApp(engine, wiring, start, lazy_analysis, notices, connections, settings, is_new, routine)
    terminal.end_when_closed()
    app.run()
    if app.return_code:
        raise UserError(f"The screen failed. What you had played is saved.\n{where_logged()}")
    return app.client.last_take

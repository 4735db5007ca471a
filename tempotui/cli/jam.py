"""Play, and a band follows you."""

import argparse
import contextlib
import math
import re
import signal
from dataclasses import replace
from pathlib import Path

from tempotui.cli import analyst, headless, terminal
from tempotui.cli.devices import add_api_option
from tempotui.cli.options import add_choices, asked_choices
from tempotui.cli.printing import warn
from tempotui.devices.wiring import Port, Wiring
from tempotui.errors import UserError, Warn
from tempotui.files.library import resolve, resolve_turns
from tempotui.files.recordings import read_recording
from tempotui.files.settings import Settings, load_settings
from tempotui.files.soundtrack import soundtrack
from tempotui.live.demo import DEMO_GENRE, DEMO_KEY
from tempotui.live.link import EngineLink
from tempotui.live.messages import Ended, Notice, Player, Start
from tempotui.music.setup import Choices

FIRST_GENRE = "blues"


def configure(parser: argparse.ArgumentParser) -> None:
    add_choices(parser)
    parser.add_argument(
        "--in", dest="input", metavar="NAME", help="part of an input's name; see `tempotui devices`"
    )
    parser.add_argument(
        "--out", dest="output", metavar="NAME", help="part of an output's name (default: built-in sound)"
    )
    add_api_option(parser)
    parser.add_argument("--clock", action="store_true", help="send MIDI clock to the output port")
    parser.add_argument("--voice", action="store_true", help="the built-in sound plays your own notes too")
    parser.add_argument("--channel", type=int, metavar="N", help="hear only this channel, from 1 to 16")
    parser.add_argument("--notes", metavar="LOW-HIGH", help="hear only these MIDI notes, such as 21-59")
    parser.add_argument("--min-velocity", type=int, metavar="N", help="ignore softer notes")
    player = parser.add_mutually_exclusive_group()
    player.add_argument(
        "--mic", nargs="?", const="", metavar="DEVICE", help="listen through a microphone, or the one named"
    )
    player.add_argument("--demo", action="store_true", help="a built-in blues pianist plays in your place")
    player.add_argument("--replay", type=Path, metavar="FILE", help="a recording plays in your place")
    parser.add_argument("--keep-audio", action="store_true", help="takes keep the microphone's sound")
    parser.add_argument("--headless", action="store_true", help="no screen")
    parser.add_argument("--seconds", type=float, metavar="N", help="stop after N seconds")


def run(options: argparse.Namespace) -> None:
    notices: list[str] = []
    tell = warn if options.headless else notices.append
    try:
        settings = load_settings()
    except UserError as error:
        settings = Settings()
        tell(str(error))
    start, settings = _start(options, settings, tell), _with_options(settings, options)
    wiring = _wiring(options, settings)

    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with contextlib.closing(EngineLink()) as engine:
        if options.headless:
            take = headless.play(engine, wiring, start, settings)
        else:
            take = _play_on_screen(engine, wiring, start, settings, notices)
    # A jam that was still under way ended when the engine closed.
    for report in engine.reports():
        match report:
            case Notice(text):
                warn(text)
            case Ended():
                take = report.take or take
    if take:
        print(f"Take saved: {take}")


def _start(options: argparse.Namespace, settings: Settings, tell: Warn) -> Start:
    if options.seconds is not None and not 0 < options.seconds < math.inf:
        raise UserError(f"--seconds must be more than 0, not {options.seconds:g}.")
    if options.start is not None and not options.replay:
        raise UserError("--start is a time in a file, so it needs --replay.")
    start_as, recording, earlier = Player.LIVE, None, settings.choices
    if options.demo:
        start_as, earlier = Player.DEMO, Choices(DEMO_GENRE, key=str(DEMO_KEY))
    elif options.replay:
        start_as, recording = Player.REPLAY, read_recording(options.replay, options.detector, tell)
        earlier = recording.choices if recording.choices.genre else earlier
    asked = asked_choices(options)
    setup = resolve(asked, earlier, tell, FIRST_GENRE)
    if recording and setup.drill and not setup.tempo:
        raise UserError("A drill begins with a count-in, so a replay of one needs --tempo too.")
    setup = setup.with_drill_tempo()
    if asked.count_in and not setup.counts_off and setup.tempo is None:
        raise UserError("A count-in of bars needs --tempo too. To count off yourself, use --count-in taps.")
    turns = resolve_turns(asked, recording, setup, tell) if recording else ()
    sound = soundtrack(options.replay, recording) if recording else None
    return Start(setup, start_as, recording, options.seconds, turns, sound)


def _with_options(settings: Settings, options: argparse.Namespace) -> Settings:
    """Options overrule the settings for one run."""
    asked = {"channel": options.channel, "min_velocity": options.min_velocity}
    if options.notes is not None:
        if not (ends := re.fullmatch(r"([0-9]{1,3})-([0-9]{1,3})", options.notes)):
            raise UserError(f"--notes takes two MIDI note numbers, such as 21-59, not '{options.notes}'.")
        asked |= {"lowest_note": int(ends[1]), "highest_note": int(ends[2])}
    asked |= {name: getattr(options, name) or None for name in ("clock", "voice", "keep_audio")}
    return replace(settings, **{name: value for name, value in asked.items() if value is not None})


def _wiring(options: argparse.Namespace, settings: Settings) -> Wiring:
    """The microphone of last time is left alone when something else is to be heard."""
    microphone = None if options.mic is None else Port(options.mic)
    if not (microphone or options.input or options.demo or options.replay or settings.microphone is None):
        microphone = Port(settings.microphone, required=False)
    if options.keep_audio and not microphone:
        raise UserError("--keep-audio keeps the microphone's sound, so it needs --mic too.")
    source, sink = _port(options.input, settings.input), _port(options.output, settings.output)
    return Wiring(source, sink, options.midi_api, microphone, options.detector)


def _port(asked: str | None, remembered: str | None) -> Port | None:
    return Port(asked) if asked else Port(remembered, required=False) if remembered else None


def _play_on_screen(
    engine: EngineLink, wiring: Wiring, start: Start, settings: Settings, notices: list[str]
) -> Path | None:
    from tempotui.ui.app import JamApp  # loads while the engine starts

    # A wrong name belongs on the command line, where it was typed. Otherwise the screen need not wait.
    named = wiring.midi_api or wiring != wiring.lenient
    connections = engine.connect(wiring) if named else None
    if not terminal.is_there():
        raise UserError("The jam screen needs a terminal. Add --headless to play without one.")
    app = JamApp(engine, wiring, start, analyst, notices, connections, settings)
    terminal.end_when_closed()
    app.run()
    if app.return_code:
        raise UserError("The screen failed. What you had played is saved.")
    return app.remote.last_take

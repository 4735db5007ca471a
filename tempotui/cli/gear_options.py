"""The jam's options for instruments, microphones and outputs, and how they overrule the settings."""

import argparse
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

from tempotui.cli.shared_options import add_soundfont, flag_for
from tempotui.devices.wiring import Port, Wiring
from tempotui.errors import UserError, quoted
from tempotui.files.settings import SETTINGS, Settings
from tempotui.files.sound.soundfont_list import find_soundfont

API_HELP = "such as alsa or jack (default: the first that works)"
_WITH_FLAGS = {name: setting for name, setting in SETTINGS.items() if setting.flag_help}


def add_gear(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("who plays (`tempotui devices` has the names; a part of one will do)")
    add = group.add_argument
    add_player = group.add_mutually_exclusive_group().add_argument
    add("--in", dest="input", metavar="NAME", help="a MIDI instrument (default: every one)")
    add_player("--mic", nargs="?", const="", metavar="DEVICE", help="a microphone (default: the usual one)")
    add_player("--demo", action="store_true", help="a built-in blues pianist, in your place")
    add_player("--replay", type=Path, metavar="FILE", help="a recording, in your place")

    add = (rig := parser.add_argument_group("your rig")).add_argument
    add("--out", dest="output", metavar="NAME", help="where the band is heard (default: built-in sound)")
    add_soundfont(rig)
    add("--midi-api", metavar="NAME", help=API_HELP)
    for name, setting in _WITH_FLAGS.items():
        if setting.limits:
            add(flag_for(name), type=int, metavar="N", help=setting.flag_help)
        else:
            action: Any = argparse.BooleanOptionalAction if getattr(Settings, name) else "store_true"
            add(flag_for(name), action=action, default=None, help=setting.flag_help)
    add("--notes", metavar="LOW-HIGH", help="hear only these MIDI notes, such as 21-59")


def asked_settings(options: argparse.Namespace, settings: Settings) -> Settings:
    asked = {name: getattr(options, name) for name in _WITH_FLAGS}
    if options.notes is not None:
        if not (ends := re.fullmatch(r"([0-9]{1,3})-([0-9]{1,3})", options.notes)):
            raise UserError(
                f"--notes takes two MIDI note numbers, such as 21-59, not {quoted(options.notes)}."
            )
        asked |= {"lowest_note": int(ends[1]), "highest_note": int(ends[2])}
    return replace(settings, **{name: value for name, value in asked.items() if value is not None})


def asked_wiring(options: argparse.Namespace, settings: Settings) -> Wiring:
    """The microphone of last time is left alone when something else is to be heard."""
    microphone = None if options.mic is None else Port(options.mic)
    if not (microphone or options.input or options.demo or options.replay or settings.microphone is None):
        microphone = Port(settings.microphone, required=False)
    if options.keep_audio and not microphone:
        raise UserError("--keep-audio keeps the microphone's sound, so it needs --mic too.")
    if options.mic_channel and not microphone:
        raise UserError("--mic-channel picks an input of an audio interface, so it needs --mic too.")
    source = _port(options.input, settings.input)
    sink = _port(options.output, settings.output)
    return Wiring(
        source, sink, options.midi_api, microphone, options.detector, _soundfont(options.soundfont, settings)
    )


def _soundfont(asked: str | None, settings: Settings) -> Path | None:
    """A fault in one that was asked for belongs on the command line, so that one is read here first."""
    if not asked:
        return settings.soundfont_file
    if path := find_soundfont(asked):
        from tempotui.files.sound.soundfont_reader import read_soundfont  # loads numpy

        read_soundfont(path)
    return path


def _port(asked: str | None, remembered: str | None) -> Port | None:
    return Port(asked) if asked else Port(remembered, required=False) if remembered else None

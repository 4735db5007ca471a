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
_SETTINGS_WITH_FLAGS = {name: setting for name, setting in SETTINGS.items() if setting.flag_help}


def add_gear(parser: argparse.ArgumentParser, with_stand_ins: bool = True) -> None:
    """The stand-ins play in the musician's place."""
    _add_players(parser, with_stand_ins)
    _add_rig(parser)


def _add_players(parser: argparse.ArgumentParser, with_stand_ins: bool) -> None:
    group = parser.add_argument_group("who plays (`tempotui devices` has the names; a part of one will do)")
    add = group.add_argument
    add_player = group.add_mutually_exclusive_group().add_argument
    add("--in", dest="input", metavar="NAME", help="a MIDI instrument (default: every one)")
    add_player("--mic", nargs="?", const="", metavar="DEVICE", help="a microphone (default: the usual one)")
    if not with_stand_ins:
        parser.set_defaults(demo=False, replay=None)
        return
    add_player("--demo", action="store_true", help="a built-in blues pianist, in your place")
    add_player("--replay", type=Path, metavar="FILE", help="a recording, in your place")


def _add_rig(parser: argparse.ArgumentParser) -> None:
    rig = parser.add_argument_group("your rig")
    add = rig.add_argument
    add("--out", dest="output", metavar="NAME", help="where the band is heard (default: built-in sound)")
    add_soundfont(rig)
    add("--midi-api", metavar="NAME", help=API_HELP)
    for name, setting in _SETTINGS_WITH_FLAGS.items():
        if setting.limits:
            add(flag_for(name), type=int, metavar="N", help=setting.flag_help)
        else:
            is_on_by_default = getattr(Settings, name)
            action: Any = argparse.BooleanOptionalAction if is_on_by_default else "store_true"
            add(flag_for(name), action=action, default=None, help=setting.flag_help)
    add("--notes", metavar="LOW-HIGH", help="hear only these MIDI notes, such as 21-59")


def asked_settings(options: argparse.Namespace, settings: Settings) -> Settings:
    """The stored settings, overruled by the flags that were given."""
    asked = {name: getattr(options, name) for name in _SETTINGS_WITH_FLAGS}
    if options.notes is not None:
        ends = re.fullmatch(r"([0-9]{1,3})-([0-9]{1,3})", options.notes)
        if not ends:
            raise UserError(
                f"--notes takes two MIDI note numbers, such as 21-59, not {quoted(options.notes)}."
            )
        asked["lowest_note"] = int(ends[1])
        asked["highest_note"] = int(ends[2])
    return replace(settings, **{name: value for name, value in asked.items() if value is not None})


def asked_wiring(options: argparse.Namespace, settings: Settings) -> Wiring:
    """The devices that were named, or else those of last time."""
    microphone = _microphone(options, settings)
    if options.keep_audio and not microphone:
        raise UserError("--keep-audio keeps the microphone's sound, so it needs --mic too.")
    if options.mic_channel and not microphone:
        raise UserError("--mic-channel picks an input of an audio interface, so it needs --mic too.")
    source = Port(options.input) if options.input else remembered_port(settings.input)
    sink = Port(options.output) if options.output else remembered_port(settings.output)
    soundfont = _soundfont(options.soundfont, settings)
    return Wiring(source, sink, options.midi_api, microphone, options.detector, soundfont)


def remembered_port(name: str | None) -> Port | None:
    """The port of last time, which need not be there now."""
    return Port(name, required=False) if name else None


def _microphone(options: argparse.Namespace, settings: Settings) -> Port | None:
    """The microphone of last time is left alone if another player was asked for."""
    if options.mic is not None:
        return Port(options.mic)
    has_other_player = options.input or options.demo or options.replay
    if has_other_player or settings.microphone is None:
        return None
    return Port(settings.microphone, required=False)


def _soundfont(asked: str | None, settings: Settings) -> Path | None:
    """Find the SoundFont. One that was asked for is read here, so that a fault shows on the command line."""
    if not asked:
        return settings.soundfont_file
    if path := find_soundfont(asked):
        from tempotui.files.sound.soundfont_reader import read_soundfont  # loads numpy

        read_soundfont(path)
    return path

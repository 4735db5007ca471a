"""List what you can play on, and where the band can be heard."""

import argparse
import contextlib

from tempotui.cli.gear_options import API_HELP
from tempotui.cli.printing import add_json_option, print_list, warn
from tempotui.devices.wiring import BUILT_IN, KEYS, SILENT, Wiring
from tempotui.engine.engine_link import EngineLink


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--midi-api", metavar="NAME", help=API_HELP)
    add_json_option(parser)


def run(options: argparse.Namespace) -> None:
    with contextlib.closing(EngineLink()) as engine:
        connections = engine.connect(Wiring(midi_api=options.midi_api))
    outputs = connections.outputs
    if not connections.sound_card:
        outputs = tuple(name for name in outputs if not name.startswith(BUILT_IN))
    rows = [_row(name, "in", connections.midi_api) for name in connections.inputs]
    rows += [_row(name, "mic", midi_api=None) for name in connections.microphones]
    rows += [_row(name, "out", connections.midi_api) for name in outputs]
    print_list(rows, ["direction", "api", "name"], options.json)
    for problem in connections.problems:
        warn(problem)


def _row(name: str, direction: str, midi_api: str | None) -> dict[str, str | None]:
    is_midi_port = name not in (KEYS, SILENT) and not name.startswith(BUILT_IN)
    return {"name": name, "direction": direction, "api": midi_api if is_midi_port else None}

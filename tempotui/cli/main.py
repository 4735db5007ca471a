"""The `tempotui` command."""

import argparse
import io
import os
import sys
from typing import NoReturn

from tempotui.cli import devices, evaluate, genres, jam, learn, loops, review, takes, track
from tempotui.cli.printing import warn
from tempotui.errors import UserError

COMMANDS = {
    "jam": jam,
    "track": track,
    "review": review,
    "takes": takes,
    "genres": genres,
    "loops": loops,
    "devices": devices,
    "evaluate": evaluate,
    "learn": learn,
}


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{message[0].upper()}{message[1:]}.\nSee `{self.prog} --help`.\n")


def main(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments == ["--version"]:
        from importlib.metadata import version

        print(f"tempotui {version('tempotui')}")
        return 0
    if not arguments or (arguments[0].startswith("-") and arguments[0] not in ("-h", "--help")):
        arguments = ["jam", *arguments]
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name may not fit the terminal's encoding
    options = _parser().parse_args(arguments)
    try:
        COMMANDS[options.command].run(options)
        sys.stdout.flush()
    except UserError as error:
        warn(str(error))
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:  # as in `tempotui takes | head`
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 141
    return 0


def _parser() -> argparse.ArgumentParser:
    parser = _Parser(
        prog="tempotui",
        description="The metronome turned round: you play, and the band follows.",
        epilog="With no command, tempotui starts the jam. `tempotui --version` gives the version.",
    )
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)
    for name, module in COMMANDS.items():
        # No abbreviations: a later option would make them ambiguous, and break someone's script.
        module.configure(
            commands.add_parser(name, help=module.__doc__, description=module.__doc__, allow_abbrev=False)
        )
    return parser

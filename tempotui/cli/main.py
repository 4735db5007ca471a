"""The `tempotui` command."""

import argparse
import importlib
import io
import os
import re
import sys
import textwrap
import traceback
from pathlib import Path
from types import ModuleType
from typing import NoReturn

from tempotui.cli.printing import one_line, warn
from tempotui.errors import UserError, did_you_mean, quoted
from tempotui.files.common.folders import is_file

OWN_FAULT = 70  # the exit status that Unix keeps for that
REWORDINGS = {
    r"argument (\S+): expected one argument": r"\1 needs a value",
    r"argument (\S+): not allowed with argument": r"\1 is not allowed with",
    r"argument (\S+): invalid float value:": r"\1 must be a number, not",
    r"argument (\S+): invalid int value:": r"\1 must be a whole number, not",
    r"argument (\S+): invalid choice: (.*) \(choose from (.*)\)": r"\1 must be one of \3, not \2",
    r"argument (\S+): must": r"\1 must",
    r"the following arguments are required:": "this command needs a",
}
COMMANDS = {  # with the operand of each
    "jam": "",
    "review": "[FILE] ",
    "track": "FILE ",
    "takes": "",
    "genres": "",
    "loops": "",
    "styles": "",
    "charts": "[FILE...] ",
    "devices": "",
    "doctor": "",
    "learn": "[DIR] ",
    "evaluate": "DIR ",
}
LISTINGS = ("takes", "genres", "loops", "styles", "charts", "devices")
EXAMPLES = """\
With no command it starts the jam, whose options are in `tempotui jam --help`.

  tempotui --demo                 watch it follow a blues pianist
  tempotui --key A --tempo 96     a blues in A, counted in
  tempotui --mic                  play through a microphone
  tempotui review                 look over your latest take"""


class Parser(argparse.ArgumentParser):
    """argparse, with its complaints put as a musician would want to hear them."""

    def error(self, message: str) -> NoReturn:
        for said, better in REWORDINGS.items():
            message = re.sub(f"^{said}", better, message)
        self.refuse(f"{message[0].upper()}{message[1:]}.")

    def refuse(self, problem: str, hint: str = "") -> NoReturn:
        self.exit(2, f"{one_line(problem)}\n{hint or f'See `{self.prog} --help`.'}\n")

    def refuse_extra(self, word: str) -> NoReturn:
        if not word.startswith("-"):
            self.refuse(f"{quoted(word)} is one word too many. A name with spaces needs quotation marks.")
        option = word.partition("=")[0]
        options = re.findall(r"(?m)^  (--[\w-]+)", self.format_help())
        self.refuse(f"`{self.prog}` has no option {quoted(option)}.{did_you_mean(option, options)}")


def run() -> int:
    """The program's entry point. A fault of our own goes to the log, and the musician is told where."""
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # the arrays are small: more threads would only spin
    try:
        return main()
    except Exception as error:
        from tempotui.files import log

        log.record(f"`tempotui {' '.join(sys.argv[1:])}` failed.\n{traceback.format_exc()}")
        warn(f"tempotui has failed ({one_line(repr(error))}).\n{log.where_logged()}")
        return OWN_FAULT


def main(arguments: list[str] | None = None) -> int:
    """Run one command, and return its exit status."""
    arguments = sys.argv[1:] if arguments is None else arguments
    if arguments[:1] == ["--version"]:
        from importlib.metadata import version

        print(f"tempotui {version('tempotui')}")
        return 0
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a name may not fit the terminal's encoding
    command, options = _parse(arguments)
    try:
        command.run(options)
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


def module_of(command: str) -> ModuleType:
    """Import a command's module. Only the one in use is loaded, so that the first screen comes soon."""
    package = "listings" if command in LISTINGS else "commands"
    return importlib.import_module(f"tempotui.cli.{package}.{command}_command")


def _parse(arguments: list[str]) -> tuple[ModuleType, argparse.Namespace]:
    match arguments:
        case ["help", name] if name in COMMANDS:
            rest = ["--help"]
        case ["help" | "-h" | "--help", *_]:
            _overview().print_help()
            sys.exit()
        case [name, *rest] if not name.startswith("-"):
            if name not in COMMANDS:
                _refuse(name)
        case _:
            name = "jam"
            rest = arguments
    command = module_of(name)
    operand = COMMANDS[name]
    # No abbreviations: a later option would make them ambiguous, and break someone's script.
    parser = Parser(f"tempotui {name}", f"%(prog)s {operand}[options]", command.__doc__, allow_abbrev=False)
    command.configure(parser)
    options, extra = parser.parse_known_args(rest)
    if extra and extra[0] in COMMANDS:
        parser.refuse(f"The command comes before its options: `tempotui {extra[0]} [options]`.")
    if extra:
        parser.refuse_extra(extra[0])
    return command, options


def _overview() -> Parser:
    commands = "\n".join(
        textwrap.fill(f"  {name:10}{module_of(name).__doc__}", 79, subsequent_indent=" " * 12)
        for name in COMMANDS
    )
    return Parser(
        "tempotui",
        "%(prog)s [COMMAND] [options]\n       %(prog)s --version",
        f"The metronome turned round: you play, and the band follows.\n\n{commands}",
        EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        add_help=False,
    )


def _refuse(name: str) -> NoReturn:
    if is_file(Path(name)):
        problem = f"{quoted(name)} is a file, so say what to do with it."
        _overview().refuse(problem, "Try `tempotui review FILE`, or `tempotui --replay FILE` to hear it.")
    problem = f"There is no command called {quoted(name)}.{did_you_mean(name, COMMANDS)}"
    _overview().refuse(problem, f"Choose from: {', '.join(COMMANDS)}.")

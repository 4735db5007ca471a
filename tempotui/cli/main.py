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

# The exit statuses are those that Unix programs usually give.
USER_ERROR = 1
BAD_USAGE = 2
OWN_FAULT = 70
INTERRUPTED = 130
BROKEN_PIPE = 141

HELP_COLUMNS = 79
# Each of argparse's complaints, and what is said in its place.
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
    "practice": "[ROUTINE] ",
    "review": "[FILE] ",
    "track": "FILE ",
    "takes": "",
    "progress": "",
    "routines": "",
    "genres": "",
    "loops": "",
    "styles": "",
    "charts": "[FILE...] ",
    "devices": "",
    "doctor": "",
    "learn": "[DIR] ",
    "evaluate": "DIR ",
}
LISTINGS = ("takes", "progress", "routines", "genres", "loops", "styles", "charts", "devices")
EXAMPLES = """\
With no command it starts the jam, whose options are in `tempotui jam --help`.

  tempotui practice               today's practice, with your hands free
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
        hint = hint or f"See `{self.prog} --help`."
        self.exit(BAD_USAGE, f"{one_line(problem)}\n{hint}\n")

    def refuse_extra(self, word: str) -> NoReturn:
        """Exit with a complaint about a word that no option or operand took."""
        if not word.startswith("-"):
            self.refuse(f"{quoted(word)} is one word too many. A name with spaces needs quotation marks.")
        option = word.partition("=")[0]
        options = re.findall(r"(?m)^  (--[\w-]+)", self.format_help())
        self.refuse(f"`{self.prog}` has no option {quoted(option)}.{did_you_mean(option, options)}")


def run() -> int:
    """The program's entry point. A fault of our own goes to the log, and the musician is told where."""
    # The arrays are small, so more threads would only spin.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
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
        sys.stdout.reconfigure(errors="replace")  # A name may not fit the terminal's encoding.
    command, options = _parse(arguments)
    try:
        command.run(options)
        sys.stdout.flush()
    except UserError as error:
        warn(str(error))
        return USER_ERROR
    except KeyboardInterrupt:
        return INTERRUPTED
    except BrokenPipeError:  # as in `tempotui takes | head`
        # Python flushes the output again as it exits, which must not fail too.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return BROKEN_PIPE
    return 0


def module_of(command: str) -> ModuleType:
    """Import a command's module. Only the one in use is loaded, so that the first screen comes soon."""
    package = "listings" if command in LISTINGS else "commands"
    return importlib.import_module(f"tempotui.cli.{package}.{command}_command")


def _parse(arguments: list[str]) -> tuple[ModuleType, argparse.Namespace]:
    """Return the command's module and its options, or exit with help or a complaint."""
    match arguments:
        case ["help", name] if name in COMMANDS:
            rest = ["--help"]
        case ["help" | "-h" | "--help", *_]:
            _overview().print_help()
            sys.exit()
        case [name, *rest] if not name.startswith("-"):
            if name not in COMMANDS:
                _refuse_command(name)
        case _:
            name = "jam"
            rest = arguments
    command = module_of(name)
    operand = COMMANDS[name]
    parser = Parser(
        prog=f"tempotui {name}",
        usage=f"%(prog)s {operand}[options]",
        description=command.__doc__,
        allow_abbrev=False,  # A later option would make an abbreviation ambiguous, and break a script.
    )
    command.configure(parser)
    options, extra = parser.parse_known_args(rest)
    if extra and extra[0] in COMMANDS:
        parser.refuse(f"The command comes before its options: `tempotui {extra[0]} [options]`.")
    if extra:
        parser.refuse_extra(extra[0])
    return command, options


def _overview() -> Parser:
    """A parser whose help lists the commands."""
    entries = [f"  {name:10}{module_of(name).__doc__}" for name in COMMANDS]
    commands = "\n".join(textwrap.fill(entry, HELP_COLUMNS, subsequent_indent=" " * 12) for entry in entries)
    return Parser(
        prog="tempotui",
        usage="%(prog)s [COMMAND] [options]\n       %(prog)s --version",
        description=f"The metronome turned round: you play, and the band follows.\n\n{commands}",
        epilog=EXAMPLES,
        formatter_class=argparse.RawDescriptionHelpFormatter,
        add_help=False,
    )


def _refuse_command(name: str) -> NoReturn:
    if is_file(Path(name)):
        problem = f"{quoted(name)} is a file, so say what to do with it."
        _overview().refuse(problem, "Try `tempotui review FILE`, or `tempotui --replay FILE` to hear it.")
    problem = f"There is no command called {quoted(name)}.{did_you_mean(name, COMMANDS)}"
    _overview().refuse(problem, f"Choose from: {', '.join(COMMANDS)}.")

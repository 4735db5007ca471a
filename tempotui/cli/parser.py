"""argparse, with its complaints put as a musician would want to hear them."""

import argparse
import re
from typing import NoReturn

from tempotui.cli.printing import one_line
from tempotui.errors import did_you_mean, quoted

REWORDINGS = {
    r"argument (\S+): expected one argument": r"\1 needs a value",
    r"argument (\S+): not allowed with argument": r"\1 is not allowed with",
    r"argument (\S+): invalid float value:": r"\1 must be a number, not",
    r"argument (\S+): invalid int value:": r"\1 must be a whole number, not",
    r"argument (\S+): invalid choice: (.*) \(choose from (.*)\)": r"\1 must be one of \3, not \2",
    r"argument (\S+): must": r"\1 must",
    r"the following arguments are required:": "this command needs a",
}


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        for said, better in REWORDINGS.items():
            message = re.sub(f"^{said}", better, message)
        self.refuse(f"{message[0].upper()}{message[1:]}.")

    def refuse(self, problem: str, hint: str = "") -> NoReturn:
        self.exit(2, f"{one_line(problem)}\n{hint or f'See `{self.prog} --help`.'}\n")

    def refuse_extra(self, word: str) -> NoReturn:
        if not word.startswith("-"):
            self.refuse(f"{quoted(word)} is one word too many. A name with spaces needs quotation marks.")
        option, options = word.partition("=")[0], re.findall(r"(?m)^  (--[\w-]+)", self.format_help())
        self.refuse(f"`{self.prog}` has no option {quoted(option)}.{did_you_mean(option, options)}")

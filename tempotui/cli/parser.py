"""argparse, with its complaints put as a musician would want to hear them."""

import argparse
import re
from collections.abc import Callable, Collection
from typing import NoReturn

from tempotui.errors import did_you_mean, harmless, quoted


class Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        message = re.sub(r"^argument (\S+): expected one argument", r"\1 needs a value", message)
        message = re.sub(r"^argument (\S+): not allowed with argument", r"\1 is not allowed with", message)
        message = re.sub(r"^argument (\S+): must", r"\1 must", message)
        message = re.sub(r"^the following arguments are required:", f"`{self.prog}` needs a", message)
        self.refuse(f"{message[0].upper()}{message[1:]}.")

    def refuse(self, problem: str, hint: str = "") -> NoReturn:
        problem = harmless(problem).replace("\n", " ")
        self.exit(2, f"{problem}\n{hint or f'See `{self.prog} --help`.'}\n")

    def refuse_extra(self, word: str) -> NoReturn:
        if not word.startswith("-"):
            self.refuse(f"{quoted(word)} is one word too many. A name with spaces needs quotation marks.")
        option, options = word.partition("=")[0], re.findall(r"(?m)^  (--[\w-]+)", self.format_help())
        self.refuse(f"`{self.prog}` has no option {quoted(option)}.{did_you_mean(option, options)}")


def number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be a number, not {quoted(text)}") from None


def whole_number(text: str) -> int:
    try:
        return int(text)
    except ValueError:
        raise argparse.ArgumentTypeError(f"must be a whole number, not {quoted(text)}") from None


def one_of(names: Collection[str]) -> Callable[[str], str]:
    """In any letter case."""

    def name(text: str) -> str:
        if text.lower() not in names:
            raise argparse.ArgumentTypeError(f"must be one of {', '.join(names)}, not {quoted(text)}")
        return text.lower()

    return name

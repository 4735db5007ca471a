"""Problems that the musician can put right."""

import difflib
from collections.abc import Callable, Iterable

Warn = Callable[[str], None]  # tells the musician of a problem that does not stop the work

LONGEST_QUOTE = 200  # characters


class UserError(Exception):
    """A problem that is shown as it stands, in one or two plain lines and with no traceback."""

    def __str__(self) -> str:
        # A name within the message may have brought further line ends. Only the last one is kept.
        *problem, hint = harmless(super().__str__()).split("\n")
        return f"{' '.join(problem)}\n{hint}" if problem else hint


def harmless(message: str) -> str:
    """The message with a blank in place of each character that a terminal would act on."""
    if message.isprintable():
        return message
    return "".join(char if char.isprintable() or char == "\n" else " " for char in message)


def quoted(name: str) -> str:
    """The musician's text in quotation marks, on one line and cut short if it is long."""
    shown = name[:LONGEST_QUOTE].replace("\n", " ")
    if len(name) > LONGEST_QUOTE:
        shown += "…"
    return f"'{shown}'"


def did_you_mean(name: str, choices: Iterable[str]) -> str:
    """A further sentence with the nearest of the choices, if one is near."""
    known = {choice.lower(): choice for choice in choices}
    nearest = difflib.get_close_matches(name[:LONGEST_QUOTE].lower(), known, n=1)
    return f" Did you mean {quoted(known[nearest[0]])}?" if nearest else ""


def with_choices(problem: str, name: str, choices: Iterable[str]) -> str:
    """A sentence about a name that matches nothing, followed by what would have matched."""
    names = list(choices)
    hint = f"Choose from: {', '.join(names)}." if names else "There are none to choose from."
    return f"{problem}{did_you_mean(name, names)}\n{hint}"


def not_found(kind: str, name: str, choices: Iterable[str]) -> UserError:
    return UserError(with_choices(f"There is no {kind} called {quoted(name)}.", name, choices))

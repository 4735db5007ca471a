"""Problems that the musician can put right."""

from collections.abc import Iterable


class UserError(Exception):
    """Shown as it stands, in one or two plain lines and with no traceback."""


def not_found(kind: str, name: str, choices: Iterable[str]) -> UserError:
    """The error for a name that matches nothing, with what would have matched."""
    listed = ", ".join(choices)
    hint = f"Choose from: {listed}." if listed else "There are none to choose from."
    return UserError(f"There is no {kind} called '{name}'.\n{hint}")

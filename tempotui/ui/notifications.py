"""Telling the musician of a problem, and carrying on."""

import contextlib
from collections.abc import Iterator

from textual.dom import DOMNode

from tempotui.errors import UserError, Warn

WARNING_SECONDS = 10


def show_warning(on: DOMNode, text: str) -> None:
    on.app.notify(text, severity="warning", markup=False, timeout=WARNING_SECONDS)


@contextlib.contextmanager
def warn_on_error(warn: Warn) -> Iterator[None]:
    """Turn a UserError into a warning, and carry on after the block."""
    try:
        yield
    except UserError as error:
        warn(str(error))

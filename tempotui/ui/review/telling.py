"""The screen that both the review and the list of takes are."""

import contextlib
from collections.abc import Iterator
from typing import TypeVar

from textual.screen import ModalScreen

from tempotui.errors import UserError

Result = TypeVar("Result")


class TellingScreen(ModalScreen[Result]):
    """Modal, so that the keys of the jam beneath it do nothing."""

    def warn(self, text: str) -> None:
        self.notify(text, severity="warning", markup=False, timeout=8)

    @contextlib.contextmanager
    def telling(self) -> Iterator[None]:
        """Shows a UserError, and carries on."""
        try:
            yield
        except UserError as error:
            self.warn(str(error))

"""Holds the microphone that was asked for, and picks it up again if it goes and comes back."""

import contextlib
from collections.abc import Iterator

from tempotui.audio import Samples
from tempotui.devices.sound.microphone import Microphone
from tempotui.devices.wiring import Port
from tempotui.errors import UserError

GONE = "The microphone has stopped. Plug it in, and it will be picked up."
CHECKS_BETWEEN_TRIES = 5  # a try holds up the band for a moment


class MicConnection:
    def __init__(self) -> None:
        self.name = self.problem = ""  # it keeps its name while it is away
        self._part = ""
        self._microphone: Microphone | None = None
        self._checks = 0

    def open(self, port: Port) -> None:
        """Open the microphone that the port names. If it is missing but required, raise UserError."""
        try:
            self._microphone = Microphone(port.name)
        except UserError as error:
            if port.required:
                raise
            self.problem = str(error).partition("\n")[0]
        else:
            self._part, self.name = port.name, self._microphone.name

    def read(self) -> list[tuple[float, Samples]]:
        return self._microphone.read() if self._microphone else []

    def watch(self) -> None:
        if self._microphone and self._microphone.has_stalled():
            self._disconnect()
        elif self.name and not self._microphone:
            self._checks += 1
            if self._checks % CHECKS_BETWEEN_TRIES == 0:
                self._reconnect()

    @contextlib.contextmanager
    def paused(self) -> Iterator[None]:
        was_open = self._microphone is not None
        if was_open:
            self._disconnect()
        try:
            yield
        finally:
            if was_open:
                self._reconnect()

    def close(self) -> None:
        self._disconnect()
        self.name = self.problem = ""

    def _disconnect(self) -> None:
        microphone, self._microphone, self.problem = self._microphone, None, GONE
        if microphone:
            microphone.close()

    def _reconnect(self) -> None:
        """Open the microphone by name again, since one that was plugged back in may have another number."""
        with contextlib.suppress(UserError):
            self._microphone, self.problem = Microphone(self._part), ""

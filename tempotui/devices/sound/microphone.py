"""A microphone or an audio interface's inputs."""

from collections import deque
from collections.abc import Generator

from tempotui.audio import RATE, Samples
from tempotui.devices import clock
from tempotui.devices.output import drain
from tempotui.devices.sound import sound_system
from tempotui.devices.sound.sound_connection import SoundConnection
from tempotui.devices.sound.sound_system import CAPTURE_MS, SoundDevice
from tempotui.errors import UserError

KEPT = 2000 // CAPTURE_MS  # blocks that wait to be read, at most
GONE = "The microphone has stopped. Plug it in, and it will be picked up."


class Microphone:
    """It hears nothing until it is opened."""

    def __init__(self, part: str = "") -> None:
        """The input with this in its name, or the system's usual one."""
        self.connection = SoundConnection(capture=True, part=part, start=self._start)
        self._blocks: deque[tuple[float, Samples]] = deque(maxlen=KEPT)
        self._refusal = ""  # why it did not open at first

    @property
    def name(self) -> str:
        """Its device's name, which it keeps while that is away. Empty if it has never opened."""
        return self.connection.device.name if self.connection.device else ""

    @property
    def is_bluetooth(self) -> bool:
        return bool(self.connection.device and self.connection.device.is_bluetooth)

    @property
    def problem(self) -> str:
        return GONE * self.connection.has_stopped if self.name else self._refusal

    def open(self) -> None:
        """Raises UserError if it is not there. Its connection may still pick it up later."""
        try:
            if not microphones():
                raise UserError(
                    "No microphone. Plug one in, and check that this terminal is allowed to use it."
                )
            self.connection.open()
        except UserError as error:
            self._refusal = str(error).partition("\n")[0]
            raise

    def read(self) -> list[tuple[float, Samples]]:
        """The blocks since the last call, each after the time of its first sample. Columns are channels."""
        return drain(self._blocks)

    def close(self) -> None:
        self.connection.close()

    def _start(self, device: SoundDevice) -> object:
        return sound_system.capture(device, self._stamp())

    def _stamp(self) -> Generator[None, Samples, None]:
        """Runs on the device's thread, so it only stamps each block and leaves it for `read`."""
        stream_clock = clock.StreamClock()
        while True:
            block = yield
            seconds = len(block) / RATE
            self.connection.got_block = True
            self._blocks.append((stream_clock.stamp(seconds, clock.now()) - seconds, block))


def microphones() -> tuple[str, ...]:
    return tuple(device.name for device in sound_system.usable_devices(capture=True))

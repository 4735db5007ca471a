"""A microphone or an audio interface's inputs."""

from collections import deque
from collections.abc import Generator

from tempotui.audio import RATE, Samples
from tempotui.devices import clock
from tempotui.devices.output import TimedBlock, drain
from tempotui.devices.sound import sound_system
from tempotui.devices.sound.sound_connection import SoundConnection
from tempotui.devices.sound.sound_system import CAPTURE_MS, SoundDevice
from tempotui.errors import UserError

MOST_UNREAD_BLOCKS = 2000 // CAPTURE_MS  # two seconds' worth
GONE = "The microphone has stopped. Plug it in, and it will be picked up."


class Microphone:
    """Captures stamped blocks of sound, once it has been opened."""

    def __init__(self, part: str = "") -> None:
        """Use the input with `part` in its name, or the system's usual one."""
        self.connection = SoundConnection(capture=True, part=part, start=self._start)
        self._blocks: deque[TimedBlock] = deque(maxlen=MOST_UNREAD_BLOCKS)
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
        """What to tell the musician, or nothing if all is well."""
        if not self.name:
            return self._refusal
        return GONE if self.connection.has_stopped else ""

    def open(self) -> None:
        """Start to capture. Raises UserError if it is not there, though it may still be picked up later."""
        try:
            if not microphones():
                raise UserError(
                    "No microphone. Plug one in, and check that this terminal is allowed to use it."
                )
            self.connection.open()
        except UserError as error:
            self._refusal = str(error).partition("\n")[0]
            raise

    def read(self) -> list[TimedBlock]:
        """Return the blocks that have been captured since the last call."""
        return drain(self._blocks)

    def close(self) -> None:
        self.connection.close()

    def _start(self, device: SoundDevice) -> object:
        return sound_system.capture(device, self._stamp())

    def _stamp(self) -> Generator[None, Samples, None]:
        """Stamp each block and leave it for `read`. It does no more, since this is the device's thread."""
        stream_clock = clock.StreamClock()
        while True:
            block = yield
            seconds = len(block) / RATE
            self.connection.got_block = True
            end = stream_clock.stamp(seconds, clock.now())
            self._blocks.append(TimedBlock(end - seconds, block))


def microphones() -> tuple[str, ...]:
    """Return the names of the inputs that can be used."""
    return tuple(device.name for device in sound_system.usable_devices(capture=True))

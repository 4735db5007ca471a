"""The built-in sound, played through a sound card."""

import logging
import sys
import threading
from collections import deque
from collections.abc import Generator
from pathlib import Path

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.limiter import Limiter
from tempotui.audio.synth.mixer import Mixer
from tempotui.devices import clock
from tempotui.devices.output import KEPT, Output, drain
from tempotui.devices.sound import sound_system
from tempotui.devices.sound.sound_connection import SoundConnection
from tempotui.devices.sound.sound_system import SoundDevice
from tempotui.errors import UserError
from tempotui.files.sound.mixdown import instruments_of
from tempotui.music.band_events import LOOKAHEAD, Hit
from tempotui.music.notes import Played

RENDER_AHEAD = 0.006  # seconds: each block ends this far in the future, so its hits are already known
DROPOUTS, RECURRING = 3, 30.0  # so many within so many seconds make the buffer grow
STOPPED = "The sound card has stopped. It will be picked up when it is back."

_log = logging.getLogger(__name__)


class SoundCard(Output):
    lead = LOOKAHEAD
    takes_samples = True

    def __init__(self, part: str = "", soundfont: Path | None = None) -> None:
        """Play through the device with this in its name, or the system's usual one. May raise UserError."""
        self.connection = SoundConnection(capture=False, part=part, start=self._start)
        self._part = part
        self._mixer = Mixer()
        self._font_problem = ""
        self._limiter = Limiter()
        self._sounded: deque[tuple[float, Samples]] = deque(maxlen=KEPT)
        self._buffers: dict[SoundDevice, list[tuple[int, float]]] = {}  # those not yet found too short
        self._clock = clock.StreamClock()
        try:
            self.connection.open()
        except UserError as error:
            linux = sys.platform == "linux"
            remedy = "start PipeWire, PulseAudio or JACK" if linux else "check the system's sound settings"
            raise UserError(f"No sound card. Plug one in, or {remedy}.") from error
        if soundfont:  # the modelled instruments play until it has been read
            threading.Thread(target=self._load, args=(soundfont,), daemon=True).start()

    @property
    def name(self) -> str:
        device = self.connection.device
        return "" if not device else device.backend if device.backend == "JACK" else device.name

    @property
    def problem(self) -> str:
        if self.connection.has_stopped:
            return STOPPED
        return self._font_problem or (
            f"{self._part} is not there, so the band plays through {self.name}." * self.connection.is_stand_in
        )

    def watch(self) -> None:
        """Keep the sound going, with a longer buffer if it keeps dropping out. What was ringing rings on."""
        dropouts = list(self._clock.dropouts)[-DROPOUTS:]
        device = self.connection.device
        recurring = len(dropouts) == DROPOUTS and dropouts[-1] - dropouts[0] < RECURRING
        if device and recurring and len(self._buffers[device]) > 1:
            _log.warning("%s keeps dropping out, so its buffer grows.", device.name)
            del self._buffers[device][0]
            self._clock.dropouts.clear()
            self.connection.reopen()
        else:
            self.connection.watch()

    def play(self, time: float, hit: Hit) -> None:
        self._mixer.play(time, hit)

    def stream(self, time: float, block: Samples) -> None:
        self._mixer.stream(time, block)

    def sounded(self) -> list[tuple[float, Samples]]:
        return drain(self._sounded)

    def silence(self) -> None:
        self._mixer.silence()

    def voice(self, time: float, event: Played) -> None:
        self._mixer.voice(time, event)

    def close(self) -> None:
        self.connection.close()

    def next_block(self, time: float, frames: int) -> Samples:
        """Make so many pairs of samples from `time` on, and keep them for `sounded`."""
        block = self._mixer.render(time, frames)
        if self.spares_microphone and frames:
            block = self._limiter.limit(block)
        self._sounded.append((time, block))
        return block

    def _load(self, soundfont: Path) -> None:
        try:
            self._mixer.instruments = instruments_of(soundfont)
        except UserError as error:
            self._font_problem = " ".join(str(error).splitlines())

    def _start(self, device: SoundDevice) -> object:
        if device not in self._buffers:
            self._buffers[device] = list(sound_system.buffers_of(device).items())
        period_ms, added_ms = self._buffers[device][0]
        self._clock = clock.StreamClock()
        self.buffering = added_ms / 1000
        return sound_system.play(device, period_ms, self._render(self._clock))

    def _render(self, stream_clock: clock.StreamClock) -> Generator[bytes, int, None]:
        """Yield blocks of sound.

        This runs on the sound card's thread, which sends in how many frames it wants.
        """
        frames = yield b""
        while True:
            seconds = frames / RATE
            self.connection.got_block = True
            end = stream_clock.stamp(seconds, clock.now()) + RENDER_AHEAD
            frames = yield self.next_block(end - seconds, frames).tobytes()


def sound_cards() -> tuple[str, ...]:
    """The names of the outputs, if there is a choice of them."""
    devices = sound_system.usable_devices(capture=False)
    return tuple(device.name for device in devices if device.backend != "JACK")

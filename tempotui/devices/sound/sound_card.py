"""The built-in sound, played through a sound card."""

import logging
import sys
import threading
from collections import deque
from collections.abc import Generator, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.limiter import Limiter
from tempotui.audio.synth.mixer import Mixer
from tempotui.devices import clock
from tempotui.devices.output import MOST_WAITING, Output, TimedBlock, drain
from tempotui.devices.sound import sound_system
from tempotui.devices.sound.made_ahead import MadeAhead
from tempotui.devices.sound.sound_connection import SoundConnection
from tempotui.devices.sound.sound_system import PlaybackBuffer, SoundDevice
from tempotui.errors import UserError
from tempotui.files.sound.mixdown import instruments_of
from tempotui.music.band_events import LOOKAHEAD, Hit, LoopSlice
from tempotui.music.notes import Played

RENDER_AHEAD_SECONDS = 0.006  # Each block ends this far in the future, so its hits are already known.
# So many dropouts within so many seconds make the buffer grow.
RECURRING_DROPOUTS = 3
RECURRING_SECONDS = 30.0
STOPPED = "The sound card has stopped. It will be picked up when it is back."

_log = logging.getLogger(__name__)


class SoundCard(Output):
    """Schedules sounds in a mixer, which the device's own thread renders."""

    lead = LOOKAHEAD
    takes_samples = True

    def __init__(self, part: str = "", soundfont: Path | None = None) -> None:
        """Play through the device with this in its name, or the system's usual one. May raise UserError."""
        self.connection = SoundConnection(capture=False, part=part, start=self._start)
        self._part = part
        self._mixer = Mixer()
        self._stretcher = ThreadPoolExecutor(1)
        self._font_problem = ""
        self._limiter = Limiter()
        self._sounded: deque[TimedBlock] = deque(maxlen=MOST_WAITING)
        self._buffers: dict[SoundDevice, list[PlaybackBuffer]] = {}  # those not yet found too short
        self._clock = clock.StreamClock()
        try:
            self.connection.open()
        except UserError as error:
            if sys.platform == "linux":
                remedy = "start PipeWire, PulseAudio or JACK"
            else:
                remedy = "check the system's sound settings"
            raise UserError(f"No sound card. Plug one in, or {remedy}.") from error
        if soundfont:  # The modelled instruments play until it has been read.
            threading.Thread(target=self._load_soundfont, args=(soundfont,), daemon=True).start()

    @property
    def name(self) -> str:
        """Its device's name. JACK's only device names no card, so that is called JACK."""
        device = self.connection.device
        if not device:
            return ""
        return device.backend if device.backend == "JACK" else device.name

    @property
    def problem(self) -> str:
        """What to tell the musician, or nothing if all is well."""
        if self.connection.has_stopped:
            return STOPPED
        if self._font_problem:
            return self._font_problem
        if self.connection.is_stand_in:
            return f"{self._part} is not there, so the band plays through {self.name}."
        return ""

    def watch(self) -> None:
        """Keep the sound going, with a longer buffer if it keeps dropping out. What was ringing rings on."""
        device = self.connection.device
        if device and self._keeps_dropping_out() and len(self._buffers[device]) > 1:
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

    def play_slice(self, time: float, piece: LoopSlice, chunks: Iterator[Samples]) -> None:
        self._mixer.play_slice(time, piece, MadeAhead(chunks, self._stretcher, count=1))

    def sounded(self) -> list[TimedBlock]:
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
        self._sounded.append(TimedBlock(time, block))
        return block

    def _keeps_dropping_out(self) -> bool:
        latest = list(self._clock.dropouts)[-RECURRING_DROPOUTS:]
        return len(latest) == RECURRING_DROPOUTS and latest[-1] - latest[0] < RECURRING_SECONDS

    def _load_soundfont(self, soundfont: Path) -> None:
        try:
            self._mixer.instruments = instruments_of(soundfont)
        except UserError as error:
            self._font_problem = " ".join(str(error).splitlines())

    def _start(self, device: SoundDevice) -> object:
        if device not in self._buffers:
            self._buffers[device] = list(sound_system.buffers_of(device))
        buffer = self._buffers[device][0]
        self._clock = clock.StreamClock()
        self.buffering = buffer.added_latency_ms / 1000
        return sound_system.play(device, buffer.period_ms, self._render(self._clock))

    def _render(self, stream_clock: clock.StreamClock) -> Generator[bytes, int, None]:
        """Yield blocks of sound.

        This runs on the sound card's thread, which sends in how many frames it wants.
        """
        frames = yield b""
        while True:
            seconds = frames / RATE
            self.connection.got_block = True
            end = stream_clock.stamp(seconds, clock.now()) + RENDER_AHEAD_SECONDS
            block = self.next_block(end - seconds, frames)
            frames = yield block.tobytes()


def sound_cards() -> tuple[str, ...]:
    """Return the names of the outputs, if there is a choice of them."""
    devices = sound_system.usable_devices(capture=False)
    return tuple(device.name for device in devices if device.backend != "JACK")

"""The built-in sound, played through miniaudio, and noticing when a sound device has stopped."""

import sys
from collections import deque
from collections.abc import Generator
from typing import Any

import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.synth.mixer import Mixer
from tempotui.devices import clock
from tempotui.devices.output import KEPT, Output, drain
from tempotui.errors import UserError
from tempotui.music.band_events import LOOKAHEAD, Hit
from tempotui.music.notes import Note, Release

STALLED_CHECKS = 4
PERIOD_MS, PERIODS = 5, 2  # a buffer of 10 ms
RENDER_AHEAD = 0.006  # seconds: each block ends this far in the future, so its hits are already known
# Named, because miniaudio's own search ends in a device that plays to nowhere.
BACKENDS = ("JACK", "PULSEAUDIO", "ALSA", "COREAUDIO", "WASAPI", "DSOUND", "SNDIO", "OSS")


class StallDetector:
    """Tells that a device has stopped. It counts checks rather than seconds, since a computer may sleep."""

    def __init__(self) -> None:
        self.got_block = False  # the device's thread sets it with every block
        self._checks_without_block = 0

    def has_stalled(self) -> bool:
        self._checks_without_block = 0 if self.got_block else self._checks_without_block + 1
        self.got_block = False
        return self._checks_without_block >= STALLED_CHECKS


class SoundCard(Output):
    lead, takes_samples = LOOKAHEAD, True

    def __init__(self) -> None:
        self._mixer = Mixer()
        self._struck: deque[float] = deque(maxlen=KEPT)
        self._sounded: deque[tuple[float, Samples]] = deque(maxlen=KEPT)
        self.open()

    def open(self) -> None:
        """Start the sound. It may be opened again after it is closed, and what was ringing rings on."""
        self._device = _open_device()
        self._watch = StallDetector()
        stream = self._render()
        next(stream)
        try:
            self._device.start(stream)
        except Exception as error:
            raise UserError(f"No sound: the sound card would not start ({error}).") from error

    def has_stalled(self) -> bool:
        return self._watch.has_stalled()

    def play(self, time: float, hit: Hit) -> None:
        self._mixer.play(time, hit)
        self._struck.append(time)

    def stream(self, time: float, block: Samples) -> None:
        self._mixer.stream(time, block)

    def struck(self) -> list[float]:
        return drain(self._struck)

    def sounded(self) -> list[tuple[float, Samples]]:
        return drain(self._sounded)

    def silence(self) -> None:
        self._mixer.silence()

    def voice(self, time: float, event: Note | Release) -> None:
        match event:
            case Release(pitch=pitch):
                self._mixer.release(time, pitch)
            case Note(pitch=int(pitch), velocity=velocity):
                (self._mixer.strike if event.is_drum else self._mixer.press)(time, pitch, velocity)

    def close(self) -> None:
        self._device.close()

    def _render(self) -> Generator[bytes, int, None]:
        """Yield blocks of sound.

        This runs on the sound card's thread, which sends in how many frames it wants.
        """
        card_clock = clock.DriverClock()
        frames = yield b""
        while True:
            seconds, self._watch.got_block = frames / RATE, True
            end = card_clock.stamp([seconds], clock.now())[0] + RENDER_AHEAD
            block = self._mixer.render(end - seconds, frames)
            self._sounded.append((end - seconds, block))
            frames = yield np.repeat(block, 2).tobytes()


def _open_device() -> Any:
    import miniaudio

    for name in BACKENDS:
        try:
            return miniaudio.PlaybackDevice(
                output_format=miniaudio.SampleFormat.FLOAT32,
                nchannels=2,
                sample_rate=RATE,
                buffersize_msec=PERIOD_MS,
                callback_periods=PERIODS,
                backends=[miniaudio.Backend[name]],
                app_name="tempotui-sound",
            )
        except miniaudio.MiniaudioError:
            continue
    remedy = (
        "start PipeWire, PulseAudio or JACK"
        if sys.platform == "linux"
        else "check the system's sound settings"
    )
    raise UserError(f"No sound card. Plug one in, or {remedy}.")

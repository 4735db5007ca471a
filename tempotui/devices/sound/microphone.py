"""A microphone or line input, captured through miniaudio."""

from collections import deque
from collections.abc import Generator
from typing import Any

import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.devices import clock
from tempotui.devices.output import drain
from tempotui.devices.sound.sound_card import BACKENDS, PERIOD_MS, StallDetector
from tempotui.devices.wiring import MICROPHONE, match
from tempotui.errors import UserError

PERIODS = 8  # room for a late callback; it adds no delay, since a block is handed over as soon as it is full
KEPT = 2000 // PERIOD_MS  # blocks that wait to be read, at most
ALSA_NULL = "Discard all samples"  # it is listed even with no card, and hears nothing


class Microphone:
    """Captures left and right as one channel. It must be closed while a JACK MIDI port opens."""

    def __init__(self, part: str = "") -> None:
        """The input with this in its name, or the system's usual one."""
        self._backend, self._inputs = _find_inputs()
        if not self._inputs:
            raise UserError("No microphone. Plug one in, and check that this terminal is allowed to use it.")
        self._chosen = match("microphone", part, tuple(self._inputs)) if part else None
        self.name = self._chosen or MICROPHONE
        self._blocks: deque[tuple[float, Samples]] = deque(maxlen=KEPT)
        self._watch = StallDetector()
        self._open()

    def read(self) -> list[tuple[float, Samples]]:
        """The blocks captured since the last call, each after the time of its first sample."""
        return drain(self._blocks)

    def has_stalled(self) -> bool:
        return self._watch.has_stalled()

    def close(self) -> None:
        self._device.close()

    def _open(self) -> None:
        import miniaudio

        stream = self._stream()
        next(stream)
        try:
            self._device = miniaudio.CaptureDevice(
                input_format=miniaudio.SampleFormat.FLOAT32,
                nchannels=2,  # asked for one of several, miniaudio fails
                sample_rate=RATE,
                buffersize_msec=PERIOD_MS,
                device_id=self._inputs[self._chosen] if self._chosen else None,
                callback_periods=PERIODS,
                backends=[self._backend],
                app_name="tempotui-mic",
            )
            self._device.start(stream)
        except miniaudio.MiniaudioError as error:
            raise UserError(f"Cannot listen through '{self.name}'. Is it unplugged, or in use?") from error

    def _stream(self) -> Generator[None, Any, None]:
        """Runs on the device's thread, so it only stamps each block and leaves it for `read`."""
        device_clock = clock.DriverClock()
        while True:
            block = np.frombuffer((yield), np.float32).reshape(-1, 2).mean(axis=1)
            seconds, self._watch.got_block = len(block) / RATE, True
            self._blocks.append((device_clock.stamp([seconds], clock.now())[0] - seconds, block))


def microphones() -> tuple[str, ...]:
    return tuple(_find_inputs()[1])


def _find_inputs() -> tuple[Any, dict[str, Any]]:
    """The first sound system that has inputs, and their ids by name."""
    import miniaudio

    for backend in (miniaudio.Backend[name] for name in BACKENDS):
        try:
            found = miniaudio.Devices([backend]).get_captures()
        except miniaudio.MiniaudioError:
            continue
        if inputs := {device["name"]: device["id"] for device in found if ALSA_NULL not in device["name"]}:
            return backend, inputs
    return None, {}

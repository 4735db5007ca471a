"""Stand-ins for drivers that cannot run here.

Each behaves as its system's part of RtMidi or miniaudio does.
"""

from collections import deque
from collections.abc import Generator, Sequence
from typing import Any, Self

from tempotui.devices.sound.sound_system import SoundDevice
from tempotui.errors import UserError


class FakeMidiDevice:
    """A piece of gear with an input and an output. Plugging it in again makes another."""

    def __init__(self, name: str) -> None:
        self.name = name
        self.received = list[Sequence[int]]()
        self.is_held = False  # by another program
        self.open_inputs: list[FakePort] = []

    def play(self, *messages: Sequence[int]) -> None:
        for port in self.open_inputs:
            port.queue.extend((message, 0.0) for message in messages)


class FakeRtMidi:
    """The binding's module, for Windows ("winmm") or macOS ("core")."""

    def __init__(self, api: str, *names: str) -> None:
        self.api = api
        self.devices = [FakeMidiDevice(name) for name in names]
        self.failing_listings = 0
        self.MidiIn = lambda *_: FakePort(self, is_input=True)
        self.MidiOut = lambda *_: FakePort(self, is_input=False)

    def __getitem__(self, name: str) -> FakeMidiDevice:
        return next(device for device in self.devices if device.name == name)

    def plug_in(self, name: str) -> None:
        self.devices.append(FakeMidiDevice(name))

    def unplug(self, name: str) -> None:
        self.devices.remove(self[name])

    def get_compiled_api_by_name(self, name: str) -> bool:
        return name == self.api


class FakePort:
    def __init__(self, rtmidi: FakeRtMidi, is_input: bool) -> None:
        self.queue: deque[tuple[Sequence[int], float]] = deque()
        self._rtmidi = rtmidi
        self._is_input = is_input
        self._windows = rtmidi.api == "winmm"
        self._device: FakeMidiDevice | None = None

    def get_ports(self) -> list[str]:
        if self._rtmidi.failing_listings:
            self._rtmidi.failing_listings -= 1
            raise RuntimeError("the 'portNumber' argument is invalid.")
        names = [device.name for device in self._rtmidi.devices]
        if self._windows:
            return [f"{name} {number}" for number, name in enumerate(names)]
        return names

    def open_port(self, number: int, _: str) -> Self:
        device = self._rtmidi.devices[number]
        if self._windows and (device.is_held or (self._is_input and device.open_inputs)):
            raise RuntimeError("error creating Windows MM MIDI port.")
        self._device = device
        if self._is_input:
            device.open_inputs.append(self)
        return self

    def open_virtual_port(self, _: str) -> Self:
        if self._windows:
            raise NotImplementedError
        return self

    def get_message(self) -> tuple[Sequence[int], float] | None:
        return self.queue.popleft() if self.queue else None

    def send_message(self, message: Sequence[int]) -> None:
        self._fail_if_unplugged()
        if self._device:
            self._device.received.append(message)

    def close_port(self) -> None:
        if self._device and self._is_input:
            self._device.open_inputs.remove(self)
        self._fail_if_unplugged()

    def get_current_api(self) -> str:
        return self._rtmidi.api

    def ignore_types(self, *_: bool) -> None:
        pass

    def delete(self) -> None:
        pass

    def _fail_if_unplugged(self) -> None:
        if self._windows and self._device and self._device not in self._rtmidi.devices:
            raise RuntimeError("MMSYSERR_NODRIVER")


class FakeStream:
    def __init__(self, device: SoundDevice, period_ms: int, blocks: Generator[Any, Any, None]) -> None:
        self.device = device
        self.period_ms = period_ms
        self.blocks = blocks
        self.running = True
        next(blocks)

    def close(self) -> None:
        self.running = False


class FakeSoundSystem:
    """The `sound_system` module on Windows. The first device in each list is the default."""

    def __init__(self) -> None:
        self.outputs = ["Speakers"]
        self.inputs = ["USB"]
        self.streams: list[FakeStream] = []

    def find_devices(self, capture: bool) -> tuple[SoundDevice, ...]:
        names = self.inputs if capture else self.outputs
        return tuple(SoundDevice("WASAPI", name, index == 0) for index, name in enumerate(names))

    def devices_of(self, _: str, capture: bool) -> tuple[SoundDevice, ...]:
        return self.find_devices(capture)

    def play(self, device: SoundDevice, period_ms: int, blocks: Generator[Any, Any, None]) -> FakeStream:
        if "Busy" in device.name:
            raise UserError(f"Cannot open '{device.name}'.")
        self.streams.append(FakeStream(device, period_ms, blocks))
        return self.streams[-1]

    def capture(self, device: SoundDevice, blocks: Generator[Any, Any, None]) -> FakeStream:
        return self.play(device, 5, blocks)

    def plug_in_headphones(self, name: str) -> None:
        """WASAPI stops a stream to move it, and the binding then forgets the stream's callback."""
        self.outputs.insert(0, name)
        for stream in self.streams:
            if stream.device.is_default and stream.device.name in self.outputs:
                stream.running = False

    @property
    def flowing(self) -> list[FakeStream]:
        """The streams that are running on a device that is still plugged in."""
        present = (*self.outputs, *self.inputs)
        return [stream for stream in self.streams if stream.running and stream.device.name in present]

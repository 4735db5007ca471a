"""Lists sound devices and opens them, through miniaudio. All that is known of its backends is here."""

import contextlib
import ctypes
import logging
from collections.abc import Generator, Iterator
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import miniaudio
import numpy as np
from miniaudio import ffi, lib

from tempotui.audio import RATE, STEP_SECONDS, Samples
from tempotui.devices.sound import pulse_server
from tempotui.devices.wiring import numbered
from tempotui.errors import UserError

# The backends are named, because miniaudio's own search ends in a device that plays to nowhere.
BACKENDS = ("JACK", "PULSEAUDIO", "ALSA", "COREAUDIO", "WASAPI", "DSOUND", "SNDIO", "OSS")
ALSA_NULL = "Discard all samples"  # ALSA lists this device even with no card.
JACK_NAMES = ("Default Playback Device", "Default Capture Device")  # JACK's only devices, which name no card

PLAYBACK_PERIODS = 2  # blocks in the playback buffer
CAPTURE_MS = round(1000 * STEP_SECONDS)  # the length of a captured block
# This is room for a late callback. It adds no delay, since each block is handed over when it is full.
CAPTURE_PERIODS = 8

# These are two of PulseAudio's ways to name channels.
ALSA_LAYOUT = 1
AUXILIARY_LAYOUT = 2
STEREO = 2  # channels
MOST_CHANNELS = 32

_log = logging.getLogger(__name__)


class PlaybackBuffer(NamedTuple):
    period_ms: int  # the length of a block
    added_latency_ms: float  # over that of the system's shortest buffer


# The buffers to try, in order. Most systems buffer two blocks. JACK's server sets its own buffer. The others
# were measured by `benchmarks.dropouts`; with blocks of 5 ms, PipeWire drops out all the time.
BUFFERS: dict[str, tuple[PlaybackBuffer, ...]] = {
    "usual": (PlaybackBuffer(5, 0), PlaybackBuffer(10, 10), PlaybackBuffer(20, 30), PlaybackBuffer(40, 70)),
    "JACK": (PlaybackBuffer(5, 0),),
    "PULSEAUDIO": (PlaybackBuffer(10, 0), PlaybackBuffer(20, 17.5), PlaybackBuffer(40, 52.5)),
    "PipeWire": (PlaybackBuffer(10, 0), PlaybackBuffer(20, 10), PlaybackBuffer(40, 43)),
}


@dataclass(frozen=True)
class SoundDevice:
    backend: str
    name: str
    is_default: bool = field(default=False, compare=False)
    id: Any = field(default=None, compare=False, repr=False)

    @property
    def may_change(self) -> bool:
        """Whether its sound system lists devices as they come and go, and can do so without opening them."""
        return self.backend in ("PULSEAUDIO", "COREAUDIO", "WASAPI")

    @property
    def pulse_name(self) -> bytes:
        """What PulseAudio or PipeWire calls it, which the musician is not shown."""
        if self.backend != "PULSEAUDIO" or self.id is None:
            return b""
        return bytes(ffi.buffer(self.id)).partition(b"\0")[0]

    @property
    def is_bluetooth(self) -> bool:
        """Whether it is known to be on Bluetooth. Only PulseAudio and PipeWire say so."""
        return self.pulse_name.startswith(b"bluez_") and not self.pulse_name.endswith(b".monitor")


def find_devices(capture: bool) -> tuple[SoundDevice, ...]:
    """List the inputs or the outputs of the first sound system that has any. Any thread may call it."""
    backends = list(BACKENDS)
    # PipeWire's JACK is the same server as its PulseAudio, but with no names for the devices.
    if "JACK" in backends and _jack_is_pipewire():
        backends.remove("JACK")
        backends.append("JACK")
    for backend in backends:
        if devices := devices_of(backend, capture):
            return devices
    return ()


def devices_of(backend: str, capture: bool) -> tuple[SoundDevice, ...]:
    """List one sound system's inputs or outputs, without opening any.

    miniaudio's own listing opens each device, and fails as a whole if one will not open.
    """
    infos = ffi.new("ma_device_info**")
    count = ffi.new("ma_uint32*")
    with contextlib.suppress(miniaudio.MiniaudioError), _context(backend) as context:
        if capture:
            lib.ma_context_get_devices(context, ffi.NULL, ffi.NULL, infos, count)
        else:
            lib.ma_context_get_devices(context, infos, count, ffi.NULL, ffi.NULL)
        found = [infos[0][index] for index in range(count[0])]
        names = numbered([ffi.string(info.name).decode(errors="replace") for info in found])
        return tuple(
            SoundDevice(backend, name, bool(info.isDefault), ffi.new("ma_device_id*", info.id))
            for name, info in zip(names, found, strict=True)
            if ALSA_NULL not in name
        )
    return ()


def usable_devices(capture: bool) -> list[SoundDevice]:
    """List the devices to offer. ALSA also lists plug-ins and absent cards, so there each must answer."""
    return [each for each in find_devices(capture) if each.backend != "ALSA" or _channel_count(each, capture)]


def _channel_count(device: SoundDevice, capture: bool) -> int:
    """Return how many channels a device has, or 0 if it will not say."""
    info = ffi.new("ma_device_info*")
    kind = lib.ma_device_type_capture if capture else lib.ma_device_type_playback
    with contextlib.suppress(miniaudio.MiniaudioError), _context(device.backend) as context:
        if lib.ma_context_get_device_info(context, kind, device.id, info) == lib.MA_SUCCESS:
            counts = [info.nativeDataFormats[index].channels for index in range(info.nativeDataFormatCount)]
            return min(max(counts, default=0), MOST_CHANNELS) or STEREO  # With no count, it takes any.
    return 0


def buffers_of(device: SoundDevice) -> tuple[PlaybackBuffer, ...]:
    """Return the buffers to try on this device, the shortest first."""
    if device.backend == "PULSEAUDIO" and pulse_server.is_pipewire():
        return BUFFERS["PipeWire"]
    return BUFFERS.get(device.backend, BUFFERS["usual"])


def play(device: SoundDevice, period_ms: int, blocks: Generator[bytes, int, None]) -> Any:
    """Start to play, and return the stream.

    On the device's thread, `blocks` is sent each number of frames that is wanted, and yields stereo floats.
    """
    with _starting(device):
        stream = miniaudio.PlaybackDevice(
            **_stream_options(device, STEREO, period_ms, PLAYBACK_PERIODS),
            output_format=miniaudio.SampleFormat.FLOAT32,
            app_name="tempotui-sound",
        )
        next(blocks)
        stream.start(blocks)
    return stream


def capture(device: SoundDevice, blocks: Generator[None, Samples, None]) -> Any:
    """Start to capture, and return the stream.

    `blocks` is sent each block, with a column for each channel, on the device's thread.
    """
    channels = _channel_count(device, capture=True) or STEREO
    # PulseAudio mixes a source into the channels that are asked for, so they must have its own names.
    auxiliary = device.backend == "PULSEAUDIO" and pulse_server.has_auxiliary_channels(device.pulse_name)

    def unpack() -> Generator[None, Any, None]:
        while True:
            data = yield
            blocks.send(np.frombuffer(data, np.float32).reshape(-1, channels))

    with _starting(device):
        stream = _Capture(
            AUXILIARY_LAYOUT if auxiliary else ALSA_LAYOUT,
            **_stream_options(device, channels, CAPTURE_MS, CAPTURE_PERIODS),
            input_format=miniaudio.SampleFormat.FLOAT32,
            app_name="tempotui-mic",
        )
        next(blocks)
        unpacking = unpack()
        next(unpacking)
        stream.start(unpacking)
    return stream


class _Capture(miniaudio.CaptureDevice):  # type: ignore[misc]
    """A capture stream that gives a device's channels as they are."""

    def __init__(self, layout: int, **options: Any) -> None:
        self._layout = layout
        super().__init__(**options)

    def _make_context(self, *arguments: Any) -> Any:
        """This is the binding's only call between making the configuration and using it."""
        self._devconfig.pulse.channelMap = self._layout
        # With a blank layout the channels come as they are. Otherwise they are mixed as if for loudspeakers.
        self._blank_layout = ffi.new("ma_channel[]", self.nchannels)  # kept, since C holds only its address
        self._devconfig.capture.pChannelMap = self._blank_layout
        return super()._make_context(*arguments)


def _stream_options(device: SoundDevice, channels: int, period_ms: int, periods: int) -> dict[str, Any]:
    return {
        "nchannels": channels,
        "sample_rate": RATE,
        "buffersize_msec": period_ms,
        "callback_periods": periods,
        "device_id": None if device.is_default else device.id,
        "backends": [miniaudio.Backend[device.backend]],
    }


@contextlib.contextmanager
def _starting(device: SoundDevice) -> Iterator[None]:
    """Turn a device's failure to start into a message for the musician."""
    try:
        yield
    except miniaudio.MiniaudioError as error:
        _log.warning("%s did not start: %r", device, error)
        raise UserError(f"Cannot open '{device.name}'. Is it unplugged, or in use?") from error


@contextlib.contextmanager
def _context(backend: str) -> Iterator[Any]:
    context = ffi.new("ma_context*")
    backends = ffi.new("ma_backend[]", [miniaudio.Backend[backend].value])
    if lib.ma_context_init(backends, 1, ffi.NULL, context) != lib.MA_SUCCESS:
        raise miniaudio.MiniaudioError(backend)
    try:
        yield context
    finally:
        lib.ma_context_uninit(context)


def _jack_is_pipewire() -> bool:
    try:
        version = ctypes.CDLL("libjack.so.0").jack_get_version_string
    except (OSError, AttributeError):
        return False
    version.restype = ctypes.c_char_p
    return b"PipeWire" in version()

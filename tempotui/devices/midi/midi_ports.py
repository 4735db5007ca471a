"""MIDI ports, through RtMidi.

RtMidi keeps Python's lock while it opens or closes a port, and on JACK it then waits for the graph to run.
A Python callback in that graph would deadlock it. So inputs are polled, and the sound card and the microphone
must be closed while any port is opened or closed. Listing and sending need no such care.
"""

import contextlib
import ctypes
import importlib
import logging
import re
import sys
from typing import Any

from tempotui.devices.midi.midi_input import MidiInput, close_port
from tempotui.devices.midi.midi_output import MidiOutput
from tempotui.devices.midi.thru_filter import ThruFilter
from tempotui.devices.wiring import match, numbered
from tempotui.errors import UserError, not_found

CLIENT = "tempotui"
QUEUE = 8192  # messages that can wait to be read
LISTINGS = 5  # tries at listing the ports
_APIS = ("alsa", "core", "winmm", "jack")  # in the order in which they are tried
_REMEDIES = {"alsa": "run `sudo modprobe snd-seq`", "jack": "start JACK"}
NO_START_SERVER = 1
_Callback = ctypes.CFUNCTYPE(None, ctypes.c_void_p)


def load_rtmidi() -> Any:
    """Import the binding to RtMidi that this system has.

    python-rtmidi has no wheels beyond Python 3.12. On macOS it spreads out the notes of a chord, by giving
    each message of a packet the whole time since the packet before. On Windows it needs a C++ runtime that it
    does not bring. supriya-midi serves in all these cases.
    """
    if sys.platform == "linux":
        # The wheels carry a libjack that may be too old for the server. The system's wins if loaded first.
        with contextlib.suppress(OSError):
            ctypes.CDLL("libjack.so.0", ctypes.RTLD_GLOBAL)
    try:
        return importlib.import_module(
            "rtmidi" if sys.platform == "linux" and sys.version_info < (3, 13) else "supriya_midi"
        )
    except ImportError as error:
        remedy = "Install libasound2" if sys.platform == "linux" else "Reinstall tempotui"
        raise UserError(f"No MIDI system: its driver did not load. {remedy}.") from error


class MidiSystem:
    """The first MIDI API that works, or the one named. Raises UserError if there is none."""

    def __init__(self, api: str | None) -> None:
        self.problem = ""  # why the ports could not be listed last time
        self._rtmidi = load_rtmidi()
        self._thru_filter = ThruFilter()
        self._inputs: list[str] = []
        self._outputs: list[str] = []
        self._jack: JackMonitor | None = None
        codes = {name: self._rtmidi.get_compiled_api_by_name(name) for name in _APIS}
        built = [name for name, code in codes.items() if code]
        if api and api.lower() not in built:
            raise not_found("MIDI API", api, built)
        candidates = [api.lower()] if api else built
        for self.api in candidates:
            if self._try(codes[self.api]):
                with contextlib.suppress(OSError):  # then the link's watchdog is all there is
                    self._jack = JackMonitor(f"{CLIENT}-watch") if self.api == "jack" else None
                self.list_ports()
                return
        remedies = " or ".join(_REMEDIES.get(name, "restart the computer") for name in candidates)
        raise UserError(f"No MIDI system. To get one, {remedies}.")

    @property
    def has_virtual_ports(self) -> bool:
        return self.api != "winmm"

    def is_alive(self) -> bool:
        return not (self._jack and self._jack.has_died)

    def list_ports(self) -> None:
        """Bring `inputs` and `outputs` up to date. If the driver fails they stand, and `problem` says so."""
        # RtMidi counts the ports and then asks for each one's name, which fails if one has gone meanwhile.
        for _ in range(LISTINGS):
            try:
                self._inputs, self._outputs, self.problem = self._names(self._in), self._names(self._out), ""
                return
            except Exception as error:  # RtMidi's errors have no common base
                self.problem = f"The MIDI ports cannot be listed: {error}"

    def inputs(self) -> list[str]:
        return [name for name in self._inputs if not name.startswith(CLIENT)]

    def outputs(self) -> list[str]:
        return [name for name in self._outputs if not name.startswith(CLIENT)]

    def find(self, kind: str, part: str, names: tuple[str, ...]) -> str:
        """As `match`. A name that was stored or typed with its Windows index is found too."""
        with contextlib.suppress(UserError):
            return match(kind, part, names)
        return match(kind, bare if (bare := self._without_index(part)) in names else part, names)

    def find_again(self, part: str, names: tuple[str, ...]) -> str | None:
        """The same, or None if it is not there."""
        with contextlib.suppress(UserError):
            return self.find("port", part, names)
        return None

    def open_input(self, name: str | None) -> MidiInput:
        """Open the input port with this name, or with None a virtual port."""
        return MidiInput(self._open(self._rtmidi.MidiIn, name, "in", QUEUE), self._thru_filter)

    def open_output(self, name: str | None) -> MidiOutput:
        """Open the output port with this name, or with None a virtual port."""
        return MidiOutput(self._open(self._rtmidi.MidiOut, name, "out"), self._thru_filter)

    def close(self) -> None:
        """A JACK server stalls for seconds over a client that just vanishes."""
        close_port(self._in)
        close_port(self._out)
        if self._jack:
            self._jack.close()

    def _try(self, code: int) -> bool:
        """Make the two clients that list the ports."""
        try:
            self._in, self._out = (
                kind(code, f"{CLIENT}-scan") for kind in (self._rtmidi.MidiIn, self._rtmidi.MidiOut)
            )
            if self.api == "jack":  # it lets a client be made with no server, but not a port
                self._in.open_virtual_port("test")
                self._in.close_port()
        except Exception:  # RtMidi's errors have no common base
            return False
        return True

    def _open(self, kind: Any, name: str | None, own_name: str, *queue: int) -> Any:
        if self.api == "core":  # it lists a port without its client's name, by which we know our own
            own_name = f"{CLIENT} {own_name}"
        port = None
        try:
            port = kind(self._in.get_current_api(), CLIENT, *queue)
            if name is None:
                return port.open_virtual_port(own_name)
            return port.open_port(self._names(port).index(name), own_name)
        except Exception as error:
            logging.getLogger(__name__).warning("The MIDI port %r did not open: %r", name, error)
            if port:
                close_port(port)
            raise UserError(
                f"Cannot open the MIDI port '{name or CLIENT}'. If another program has it, turn it off there."
            ) from error

    def _names(self, port: Any) -> list[str]:
        return numbered(map(self._without_index, port.get_ports()))

    def _without_index(self, name: str) -> str:
        """On Windows RtMidi ends each name with its place in the list, which changes as other ports go."""
        return re.sub(r" \d+$", "", name) if self.api == "winmm" else name


class JackMonitor:
    """Learns of the JACK server's death, which RtMidi does not: its ports stay listed, and sending succeeds.

    It is a client with no ports. It has no callback in the graph, so it cannot deadlock a port that opens.
    """

    def __init__(self, name: str) -> None:
        """Raises OSError if there is no JACK."""
        self.has_died = False
        self._jack = ctypes.CDLL("libjack.so.0")
        self._jack.jack_client_open.restype = ctypes.c_void_p
        self._client = ctypes.c_void_p(self._jack.jack_client_open(name.encode(), NO_START_SERVER, None))
        if not self._client:
            raise OSError("no JACK server")
        self._callback = _Callback(self._on_shutdown)  # kept, since JACK holds only its address
        self._jack.jack_on_shutdown(self._client, self._callback, None)
        self._jack.jack_activate(self._client)

    def close(self) -> None:
        self._jack.jack_client_close(self._client)

    def _on_shutdown(self, _: int | None) -> None:
        self.has_died = True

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
QUEUE_MESSAGES = 8192  # that can wait to be read
LISTING_TRIES = 5
_APIS = ("alsa", "core", "winmm", "jack")  # in the order in which they are tried
_REMEDIES = {"alsa": "run `sudo modprobe snd-seq`", "jack": "start JACK"}
JACK_NO_START_SERVER = 1  # an option of jack_client_open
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
    uses_python_rtmidi = sys.platform == "linux" and sys.version_info < (3, 13)
    try:
        return importlib.import_module("rtmidi" if uses_python_rtmidi else "supriya_midi")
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
        self.api = self._start_api(api)
        if self.api == "jack":
            with contextlib.suppress(OSError):  # Then the link's watchdog is all there is.
                self._jack = JackMonitor(f"{CLIENT}-watch")
        self.list_ports()

    @property
    def has_virtual_ports(self) -> bool:
        return self.api != "winmm"

    def is_alive(self) -> bool:
        return not (self._jack and self._jack.has_died)

    def list_ports(self) -> None:
        """Bring `inputs` and `outputs` up to date. If the driver fails they stand, and `problem` says so."""
        # RtMidi counts the ports and then asks for each one's name, which fails if one has gone meanwhile.
        for _ in range(LISTING_TRIES):
            try:
                inputs = self._names(self._input_lister)
                outputs = self._names(self._output_lister)
            except Exception as error:  # RtMidi's errors have no common base.
                self.problem = f"The MIDI ports cannot be listed: {error}"
            else:
                self._inputs = inputs
                self._outputs = outputs
                self.problem = ""
                return

    def inputs(self) -> list[str]:
        """Return the names of the input ports as last listed, without our own."""
        return [name for name in self._inputs if not name.startswith(CLIENT)]

    def outputs(self) -> list[str]:
        """Return the names of the output ports as last listed, without our own."""
        return [name for name in self._outputs if not name.startswith(CLIENT)]

    def find(self, kind: str, part: str, names: tuple[str, ...]) -> str:
        """Find a name as `match` does, even if it was stored or typed with its Windows index."""
        with contextlib.suppress(UserError):
            return match(kind, part, names)
        without_index = self._without_index(part)
        return match(kind, without_index if without_index in names else part, names)

    def find_again(self, part: str, names: tuple[str, ...]) -> str | None:
        """Find a name as `find` does, but return None if it is not there."""
        with contextlib.suppress(UserError):
            return self.find("port", part, names)
        return None

    def open_input(self, name: str | None) -> MidiInput:
        """Open the input port with this name, or with None a virtual port."""
        port = self._open(self._rtmidi.MidiIn, name, "in", QUEUE_MESSAGES)
        return MidiInput(port, self._thru_filter)

    def open_output(self, name: str | None) -> MidiOutput:
        """Open the output port with this name, or with None a virtual port."""
        port = self._open(self._rtmidi.MidiOut, name, "out")
        return MidiOutput(port, self._thru_filter)

    def close(self) -> None:
        """Close our clients, since a JACK server stalls for seconds over a client that just vanishes."""
        close_port(self._input_lister)
        close_port(self._output_lister)
        if self._jack:
            self._jack.close()

    def _start_api(self, wanted: str | None) -> str:
        """Start the wanted API, or else the first that works, and return its name."""
        codes = {name: self._rtmidi.get_compiled_api_by_name(name) for name in _APIS}
        built = [name for name, code in codes.items() if code]
        if wanted and wanted.lower() not in built:
            raise not_found("MIDI API", wanted, built)
        candidates = [wanted.lower()] if wanted else built
        for api in candidates:
            if self._make_listers(api, codes[api]):
                return api
        remedies = " or ".join(_REMEDIES.get(api, "restart the computer") for api in candidates)
        raise UserError(f"No MIDI system. To get one, {remedies}.")

    def _make_listers(self, api: str, code: int) -> bool:
        """Make the two clients that list the ports, and say whether this API could."""
        try:
            input_lister = self._rtmidi.MidiIn(code, f"{CLIENT}-scan")
            output_lister = self._rtmidi.MidiOut(code, f"{CLIENT}-scan")
            if api == "jack":  # It lets a client be made with no server, but not a port.
                input_lister.open_virtual_port("test")
                input_lister.close_port()
        except Exception:  # RtMidi's errors have no common base.
            return False
        self._input_lister = input_lister
        self._output_lister = output_lister
        return True

    def _open(self, port_class: Any, name: str | None, own_name: str, *more_arguments: int) -> Any:
        """Make a port called `own_name`, and join it to the one with this `name`. May raise UserError."""
        if self.api == "core":  # It lists a port without its client's name, by which we know our own.
            own_name = f"{CLIENT} {own_name}"
        port = None
        try:
            port = port_class(self._input_lister.get_current_api(), CLIENT, *more_arguments)
            if name is None:
                return port.open_virtual_port(own_name)
            index = self._names(port).index(name)
            return port.open_port(index, own_name)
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
        """Drop the place in the list that RtMidi adds to a name on Windows. It changes as others go."""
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
        self._client = ctypes.c_void_p(self._jack.jack_client_open(name.encode(), JACK_NO_START_SERVER, None))
        if not self._client:
            raise OSError("no JACK server")
        self._callback = _Callback(self._on_shutdown)  # kept, since JACK holds only its address
        self._jack.jack_on_shutdown(self._client, self._callback, None)
        self._jack.jack_activate(self._client)

    def close(self) -> None:
        self._jack.jack_client_close(self._client)

    def _on_shutdown(self, _: int | None) -> None:
        self.has_died = True

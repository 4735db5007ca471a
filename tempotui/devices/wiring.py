"""What should be connected, and what is. These values load no driver."""

import re
from dataclasses import dataclass, replace

from tempotui.errors import not_found
from tempotui.music.choices.methods import DEFAULT_DETECTOR

VIRTUAL = "virtual port"  # our own, for other programs to connect to
BUILT_IN = "built-in sound"
KEYS = "computer keys"
SILENT = "no sound"
MICROPHONE = "microphone"  # the system's usual one


@dataclass(frozen=True)
class Port:
    """A port, by part of its name."""

    name: str
    required: bool = True  # a remembered port that has gone is only a notice


@dataclass(frozen=True)
class Wiring:
    """The devices that are asked for.

    None means the first instrument, the built-in sound, and the first MIDI API that works.
    """

    input: Port | None = None
    output: Port | None = None
    midi_api: str | None = None
    microphone: Port | None = None  # heard beside the input; with an empty name, the system's usual one
    detector: str = DEFAULT_DETECTOR  # of its onsets

    @property
    def lenient(self) -> "Wiring":
        """The same, for once the jam is under way: a port that has gone must not take the other with it."""
        ports = self.input, self.output, self.microphone
        source, sink, microphone = (port and Port(port.name, required=False) for port in ports)
        return replace(self, input=source, output=sink, microphone=microphone)


@dataclass(frozen=True)
class Connections:
    input: str = KEYS
    output: str = SILENT
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    midi_api: str | None = None
    problems: tuple[str, ...] = ()  # what is missing, and how to get it
    microphone: str = ""  # the one in use, if any
    microphones: tuple[str, ...] = ()

    @property
    def source(self) -> str:
        """The names of all that is listened to, for the screen."""
        port = (
            [stable_port_name(self.input)] if self.input not in (KEYS, VIRTUAL) or not self.microphone else []
        )
        return " + ".join([*filter(None, [self.microphone]), *port])

    @property
    def route(self) -> str:
        """The name of the output with any microphone, under which their latency is kept."""
        return " + ".join(filter(None, (stable_port_name(self.output), self.microphone)))

    @property
    def has_instrument(self) -> bool:
        return bool(self.microphone) or self.input not in (KEYS, VIRTUAL)

    @property
    def has_synthesiser(self) -> bool:
        return self.output not in (BUILT_IN, SILENT, VIRTUAL)


def match(kind: str, part: str, names: tuple[str, ...]) -> str:
    """The name that is `part`, or else the first that contains it, in any letter case."""
    found = [name for name in names if part.casefold() in name.casefold()]
    if not found:
        raise not_found(kind, part, names)
    return next((name for name in found if name.casefold() == part.casefold()), found[0])


def stable_port_name(name: str) -> str:
    """A port's name without ALSA's numbers, which change when it is plugged in again."""
    return re.sub(r" \d+:\d+$", "", name)

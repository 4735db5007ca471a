"""What should be connected, and what is. These values load no driver."""

import re
from dataclasses import dataclass

from tempotui.errors import not_found

VIRTUAL = "virtual port"  # our own, for other programs to connect to
BUILT_IN = "built-in sound"
KEYS = "computer keys"
SILENT = "no sound"


@dataclass(frozen=True)
class Port:
    """A port, by part of its name."""

    name: str
    required: bool = True  # a remembered port that has gone is only a notice


@dataclass(frozen=True)
class Wiring:
    """None means the first instrument, the built-in sound, and the first MIDI API that works."""

    input: Port | None = None
    output: Port | None = None
    midi_api: str | None = None

    @property
    def lenient(self) -> "Wiring":
        """The same, for once the jam is under way: a port that has gone must not take the other with it."""
        source, sink = (port and Port(port.name, required=False) for port in (self.input, self.output))
        return Wiring(source, sink, self.midi_api)


@dataclass(frozen=True)
class Connections:
    input: str = KEYS
    output: str = SILENT
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    midi_api: str | None = None
    problems: tuple[str, ...] = ()  # what is missing, and how to get it

    @property
    def has_instrument(self) -> bool:
        return self.input not in (KEYS, VIRTUAL)

    @property
    def has_synthesiser(self) -> bool:
        return self.output not in (BUILT_IN, SILENT, VIRTUAL)


def match(kind: str, part: str, names: tuple[str, ...]) -> str:
    """The name that is `part`, or else the first that contains it, in any letter case."""
    found = [name for name in names if part.casefold() in name.casefold()]
    if not found:
        raise not_found(kind, part, names)
    return next((name for name in found if name.casefold() == part.casefold()), found[0])


def lasting(name: str) -> str:
    """A port's name without ALSA's numbers, which change when it is plugged in again."""
    return re.sub(r" \d+:\d+$", "", name)

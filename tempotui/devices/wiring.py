"""What should be connected, and what is. These values load no driver."""

import re
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

from tempotui.errors import not_found
from tempotui.music.choices.methods import DEFAULT_DETECTOR

EVERY_INSTRUMENT = "every instrument"
VIRTUAL = "virtual port"  # our own, for other programs to connect to
BUILT_IN = "built-in sound"  # through the system's usual device, unless a colon and another's name follow
KEYS = "computer keys"
SILENT = "no sound"
MICROPHONE = "microphone"  # the system's usual one

CHECKS_BETWEEN_TRIES = 5  # at a device that would not open, since a try holds up the band for a moment

Subject = Literal["midi", "output", "microphone"]


@dataclass(frozen=True)
class Port:
    """A port, by part of its name."""

    name: str
    required: bool = True  # If it is not, as for a remembered port, its absence is only a notice.


@dataclass(frozen=True)
class Wiring:
    """The devices that are asked for.

    None means every instrument, the built-in sound, and the first MIDI API that works.
    """

    input: Port | None = None
    output: Port | None = None
    midi_api: str | None = None
    microphone: Port | None = None  # used beside the input; with an empty name, the system's usual one
    detector: str = DEFAULT_DETECTOR  # of its onsets
    soundfont: Path | None = None  # for the built-in sound

    @property
    def lenient(self) -> "Wiring":
        """This wiring with no port required. In a jam, one that has gone must not take the others too."""
        return replace(
            self,
            input=_not_required(self.input),
            output=_not_required(self.output),
            microphone=_not_required(self.microphone),
        )


def _not_required(port: Port | None) -> Port | None:
    return replace(port, required=False) if port else None


class Fault(NamedTuple):
    subject: Subject
    text: str  # what is missing, and how to get it


@dataclass(frozen=True)
class Connections:
    """What is connected, what could be, and what is wrong."""

    input: str = KEYS  # as it is among the `inputs`
    output: str = SILENT  # as it is among the `outputs`
    inputs: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    midi_api: str | None = None
    faults: tuple[Fault, ...] = ()
    microphone: str = ""  # the one in use, if any
    microphones: tuple[str, ...] = ()
    instruments: tuple[str, ...] = ()  # the MIDI ports that are read
    sound_card: str = ""  # the device that the built-in sound plays through
    buffering: float = 0.0  # seconds by which its buffer is longer than a stored latency allows for
    has_bluetooth_microphone: bool = False  # as far as the sound system says

    @property
    def problems(self) -> tuple[str, ...]:
        """What to tell the musician. One who plays through a microphone does not miss a MIDI system."""
        if self.microphone and not self.midi_api:
            return tuple(fault.text for fault in self.faults if fault.subject != "midi")
        return tuple(fault.text for fault in self.faults)

    def problems_of(self, subject: Subject) -> tuple[str, ...]:
        return tuple(fault.text for fault in self.faults if fault.subject == subject)

    @property
    def source(self) -> str:
        """The names of all that is listened to, for the screen."""
        names = [stable_port_name(name) for name in self.instruments]
        if self.microphone:
            names.insert(0, self.microphone)
        if names:
            return " + ".join(names)
        return VIRTUAL if self.input == VIRTUAL else KEYS

    @property
    def sink(self) -> str:
        """The name of what the band is played through."""
        return self.sound_card or stable_port_name(self.output)

    @property
    def route(self) -> str:
        """The sink with any microphone, under which their latency is kept."""
        return " + ".join(name for name in (self.sink, self.microphone) if name)

    @property
    def has_instrument(self) -> bool:
        return bool(self.microphone or self.instruments)

    @property
    def has_built_in_sound(self) -> bool:
        return self.output.startswith(BUILT_IN)

    @property
    def has_synthesiser(self) -> bool:
        return not self.has_built_in_sound and self.output not in (SILENT, VIRTUAL)

    def with_route_named(self, latencies: Mapping[str, int]) -> Mapping[str, int]:
        """Return the stored latencies, with this route's moved to its name if it is kept under a vaguer one.

        Settings may hold a figure for the built-in sound or the usual microphone, whatever the device, or for
        a Windows port with its index. Such a figure goes to the first route that it fits.
        """
        if self.route in latencies:
            return latencies
        pattern = self._vague_route_pattern()
        vague = next((route for route in latencies if re.fullmatch(pattern, route)), None)
        if vague is None:
            return latencies
        return {self.route if route == vague else route: ms for route, ms in latencies.items()}

    def _vague_route_pattern(self) -> str:
        """Return a regular expression for all the names under which this route may be stored."""
        pattern = re.escape(self.sink)
        if self.midi_api == "winmm":
            pattern += r"( \d+)?"
        if self.has_built_in_sound:
            pattern = f"({pattern}|{BUILT_IN})"
        if self.microphone:
            pattern += rf" \+ ({re.escape(self.microphone)}|{MICROPHONE})"
        return pattern


def match(kind: str, part: str, names: tuple[str, ...]) -> str:
    """Return the name that is `part`, or else the first that contains it, in any letter case.

    Raises UserError if there is none, and calls what was sought a `kind`.
    """
    wanted = part.casefold()
    containing = [name for name in names if wanted in name.casefold()]
    if not containing:
        raise not_found(kind, part, names)
    exact = (name for name in containing if stable_port_name(name).casefold() == wanted)
    return next(exact, containing[0])


def stable_port_name(name: str) -> str:
    """Return a port's name without ALSA's numbers, which change when it is plugged in again."""
    return re.sub(r" \d+:\d+$", "", name)


def numbered(names: Iterable[str]) -> list[str]:
    """Put a number after any name that has come before, so that two of a kind can be told apart."""
    seen: Counter[str] = Counter()
    unique = []
    for name in names:
        seen[name] += 1
        unique.append(name if seen[name] == 1 else f"{name} #{seen[name]}")
    return unique

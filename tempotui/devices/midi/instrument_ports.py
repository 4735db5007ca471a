"""The MIDI inputs that are listened to: one by name, or every real instrument."""

import re
from collections.abc import Callable
from contextlib import AbstractContextManager

from tempotui.devices.midi.midi_input import MidiInput
from tempotui.devices.midi.midi_ports import MidiSystem
from tempotui.devices.wiring import (
    CHECKS_BETWEEN_TRIES,
    EVERY_INSTRUMENT,
    KEYS,
    VIRTUAL,
    Port,
    stable_port_name,
)
from tempotui.errors import UserError

# These ports carry other programs' MIDI, perhaps the band's own, or a controller's transport buttons.
_NO_INSTRUMENT = re.compile(
    r"through|loop ?(midi|be|back)|midi yoke|virmidi|virtual raw|\b(iac|network session|daw|mcu|hui)\b", re.I
)


class InstrumentPorts:
    """Opens the ports that are wanted as they come, and closes them as they go."""

    def __init__(self, midi: MidiSystem, sound_paused: Callable[[], AbstractContextManager[object]]) -> None:
        self.chosen = EVERY_INSTRUMENT  # or a port's name, or KEYS or VIRTUAL for none
        self.ports: dict[str, MidiInput] = {}
        self._midi = midi
        self._sound_paused = sound_paused
        self._usual = ""  # a remembered port that was not there, for which all the others stand in
        self._unplugged = ""  # the port that went last
        self._refusals: dict[str, str] = {}  # by the port that would not open
        self._checks = 0

    @property
    def choices(self) -> tuple[str, ...]:
        """The names of all that can be chosen as the input."""
        if self._midi.has_virtual_ports:
            return (*self._midi.inputs(), EVERY_INSTRUMENT, VIRTUAL, KEYS)
        return (*self._midi.inputs(), EVERY_INSTRUMENT, KEYS)

    @property
    def problems(self) -> list[str]:
        problems = list(self._refusals.values())
        if self._usual:
            problems.append(f"Your usual input, {self._usual}, is not there. Is it plugged in?")
        if self._unplugged and not (self.ports or problems):
            problems.append(
                f"The input, {self._unplugged}, is unplugged. Plug it in, and it will be picked up."
            )
        return problems

    def choose(self, port: Port | None) -> None:
        """Open this port, or with None every instrument.

        Raises UserError if the port is required, and is not there or will not open.
        """
        self._usual = ""
        self._unplugged = ""
        self._refusals = {}
        self.chosen = self._find(port) if port else EVERY_INSTRUMENT
        self.watch()
        self._unplugged = ""  # The ports that have just been closed were not unplugged.
        if port and port.required and self.chosen in self._refusals:
            raise UserError(self._refusals[self.chosen])

    def watch(self) -> None:
        """Close the ports that the latest listing lacks, and open the wanted ones that it has gained."""
        names = tuple(self._midi.inputs())
        self._follow_chosen(names)
        wanted = self._wanted(names)
        self._checks += 1
        self._refusals = {name: text for name, text in self._refusals.items() if name in wanted}
        gone = [name for name in self.ports if name not in wanted]
        come = [name for name in wanted if name not in self.ports]
        if self._checks % CHECKS_BETWEEN_TRIES != 0:
            come = [name for name in come if name not in self._refusals]
        if not (gone or come):
            return
        with self._sound_paused():
            for name in gone:
                self.ports.pop(name).close()
                self._unplugged = stable_port_name(name)
            for name in come:
                self._open(name)

    def close(self) -> None:
        while self.ports:
            _name, port = self.ports.popitem()
            port.close()

    def _find(self, port: Port) -> str:
        """Return the choice that a port names. Every instrument stands in for a missing optional one."""
        try:
            return self._midi.find("input", port.name, self.choices)
        except UserError:
            if port.required:
                raise
            self._usual = stable_port_name(port.name)
            return EVERY_INSTRUMENT

    def _follow_chosen(self, names: tuple[str, ...]) -> None:
        """Move to the usual port if it has come, or to the chosen one's new name if it has been replugged."""
        if self._usual and (usual := self._midi.find_again(self._usual, names)):
            self.chosen = usual
            self._usual = ""
        if self.chosen not in (*names, EVERY_INSTRUMENT, KEYS, VIRTUAL):
            same = (name for name in names if stable_port_name(name) == stable_port_name(self.chosen))
            self.chosen = next(same, self.chosen)

    def _wanted(self, names: tuple[str, ...]) -> list[str]:
        if self.chosen == EVERY_INSTRUMENT:
            return [name for name in names if not _NO_INSTRUMENT.search(name)]
        return [name for name in names if name == self.chosen]

    def _open(self, name: str) -> None:
        try:
            self.ports[name] = self._midi.open_input(name)
            self._refusals.pop(name, None)
        except UserError as error:
            self._refusals[name] = str(error)

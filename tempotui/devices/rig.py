"""Opens whatever the wiring asks for, makes do with what there is, and picks up what comes back."""

import contextlib
from collections.abc import Callable, Iterator

from tempotui.devices.midi.midi_input import MidiInput
from tempotui.devices.midi.midi_ports import MidiSystem
from tempotui.devices.midi.thru_filter import ThruFilter
from tempotui.devices.output import Output
from tempotui.devices.sound.mic_connection import MicConnection
from tempotui.devices.sound.microphone import microphones
from tempotui.devices.sound.sound_card import SoundCard
from tempotui.devices.wiring import (
    BUILT_IN,
    KEYS,
    SILENT,
    VIRTUAL,
    Connections,
    Port,
    Wiring,
    match,
    stable_port_name,
)
from tempotui.errors import UserError
from tempotui.music.choices.controls import ProgramChange
from tempotui.music.notes import Played

_OURS = (KEYS, VIRTUAL, BUILT_IN, SILENT)


class Rig:
    """The ports, the sound card and the microphone that are open. Call it from the engine's thread only."""

    def __init__(self) -> None:
        self.output, self.microphone = Output(), MicConnection()
        self._microphones: tuple[str, ...] = ()  # as last found
        self._midi: MidiSystem | None = None
        self._thru_filter = ThruFilter()
        self._virtual_input: MidiInput | None = None
        self._instrument: MidiInput | None = None
        self._names = {"input": KEYS, "output": SILENT}
        self._awaited: dict[str, str] = {}  # for each, part of the name of a port that is missing
        self._problems: dict[str, str] = {}  # by what has them

    def connect(self, wiring: Wiring) -> None:
        """Open what the wiring asks for.

        Raises UserError if something that was asked for by name is not there.
        """
        self._problems, self._awaited = {}, {}
        self.microphone.close()  # see midi_ports: no sound may flow while a port opens
        if self._names["output"] == BUILT_IN:
            self._open_output(SILENT)
        if not self._midi:
            try:
                self._midi = MidiSystem(wiring.midi_api)
                if self._midi.has_virtual_ports:
                    self._virtual_input = self._midi.open_input(None)
            except UserError as error:
                if wiring.midi_api:
                    raise
                if wiring.input or wiring.output or not wiring.microphone:  # or else it is not missed
                    self._problems["system"] = str(error)
        self.find_microphones()
        connections = self.connections()
        instrument = next(name for name in connections.inputs if "through" not in name.lower())
        self._attach("input", wiring.input, connections.inputs, instrument, self._open_input)
        self._attach("output", wiring.output, connections.outputs, BUILT_IN, self._open_output)
        if wiring.input is None and instrument in _OURS:
            self._awaited["input"] = ""  # the first that is plugged in
        if wiring.microphone:
            self.microphone.open(wiring.microphone)

    def find_microphones(self) -> None:
        """List the microphones again. That wakes a driver, so `watch` does not do it."""
        self._microphones = microphones()

    def read(self) -> list[Played | ProgramChange]:
        """What the ports have brought since the last call."""
        ports = (port for port in (self._instrument, self._virtual_input) if port)
        return [event for port in ports for event in port.read() if not self._thru_filter.is_echo(event)]

    def connections(self) -> Connections:
        """What is connected, and what could be."""
        midi = self._midi
        virtual = [VIRTUAL] if midi and midi.has_virtual_ports else []
        return Connections(
            **self._names,
            inputs=(*(midi.inputs() if midi else ()), *virtual, KEYS),
            outputs=(*(midi.outputs() if midi else ()), *virtual, BUILT_IN, SILENT),
            midi_api=midi.api if midi else None,
            problems=tuple(filter(None, (*self._problems.values(), self.microphone.problem))),
            microphone=self.microphone.name,
            microphones=self._microphones,
        )

    def watch(self) -> Connections:
        """Notice what has gone, and open what has come. Raises UserError if JACK has died under us."""
        if self._midi and not self._midi.is_alive():
            raise UserError("The JACK server has stopped: start it again.")
        self._problems.pop("sound", None)
        if isinstance(self.output, SoundCard) and self.output.has_stalled():
            self._problems["sound"] = "The sound card has stopped. Choose an output again."
        self.microphone.watch()
        connections = self.connections()
        changes = [
            self._watch("input", connections.inputs, self._open_input),
            self._watch("output", connections.outputs, self._open_output),
        ]
        return self.connections() if any(changes) else connections

    def close(self) -> None:
        if self._midi and not self._midi.is_alive():
            return  # closing a port on a dead server would hang or crash
        self.microphone.close()
        self._open_output(SILENT)
        self._open_input(KEYS)
        if self._virtual_input:
            self._virtual_input.close()
        if self._midi:
            self._midi.close()

    def _watch(self, kind: str, names: tuple[str, ...], open_port: Callable[[str], None]) -> bool:
        """Notice that the input or output has gone, or open it if it is back. Say whether either happened."""
        if kind not in self._awaited:
            if gone := self._names[kind] not in names:
                self._awaited[kind] = name = stable_port_name(self._names[kind])
                self._problems[kind] = (
                    f"The {kind}, {name}, is unplugged. Plug it in, and it will be picked up."
                )
            return gone
        part = self._awaited[kind]
        ports = tuple(name for name in names if name not in _OURS and (part or "through" not in name.lower()))
        try:
            name = match(kind, part, ports)
            with self._sound_paused(kind):
                open_port(KEYS if kind == "input" else SILENT)  # the old port may have the same name
                open_port(name)
        except UserError:  # not back yet, or not ready
            return False
        del self._awaited[kind]
        self._problems.pop(kind, None)
        return True

    @contextlib.contextmanager
    def _sound_paused(self, kind: str) -> Iterator[None]:
        """See midi_ports: no sound may flow while a JACK port opens. A new output ends the card's anyway."""
        with contextlib.ExitStack() as paused:
            if self._midi and self._midi.api == "jack":
                paused.enter_context(self.microphone.paused())
                if kind == "input" and isinstance(card := self.output, SoundCard):
                    card.close()
                    paused.callback(card.open)
            yield

    def _attach(
        self,
        kind: str,
        port: Port | None,
        names: tuple[str, ...],
        usual: str,
        open_port: Callable[[str], None],
    ) -> None:
        if port:
            try:
                open_port(match(kind, port.name, names))
                return
            except UserError as error:
                if port.required:
                    raise UserError(" ".join([str(error), *self._problems.values()])) from error
                self._problems[kind] = f"Your usual {kind}, {port.name}, is not there. Is it plugged in?"
                self._awaited[kind] = stable_port_name(port.name)
        try:
            open_port(usual)
        except UserError as error:
            self._problems[f"usual {kind}"] = str(error)

    def _open_input(self, name: str) -> None:
        if name == self._names["input"]:
            return
        if self._instrument:
            self._instrument.close()
        self._instrument, self._names["input"] = None, KEYS
        if self._midi and name not in _OURS:
            self._instrument = self._midi.open_input(name)
        self._names["input"] = name

    def _open_output(self, name: str) -> None:
        if name == self._names["output"]:
            return
        self.output.close()
        self.output, self._names["output"] = Output(), SILENT
        if name == BUILT_IN:
            self.output = SoundCard()
        elif self._midi and name != SILENT:
            self.output = self._midi.open_output(None if name == VIRTUAL else name, self._thru_filter)
        self._names["output"] = name

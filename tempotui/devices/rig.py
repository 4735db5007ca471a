"""Opens whatever the wiring asks for, and makes do with what there is."""

from collections.abc import Callable

from tempotui.devices.midi_ports import MidiInput, MidiSystem
from tempotui.devices.output import Output
from tempotui.devices.sound_card import SoundCard
from tempotui.devices.wiring import BUILT_IN, KEYS, SILENT, VIRTUAL, Connections, Port, Wiring, match
from tempotui.errors import UserError
from tempotui.music.notes import Played


class Rig:
    """Call it from the engine's thread only."""

    def __init__(self) -> None:
        self.output = Output()
        self._midi: MidiSystem | None = None
        self._virtual_input: MidiInput | None = None
        self._instrument: MidiInput | None = None
        self._input_name, self._output_name = KEYS, SILENT
        self._problems: list[str] = []

    def connect(self, wiring: Wiring) -> None:
        """Raises UserError if something that was asked for by name is not there."""
        self._problems = []
        if self._output_name == BUILT_IN:
            self._open_output(SILENT)  # see midi_ports: it cannot play while a port opens
        if not self._midi:
            try:
                self._midi = MidiSystem(wiring.midi_api)
                if self._midi.has_virtual_ports:
                    self._virtual_input = self._midi.open_input(None)
            except UserError as error:
                if wiring.midi_api:
                    raise
                self._problems.append(str(error))
        there = self.survey()
        instruments = (name for name in there.inputs if "through" not in name.lower())
        self._attach("input", wiring.input, there.inputs, next(instruments), self._open_input)
        self._attach("output", wiring.output, there.outputs, BUILT_IN, self._open_output)

    def read(self) -> list[Played]:
        """What the musician has done since the last call."""
        return [event for port in (self._instrument, self._virtual_input) if port for event in port.read()]

    def survey(self) -> Connections:
        """What is connected, and what could be."""
        midi = self._midi
        virtual = [VIRTUAL] if midi and midi.has_virtual_ports else []
        return Connections(
            input=self._input_name,
            output=self._output_name,
            inputs=(*(midi.inputs() if midi else ()), *virtual, KEYS),
            outputs=(*(midi.outputs() if midi else ()), *virtual, BUILT_IN, SILENT),
            midi_api=midi.api if midi else None,
            problems=tuple(self._problems),
        )

    def close(self) -> None:
        self._open_output(SILENT)
        self._open_input(KEYS)
        if self._virtual_input:
            self._virtual_input.close()
        if self._midi:
            self._midi.close()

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
                    raise UserError(" ".join([str(error), *self._problems])) from error
                self._problems.append(f"Your usual {kind}, {port.name}, is not there. Is it plugged in?")
        try:
            open_port(usual)
        except UserError as error:
            self._problems.append(str(error))

    def _open_input(self, name: str) -> None:
        if name == self._input_name:
            return
        if self._instrument:
            self._instrument.close()
        self._instrument, self._input_name = None, KEYS
        if self._midi and name not in (KEYS, VIRTUAL):
            self._instrument = self._midi.open_input(name)
        self._input_name = name

    def _open_output(self, name: str) -> None:
        if name == self._output_name:
            return
        self.output.close()
        self.output, self._output_name = Output(), SILENT
        if name == BUILT_IN:
            self.output = SoundCard()
        elif self._midi and name != SILENT:
            self.output = self._midi.open_output(None if name == VIRTUAL else name)
        self._output_name = name

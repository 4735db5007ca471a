"""Opens whatever the wiring asks for, makes do with what there is, and picks up what comes back."""

import contextlib
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

from tempotui.devices.midi.instrument_ports import InstrumentPorts
from tempotui.devices.midi.midi_input import MidiInput
from tempotui.devices.midi.midi_output import MidiOutput
from tempotui.devices.midi.midi_ports import MidiSystem
from tempotui.devices.output import Output, TimedBlock
from tempotui.devices.sound.microphone import Microphone, microphones
from tempotui.devices.sound.sound_card import SoundCard, sound_cards
from tempotui.devices.wiring import (
    BUILT_IN,
    CHECKS_BETWEEN_TRIES,
    EVERY_INSTRUMENT,
    KEYS,
    SILENT,
    VIRTUAL,
    Connections,
    Fault,
    Port,
    Wiring,
    match,
    stable_port_name,
)
from tempotui.errors import UserError
from tempotui.music.choices.controls import ProgramChange
from tempotui.music.notes import Played


@dataclass
class _RigProblems:
    """Why each part could not be opened. An empty text means that nothing is wrong with it."""

    midi_system: str = ""
    output_port: str = ""
    sound_card: str = ""

    def texts(self) -> list[str]:
        return [text for text in (self.midi_system, self.output_port, self.sound_card) if text]


class Rig:
    """The ports, the sound card and the microphone that are open. Call it from the engine's thread only."""

    def __init__(self) -> None:
        self.output = Output()
        self._output_name = SILENT
        self._awaited_output = ""  # part of the name of an output port that is missing, or would not open
        self._checks_to_wait = 0  # before that port is tried again
        self._soundfont: Path | None = None
        self._midi: MidiSystem | None = None
        self._instruments: InstrumentPorts | None = None
        self._virtual_input: MidiInput | None = None
        self._microphone: Microphone | None = None
        self._microphones: tuple[str, ...] = ()  # as last found
        self._sound_cards: tuple[str, ...] = ()  # as last found
        self._problems = _RigProblems()

    def connect(self, wiring: Wiring) -> None:
        """Open what the wiring asks for.

        Raises UserError if something that was asked for by name is not there.
        """
        self._problems = _RigProblems()
        self._awaited_output = ""
        self._soundfont = wiring.soundfont
        # No sound may flow while a port opens: see `midi_ports`.
        self._close_microphone()
        if isinstance(self.output, SoundCard):
            self._open_output(SILENT)
        self._start_midi(wiring)
        self.find_sound_devices()
        try:
            self._choose_input(wiring.input)
            self._choose_output(wiring.output)
        except UserError as error:
            raise UserError(" ".join([str(error), *self._problems.texts()])) from error
        if wiring.microphone:
            self._open_microphone(wiring.microphone)

    def find_sound_devices(self) -> None:
        """List the microphones and the sound cards again. That wakes a driver, so `watch` does not do it."""
        self._microphones = microphones()
        self._sound_cards = sound_cards()

    @property
    def midi_inputs(self) -> list[MidiInput]:
        """The ports that are being listened to."""
        ports = list(self._instruments.ports.values()) if self._instruments else []
        if self._virtual_input:
            ports.append(self._virtual_input)
        return ports

    def read(self) -> list[Played | ProgramChange]:
        """Return what the ports have brought since the last call, in time order."""
        events = [event for port in self.midi_inputs for event in port.read()]
        return sorted(events, key=lambda event: event.time)

    def captured(self) -> list[TimedBlock]:
        """Return the microphone's blocks since the last call."""
        return self._microphone.read() if self._microphone else []

    def connections(self) -> Connections:
        """Return what is connected, and what could be."""
        instruments = self._instruments
        microphone = self._microphone
        return Connections(
            input=instruments.chosen if instruments else KEYS,
            output=self._output_name,
            inputs=instruments.choices if instruments else (KEYS,),
            outputs=self._outputs(),
            midi_api=self._midi.api if self._midi else None,
            faults=self._faults(),
            microphone=microphone.name if microphone else "",
            microphones=self._microphones,
            instruments=tuple(instruments.ports if instruments else ()),
            sound_card=self.output.name if isinstance(self.output, SoundCard) else "",
            buffering=self.output.buffering,
            has_bluetooth_microphone=bool(microphone and microphone.is_bluetooth),
        )

    def watch(self) -> Connections:
        """Notice what has gone, and open what has come. Raises UserError if JACK has died under us."""
        if self._midi and not self._midi.is_alive():
            raise UserError("The JACK server has stopped: start it again.")
        if isinstance(self.output, SoundCard):
            self.output.watch()
        if self._microphone:
            self._microphone.connection.watch()
        if self._midi and self._instruments:
            self._midi.list_ports()
            self._instruments.watch()
            self._watch_output_port(self._midi)
        return self.connections()

    def close(self) -> None:
        if self._midi and not self._midi.is_alive():
            return  # Closing a port on a dead server would hang or crash.
        self._close_microphone()
        self._open_output(SILENT)
        for part in (self._instruments, self._virtual_input, self._midi):
            if part:
                part.close()

    def _faults(self) -> tuple[Fault, ...]:
        listing_problem = self._midi.problem if self._midi else ""
        faults = [Fault("midi", self._problems.midi_system or listing_problem)]
        if self._instruments:
            faults += [Fault("midi", text) for text in self._instruments.problems]
        faults.append(Fault("output", self._problems.output_port))
        if isinstance(self.output, SoundCard):
            faults.append(Fault("output", self.output.problem))
        else:
            faults.append(Fault("output", self._problems.sound_card))
        if self._microphone:
            faults.append(Fault("microphone", self._microphone.problem))
        return tuple(fault for fault in faults if fault.text)

    def _start_midi(self, wiring: Wiring) -> None:
        """Start the MIDI system, or list its ports afresh. Only one that was asked for by name must work."""
        if self._midi:
            self._midi.list_ports()
            return
        try:
            self._midi = MidiSystem(wiring.midi_api)
            self._instruments = InstrumentPorts(self._midi, self._sound_paused)
            if self._midi.has_virtual_ports:
                self._virtual_input = self._midi.open_input(None)
        except UserError as error:
            if wiring.midi_api:
                raise
            self._problems.midi_system = str(error)

    def _choose_input(self, port: Port | None) -> None:
        if self._instruments:
            self._instruments.choose(port)
        elif port and port.required:
            # With no MIDI system, this raises for the name of any real port.
            match("input", port.name, (KEYS, EVERY_INSTRUMENT))

    def _outputs(self) -> tuple[str, ...]:
        names = []
        if self._midi:
            names += self._midi.outputs()
            if self._midi.has_virtual_ports:
                names.append(VIRTUAL)
        names.append(BUILT_IN)
        names += [f"{BUILT_IN}: {card}" for card in self._sound_cards]
        names.append(SILENT)
        return tuple(names)

    def _choose_output(self, port: Port | None) -> None:
        """Open this output. The built-in sound stands in for an optional one that will not open."""
        if not port:
            self._open_built_in_sound(BUILT_IN)
            return
        found = None
        try:
            found = self._find_output(port.name)
            self._open_output(found)
        except UserError as error:
            if port.required:
                raise
            if port.name.startswith(BUILT_IN):
                # The built-in sound itself waits for a sound card that is missing.
                self._open_built_in_sound(BUILT_IN if found else port.name)
            else:
                missing = f"Your usual output, {port.name}, is not there. Is it plugged in?"
                self._await_output(port.name, problem=str(error) if found else missing)
                self._open_built_in_sound(BUILT_IN)

    def _find_output(self, part: str) -> str:
        """Return the name of the output that has `part` in it. Raises UserError if there is none."""
        if self._midi:
            return self._midi.find("output", part, self._outputs())
        return match("output", part, self._outputs())

    def _open_built_in_sound(self, name: str) -> None:
        """Open the output of last resort, so that a failure is only a notice."""
        try:
            self._open_output(name)
        except UserError as error:
            self._problems.sound_card = str(error)

    def _await_output(self, name: str, problem: str) -> None:
        self._awaited_output = stable_port_name(name)
        self._problems.output_port = problem

    def _watch_output_port(self, midi: MidiSystem) -> None:
        """Notice that the output port has gone, or open the awaited one if it is there."""
        port = self.output
        if isinstance(port, MidiOutput) and (port.has_failed or self._output_name not in self._outputs()):
            self._drop_output_port(port)
            return
        self._checks_to_wait -= 1
        if self._awaited_output and self._checks_to_wait <= 0:
            self._try_awaited_output(midi)

    def _drop_output_port(self, port: MidiOutput) -> None:
        with self._sound_paused():
            self._set_output(Output(), self._output_name)
            if port.has_failed and self._instruments:
                # It may have gone and come back unseen, and then its input is dead but says nothing.
                self._instruments.close()
        name = stable_port_name(self._output_name)
        self._await_output(name, f"The output, {name}, is unplugged. Plug it in, and it will be picked up.")

    def _try_awaited_output(self, midi: MidiSystem) -> None:
        found = midi.find_again(self._awaited_output, tuple(midi.outputs()))
        if not found:
            return
        try:
            with self._sound_paused():
                port = midi.open_output(found)
        except UserError as error:
            self._checks_to_wait = CHECKS_BETWEEN_TRIES
            self._problems.output_port = str(error)
        else:
            self._set_output(port, found)
            self._awaited_output = ""
            self._problems = _RigProblems()

    @contextlib.contextmanager
    def _sound_paused(self) -> Iterator[None]:
        """Stop the sound for as long as a JACK port takes to open or close: see `midi_ports`."""
        with contextlib.ExitStack() as paused:
            if self._midi and self._midi.api == "jack":
                if self._microphone:
                    paused.enter_context(self._microphone.connection.paused_on_jack())
                if isinstance(self.output, SoundCard):
                    paused.enter_context(self.output.connection.paused_on_jack())
            yield

    def _open_output(self, name: str) -> None:
        """Open one of the `_outputs`, unless it is a port that is open already. May raise UserError."""
        is_working_port = isinstance(self.output, MidiOutput) and not self.output.has_failed
        if is_working_port and name == self._output_name:
            return
        self._set_output(Output(), SILENT)
        if name.startswith(BUILT_IN):
            card_name = name.removeprefix(BUILT_IN).removeprefix(": ")
            self._set_output(SoundCard(card_name, self._soundfont), name)
        elif self._midi and name != SILENT:
            port_name = None if name == VIRTUAL else name
            self._set_output(self._midi.open_output(port_name), name)

    def _set_output(self, output: Output, name: str) -> None:
        self.output.close()
        self.output = output
        self._output_name = name

    def _open_microphone(self, port: Port) -> None:
        self._microphone = Microphone(port.name)
        try:
            self._microphone.open()
        except UserError:
            if port.required:
                raise

    def _close_microphone(self) -> None:
        if self._microphone:
            self._microphone.close()
        self._microphone = None

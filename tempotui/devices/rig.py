"""Opens whatever the wiring asks for, makes do with what there is, and picks up what comes back."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from tempotui.audio import Samples
from tempotui.devices.midi.instrument_ports import InstrumentPorts
from tempotui.devices.midi.midi_input import MidiInput
from tempotui.devices.midi.midi_output import MidiOutput
from tempotui.devices.midi.midi_ports import MidiSystem
from tempotui.devices.output import Output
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


class Rig:
    """The ports, the sound card and the microphone that are open. Call it from the engine's thread only."""

    def __init__(self) -> None:
        self.output = Output()
        self._output_name = SILENT
        self._awaited = ""  # part of the name of an output port that is missing, or would not open
        self._checks_to_wait = 0  # before that port is tried again
        self._soundfont: Path | None = None
        self._midi: MidiSystem | None = None
        self._instruments: InstrumentPorts | None = None
        self._virtual_input: MidiInput | None = None
        self._microphone: Microphone | None = None
        self._microphones: tuple[str, ...] = ()  # as last found
        self._sound_cards: tuple[str, ...] = ()  # likewise
        self._problems: dict[str, str] = {}  # by what has them

    def connect(self, wiring: Wiring) -> None:
        """Open what the wiring asks for.

        Raises UserError if something that was asked for by name is not there.
        """
        self._problems = {}
        self._awaited = ""
        self._soundfont = wiring.soundfont
        self._close_microphone()  # see midi_ports: no sound may flow while a port opens
        if isinstance(self.output, SoundCard):
            self._open_output(SILENT)
        self._start_midi(wiring)
        self.find_sound_devices()
        try:
            self._choose_input(wiring.input)
            self._choose_output(wiring.output)
        except UserError as error:
            raise UserError(" ".join([str(error), *self._problems.values()])) from error
        if wiring.microphone:
            self._microphone = Microphone(wiring.microphone.name)
            with contextlib.suppress(*() if wiring.microphone.required else (UserError,)):
                self._microphone.open()

    def find_sound_devices(self) -> None:
        """List the microphones and the sound cards again. That wakes a driver, so `watch` does not do it."""
        self._microphones = microphones()
        self._sound_cards = sound_cards()

    @property
    def midi_inputs(self) -> list[MidiInput]:
        """The ports that are being listened to."""
        ports = (*(self._instruments.ports.values() if self._instruments else ()), self._virtual_input)
        return [port for port in ports if port]

    def read(self) -> list[Played | ProgramChange]:
        """What the ports have brought since the last call, in time order."""
        return sorted((event for port in self.midi_inputs for event in port.read()), key=lambda e: e.time)

    def captured(self) -> list[tuple[float, Samples]]:
        """The microphone's blocks since the last call."""
        return self._microphone.read() if self._microphone else []

    def connections(self) -> Connections:
        """What is connected, and what could be."""
        midi = self._midi
        instruments = self._instruments
        microphone = self._microphone
        card = self.output if isinstance(self.output, SoundCard) else None
        faults = [
            Fault("midi", self._problems.get("system") or (midi.problem if midi else "")),
            *(Fault("midi", text) for text in (instruments.problems if instruments else ())),
            Fault("output", self._problems.get("port", "")),
            Fault("output", card.problem if card else self._problems.get("sound card", "")),
            Fault("microphone", microphone.problem if microphone else ""),
        ]
        return Connections(
            input=instruments.chosen if instruments else KEYS,
            output=self._output_name,
            inputs=instruments.choices if instruments else (KEYS,),
            outputs=self._outputs(),
            midi_api=midi.api if midi else None,
            faults=tuple(fault for fault in faults if fault.text),
            microphone=microphone.name if microphone else "",
            microphones=self._microphones,
            instruments=tuple(instruments.ports if instruments else ()),
            sound_card=card.name if card else "",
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
            return  # closing a port on a dead server would hang or crash
        self._close_microphone()
        self._open_output(SILENT)
        for part in (self._instruments, self._virtual_input, self._midi):
            if part:
                part.close()

    def _start_midi(self, wiring: Wiring) -> None:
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
            self._problems["system"] = str(error)

    def _choose_input(self, port: Port | None) -> None:
        if self._instruments:
            self._instruments.choose(port)
        elif port and port.required:
            match("input", port.name, (KEYS, EVERY_INSTRUMENT))

    def _outputs(self) -> tuple[str, ...]:
        ports = (*self._midi.outputs(), *[VIRTUAL] * self._midi.has_virtual_ports) if self._midi else ()
        return (*ports, BUILT_IN, *(f"{BUILT_IN}: {name}" for name in self._sound_cards), SILENT)

    def _choose_output(self, port: Port | None) -> None:
        name = ""
        if port:
            try:
                name = (self._midi.find if self._midi else match)("output", port.name, self._outputs())
                self._open_output(name)
                return
            except UserError as error:
                if port.required:
                    raise
                missing = f"Your usual output, {port.name}, is not there. Is it plugged in?"
                if not port.name.startswith(BUILT_IN):
                    self._awaited = stable_port_name(port.name)
                    self._problems["port"] = str(error) if name else missing
        try:
            # A sound card that is missing is waited for by the built-in sound itself.
            self._open_output(port.name if port and not (name or self._awaited) else BUILT_IN)
        except UserError as error:
            self._problems["sound card"] = str(error)

    def _watch_output_port(self, midi: MidiSystem) -> None:
        """Notice that the output port has gone, or open the awaited one if it is there."""
        port = self.output
        name = stable_port_name(self._output_name)
        if isinstance(port, MidiOutput) and (port.has_failed or self._output_name not in self._outputs()):
            with self._sound_paused():
                self._set_output(Output(), self._output_name)
                if port.has_failed and self._instruments:
                    # It may have gone and come back unseen, and then its input is dead but says nothing.
                    self._instruments.close()
            self._awaited = name
            self._problems["port"] = (
                f"The output, {name}, is unplugged. Plug it in, and it will be picked up."
            )
            return
        self._checks_to_wait -= 1
        found = self._awaited and midi.find_again(self._awaited, tuple(midi.outputs()))
        if not found or self._checks_to_wait > 0:
            return
        try:
            with self._sound_paused():
                port = midi.open_output(found)
        except UserError as error:
            self._checks_to_wait = CHECKS_BETWEEN_TRIES
            self._problems["port"] = str(error)
        else:
            self._set_output(port, found)
            self._awaited = ""
            self._problems = {}

    @contextlib.contextmanager
    def _sound_paused(self) -> Iterator[None]:
        """See midi_ports: no sound may flow while a JACK port opens or closes."""
        with contextlib.ExitStack() as paused:
            if self._midi and self._midi.api == "jack":
                if self._microphone:
                    paused.enter_context(self._microphone.connection.paused_on_jack())
                if isinstance(self.output, SoundCard):
                    paused.enter_context(self.output.connection.paused_on_jack())
            yield

    def _open_output(self, name: str) -> None:
        if name == self._output_name and isinstance(port := self.output, MidiOutput) and not port.has_failed:
            return
        self._set_output(Output(), SILENT)
        if name.startswith(BUILT_IN):
            self._set_output(SoundCard(name.removeprefix(BUILT_IN).removeprefix(": "), self._soundfont), name)
        elif self._midi and name != SILENT:
            self._set_output(self._midi.open_output(None if name == VIRTUAL else name), name)

    def _set_output(self, output: Output, name: str) -> None:
        self.output.close()
        self.output = output
        self._output_name = name

    def _close_microphone(self) -> None:
        if self._microphone:
            self._microphone.close()
        self._microphone = None

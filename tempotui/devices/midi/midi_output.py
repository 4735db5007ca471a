"""The band, on a MIDI port."""

import logging
import math
from collections import deque
from dataclasses import replace
from typing import Any

from tempotui.devices import clock
from tempotui.devices.midi.midi_clock import MidiClock, RawMessage
from tempotui.devices.midi.midi_input import close_port
from tempotui.devices.midi.thru_filter import ThruFilter
from tempotui.devices.output import KEPT, Output, drain
from tempotui.files.midi.midi_track import CONTROL, NOTE, PROGRAM, RELEASE
from tempotui.music.band_events import ClockEvent, Hit, Locate
from tempotui.music.choices.parts import CHANNELS, PLAYER_CHANNEL, PROGRAMS, program_of

ALL_NOTES_OFF = 123
DRAIN = 0.05  # seconds that a driver is given to pass on the last messages


class MidiOutput(Output):
    """A port takes no timestamps, so each message is sent at its very time."""

    def __init__(self, port: Any, echo: ThruFilter) -> None:
        self.has_failed = False  # and must be opened again
        self._port = port
        self._thru_filter = echo
        self._clock = MidiClock()
        self._sounding: dict[tuple[int, int], float] = {}  # when each channel's pitch is to end
        self._programs: dict[int, int] = {}  # as last sent: a synthesiser is left alone until it is needed
        self._struck: deque[Hit] = deque(maxlen=KEPT)
        # An engine that was killed, or a cable that was pulled, may have left notes on.
        for channel in (PLAYER_CHANNEL, *CHANNELS.values()):
            self._send((CONTROL | channel, ALL_NOTES_OFF, 0))

    def play(self, time: float, hit: Hit) -> None:
        channel, pitch = note = hit.channel, hit.pitch
        if channel in PROGRAMS and self._programs.get(channel) != (program := program_of(hit)):
            self._programs[channel] = program
            self._send((PROGRAM | channel, program))
        if note in self._sounding:
            self._end(note)
        self._send((NOTE | channel, pitch, hit.velocity))
        self._sounding[note] = time + hit.length
        self._thru_filter.expect(clock.now(), pitch, hit.velocity, channel)
        self._struck.append(replace(hit, time=time))

    def struck(self) -> list[Hit]:
        return drain(self._struck)

    def keep_time(self, event: ClockEvent) -> None:
        for message in self._clock.messages(event):
            self._send(message)

    def end_due_notes(self, time: float) -> None:
        for note in [note for note, end in self._sounding.items() if end <= time]:
            self._end(note)

    def silence(self) -> None:
        self.end_due_notes(math.inf)
        self.keep_time(Locate(0.0, None))
        self._programs = {}

    def close(self) -> None:
        self.silence()
        clock.sleep(DRAIN)
        close_port(self._port)

    def _send(self, message: RawMessage) -> None:
        """On Windows, sending to a port that was unplugged raises, even once it is back."""
        if self.has_failed:
            return
        try:
            self._port.send_message(message)
        except Exception as error:  # RtMidi's errors have no common base
            logging.getLogger(__name__).warning("The MIDI output failed: %r", error)
            self.has_failed = True

    def _end(self, note: tuple[int, int]) -> None:
        self._send((RELEASE | note[0], note[1], 0))
        del self._sounding[note]

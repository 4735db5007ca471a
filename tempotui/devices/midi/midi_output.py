"""Plays the band on a MIDI port."""

import logging
import math
from collections import deque
from dataclasses import replace
from typing import Any, NamedTuple

from tempotui.devices import clock
from tempotui.devices.midi.midi_clock import MidiClock, RawMessage
from tempotui.devices.midi.midi_input import close_port
from tempotui.devices.midi.thru_filter import ThruFilter
from tempotui.devices.output import MOST_WAITING, Output, drain
from tempotui.files.midi.midi_track import CONTROL, NOTE, PROGRAM, RELEASE
from tempotui.music.band_events import ClockEvent, Hit, Locate
from tempotui.music.choices.parts import CHANNELS, PLAYER_CHANNEL, PROGRAMS, program_of

ALL_NOTES_OFF = 123
DRAIN_SECONDS = 0.05  # that a driver is given to pass on the last messages


class _SentKey(NamedTuple):
    channel: int
    pitch: int


class MidiOutput(Output):
    """A port takes no timestamps, so each message is sent at its very time."""

    def __init__(self, port: Any, thru_filter: ThruFilter) -> None:
        self.has_failed = False  # If it has, it must be opened again.
        self._port = port
        self._thru_filter = thru_filter
        self._clock = MidiClock()
        self._sounding: dict[_SentKey, float] = {}  # when each note is to end
        self._programs: dict[int, int] = {}  # by channel, as last sent
        self._struck: deque[Hit] = deque(maxlen=MOST_WAITING)
        # An engine that was killed, or a cable that was pulled, may have left notes on.
        for channel in (PLAYER_CHANNEL, *CHANNELS.values()):
            self._send((CONTROL | channel, ALL_NOTES_OFF, 0))

    def play(self, time: float, hit: Hit) -> None:
        self._select_program(hit)
        key = _SentKey(hit.channel, hit.pitch)
        if key in self._sounding:
            self._end(key)
        self._send((NOTE | hit.channel, hit.pitch, hit.midi_velocity))
        self._sounding[key] = time + hit.length
        self._thru_filter.expect(clock.now(), hit.pitch, hit.midi_velocity, hit.channel)
        self._struck.append(replace(hit, time=time))

    def struck(self) -> list[Hit]:
        return drain(self._struck)

    def keep_time(self, event: ClockEvent) -> None:
        for message in self._clock.messages(event):
            self._send(message)

    def end_due_notes(self, time: float) -> None:
        due = [key for key, end in self._sounding.items() if end <= time]
        for key in due:
            self._end(key)

    def silence(self) -> None:
        self.end_due_notes(math.inf)
        self.keep_time(Locate(0.0, None))
        self._programs = {}

    def close(self) -> None:
        self.silence()
        clock.sleep(DRAIN_SECONDS)
        close_port(self._port)

    def _select_program(self, hit: Hit) -> None:
        """Send a hit's program if it is new. So a synthesiser's channel is left alone until it is needed."""
        if hit.channel not in PROGRAMS:
            return
        program = program_of(hit)
        if self._programs.get(hit.channel) != program:
            self._programs[hit.channel] = program
            self._send((PROGRAM | hit.channel, program))

    def _send(self, message: RawMessage) -> None:
        """Send a message. On Windows that raises if the port was unplugged, even once it is back."""
        if self.has_failed:
            return
        try:
            self._port.send_message(message)
        except Exception as error:  # RtMidi's errors have no common base.
            logging.getLogger(__name__).warning("The MIDI output failed: %r", error)
            self.has_failed = True

    def _end(self, key: _SentKey) -> None:
        self._send((RELEASE | key.channel, key.pitch, 0))
        del self._sounding[key]

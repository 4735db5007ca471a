"""The events in one track of a standard MIDI file, read as forgivingly as a sequencer would."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

# The kinds of channel message, which are the high four bits of its status byte.
RELEASE = 0x80
NOTE = 0x90
CONTROL = 0xB0
PROGRAM = 0xC0
_PRESSURE = 0xD0
BEND = 0xE0
# The other status bytes in a file.
_SYSEX = 0xF0
_ESCAPE = 0xF7
_META = 0xFF
# The kinds of meta event.
_NAME = 0x03
_END = 0x2F
_TEMPO = 0x51
_SIGNATURE = 0x58

TRACK = b"MTrk"
END_OF_TRACK = b"\xff\x2f\0"
# A channel message has two data bytes and a system message has none, but for these.
_DATA_BYTES = {PROGRAM: 1, _PRESSURE: 1, 0xF1: 1, 0xF2: 2, 0xF3: 1}

_NEXT_TRACK = (TRACK + b"\0", TRACK + b"\xff\xff")  # No run of real notes looks like these.
_HOLE = bytes(32)  # where a disk or a download lost its data
_NOTE_ON = re.compile(rb"[\x90-\x9f][\0-\x7f]{2}")
_SYSEX_BODY = re.compile(rb"[\0-\x7f]*\xf7")


class Message(NamedTuple):
    tick: int
    status: int  # the kind, plus the channel
    first: int
    second: int

    @property
    def channel(self) -> int:
        return self.status & 0x0F

    @property
    def is_note(self) -> bool:
        return self.status & 0xF0 == NOTE and self.second > 0


class TempoEvent(NamedTuple):
    tick: int
    microseconds: int  # to the quarter note


class SignatureEvent(NamedTuple):
    tick: int
    numerator: int
    denominator: int


@dataclass
class Track:
    messages: list[Message] = field(default_factory=list)  # notes, releases, controllers and bends
    tempi: list[TempoEvent] = field(default_factory=list)
    signatures: list[SignatureEvent] = field(default_factory=list)
    name: bytes = b""
    ticks: int = 0  # its length
    events: int = 0  # of every kind
    closed: bool = False  # whether its last event says that it is the last
    cut: bool = False  # whether it stops in the middle of an event
    damaged: bool = False  # whether some of it had to be passed over


class _BadEventError(Exception):
    """These bytes are no event."""


class TrackReader:
    """Reads from `at` up to `end`, unless the track proves to end sooner. `at` is then where it stopped."""

    def __init__(self, data: bytes, at: int, end: int) -> None:
        self._data = data
        self.at = at
        self._end = end
        self._track = Track()
        self._running_status = 0

    def read(self, most_events: int) -> Track:
        """Read the track, but stop as soon as it has more than `most_events`."""
        track = self._track
        has_delay = True
        # Some editors append after the end of a track. Whatever else follows the end is padding.
        may_reopen = self._data.endswith(END_OF_TRACK, self.at, self._end)
        while self.at < self._end and track.events <= most_events:
            if self._data.startswith(TRACK if track.closed else _NEXT_TRACK, self.at):
                break
            if track.closed and not may_reopen:
                break
            track.events += 1
            track.closed = False
            try:
                if has_delay:
                    track.ticks += self._delay()
                self._event()
                has_delay = True
            except EOFError:
                track.cut = not track.closed
                self.at = self._end
            except _BadEventError:
                # Carry on from the next note. Its delay lies before it, and so is lost.
                note = _NOTE_ON.search(self._data, self.at, self._end)
                track.damaged = True
                has_delay = False
                self.at = note.start() if note else self._end
        return track

    def _delay(self) -> int:
        if self._data.startswith(_HOLE, self.at):
            raise _BadEventError
        return self._variable_number()

    def _event(self) -> None:
        status = self._byte()
        if status < 0x80:  # This is a data byte. Running status outlives meta events and system messages.
            if not self._running_status:
                raise _BadEventError
            status = self._running_status
            self.at -= 1
        if status < _SYSEX:
            self._running_status = status
            self._message(status)
        elif status == _META:
            self._meta(self._byte())
        elif status in (_SYSEX, _ESCAPE):
            # One that was copied straight from the cable has no length, but does have its closing byte.
            length = self._variable_number()
            body = _SYSEX_BODY.match(self._data, self.at, self.at + length) if status == _SYSEX else None
            self._bytes(len(body[0]) if body else length)
        else:  # Some keyboards record clock, active sensing and the like.
            self._bytes(_DATA_BYTES.get(status, 0))

    def _message(self, status: int) -> None:
        kind = status & 0xF0
        first = self._byte()
        second = 0 if kind in _DATA_BYTES else self._byte()
        if first > 127 and kind in (NOTE, RELEASE):
            self._track.damaged = True
        elif kind in (NOTE, RELEASE, CONTROL, BEND):  # An editor that scales values may push them past 127.
            self._track.messages.append(Message(self._track.ticks, status, min(first, 127), min(second, 127)))

    def _meta(self, kind: int) -> None:
        track = self._track
        track.closed = kind == _END
        body = self._bytes(self._variable_number())
        if kind == _TEMPO and len(body) >= 3:
            track.tempi.append(TempoEvent(track.ticks, int.from_bytes(body[:3])))
        elif kind == _SIGNATURE and len(body) >= 2:
            numerator, halvings = body[:2]
            if numerator and halvings <= 6:  # A sixty-fourth note is the shortest beat.
                track.signatures.append(SignatureEvent(track.ticks, numerator, 2**halvings))
        elif kind == _NAME:
            track.name = track.name or body

    def _variable_number(self) -> int:
        """Read a number of up to four bytes. Each gives seven bits, and its top bit says that more follow."""
        number = 0
        for _ in range(4):
            byte = self._byte()
            number = (number << 7) | (byte & 0x7F)
            if byte < 0x80:
                return number
        raise _BadEventError

    def _byte(self) -> int:
        if self.at >= self._end:
            raise EOFError
        self.at += 1
        return self._data[self.at - 1]

    def _bytes(self, count: int) -> bytes:
        if self.at + count > self._end:
            raise EOFError
        self.at += count
        return self._data[self.at - count : self.at]

"""Recognises the band's own notes when MIDI thru brings them back."""

from collections import deque
from typing import NamedTuple

from tempotui.music.choices.controls import ProgramChange
from tempotui.music.notes import ControlChange, Note, Played, Release

WINDOW = 0.15  # seconds within which a note can come back
STAMP_ERROR = 0.02  # seconds by which it can seem to come back before it left
CHANNEL_MODE = 120  # controllers from this one up are orders such as all-notes-off, and no one's playing


class _Sent(NamedTuple):
    time: float
    pitch: int
    velocity: int
    channel: int


class ThruFilter:
    """An echo has the pitch and the velocity of a note just sent, and each note comes back only once.

    A player can match both by chance. So one on another channel, as a DAW may move it, counts only when the
    note before it came back too.
    """

    def __init__(self) -> None:
        self._sent: deque[_Sent] = deque(maxlen=256)
        self._sounding: set[tuple[int, int]] = set()  # the channel and pitch of echoes yet to end
        self._returning = False

    def expect(self, time: float, pitch: int, velocity: int, channel: int) -> None:
        self._sent.append(_Sent(time, pitch, velocity, channel))

    def is_echo(self, event: Played | ProgramChange) -> bool:
        match event:
            case Note(pitch=int(pitch)) if self._claims(event):
                self._sounding.add((event.channel, pitch))
            case Release() if (event.channel, event.pitch) in self._sounding:
                self._sounding.remove((event.channel, event.pitch))
            case _:
                return isinstance(event, ControlChange) and event.number >= CHANNEL_MODE
        return True

    def _claims(self, note: Note) -> bool:
        while self._sent and self._sent[0].time < note.time - WINDOW:
            self._sent.popleft()
            self._returning = False
        for sent in self._sent:
            alike = sent.pitch == note.pitch and sent.velocity == note.velocity
            if alike and sent.time < note.time + STAMP_ERROR:
                self._sent.remove(sent)
                echo = self._returning or sent.channel == note.channel
                self._returning = True
                return echo
        return False

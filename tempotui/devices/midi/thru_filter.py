"""Recognises the band's own notes when MIDI thru brings them back."""

from collections import deque
from typing import NamedTuple

from tempotui.music.choices.controls import ProgramChange
from tempotui.music.notes import ControlChange, Note, Played, Release

LONGEST_RETURN_SECONDS = 0.15  # within which a note can come back
STAMP_ERROR_SECONDS = 0.02  # by which it can seem to come back before it left
RECENT_NOTES = 256
# Controllers from this one up are orders such as all-notes-off, and no one's playing.
FIRST_CHANNEL_MODE = 120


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
        self._sent: deque[_Sent] = deque(maxlen=RECENT_NOTES)
        self._sounding: set[tuple[int, int]] = set()  # the channel and pitch of echoes yet to end
        self._are_notes_returning = False  # whether the note before came back

    def expect(self, time: float, pitch: int, velocity: int, channel: int) -> None:
        """Add a note that the band has just sent."""
        self._sent.append(_Sent(time, pitch, velocity, channel))

    def is_echo(self, event: Played | ProgramChange) -> bool:
        """Add an event that has come in, and say whether it is the band's."""
        match event:
            case Note(pitch=int(pitch)) if self._match_sent_note(event):
                self._sounding.add((event.channel, pitch))
                return True
            case Release() if (event.channel, event.pitch) in self._sounding:
                self._sounding.remove((event.channel, event.pitch))
                return True
            case ControlChange():
                return event.number >= FIRST_CHANNEL_MODE
        return False

    def _match_sent_note(self, note: Note) -> bool:
        """Cross off the sent note that this one is like, if any, and say whether it counts as its echo."""
        while self._sent and self._sent[0].time < note.time - LONGEST_RETURN_SECONDS:
            self._sent.popleft()
            self._are_notes_returning = False
        for sent in self._sent:
            is_alike = sent.pitch == note.pitch and sent.velocity == note.velocity
            if is_alike and sent.time < note.time + STAMP_ERROR_SECONDS:
                self._sent.remove(sent)
                is_echo = self._are_notes_returning or sent.channel == note.channel
                self._are_notes_returning = True
                return is_echo
        return False

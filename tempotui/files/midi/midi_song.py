"""Finding the tracks in a standard MIDI file, whatever it is wrapped in and whatever its lengths claim."""

import re
import struct
from collections.abc import Iterator
from dataclasses import dataclass
from operator import attrgetter
from pathlib import Path
from typing import TypeVar

from tempotui.errors import UserError, Warn
from tempotui.files.common import limits
from tempotui.files.common.reading import decode, read_bytes, refuse_foreign_format
from tempotui.files.midi.midi_track import (
    END_OF_TRACK,
    TRACK,
    Message,
    SignatureEvent,
    TempoEvent,
    Track,
    TrackReader,
)

HEADER = re.compile(rb"\AMThd|MThd\0\0\0\x06")
MOST_TRACKS = 2**16
_HEADER_FIELDS = struct.Struct(">8xHHh")  # the type, the number of tracks, and the division
_ONE_AFTER_ANOTHER = 2  # the type of a file whose tracks are patterns
_LEAST_PADDING_BYTES = 8  # A run of one byte as long as this, at the end of a file, is no music.
_CHUNK_HEADER_BYTES = 8  # its name and its length


_Event = TypeVar("_Event", Message, TempoEvent, SignatureEvent)


@dataclass(frozen=True)
class MidiSong:
    """All the tracks as one, in order of ticks."""

    division: int  # ticks to the quarter note; if negative, SMPTE frames a second and ticks to the frame
    messages: list[Message]
    tempi: list[TempoEvent]
    signatures: list[SignatureEvent]
    name: str
    ticks: int  # the length of its longest track


def read_song(path: Path, warn: Warn, most_events: int = limits.MOST_EVENTS) -> MidiSong:
    """Read a MIDI file that has notes. Damage is a warning, so long as some of them can be read."""
    data = read_bytes(path, limits.MIDI_SIZE)
    header = HEADER.search(data)
    if not header:
        refuse_foreign_format(path, data)
        cause = "it has no MIDI header" if data else "it is empty"
        raise UserError(f"{path} cannot be read as a MIDI file: {cause}.")
    if len(data) < header.start() + _HEADER_FIELDS.size:
        raise UserError(f"{path} is incomplete: it ends before its first note.")
    kind, stated_tracks, division = _HEADER_FIELDS.unpack_from(data, header.start())
    ticks_a_unit = division & 0xFF if division < 0 else division  # The unit is a frame or a quarter note.
    if ticks_a_unit == 0:
        raise UserError(f"{path} cannot be read as a MIDI file: its time division is zero.")

    data = _unpadded(data[header.start() :])
    tracks = list(_tracks(path, data, stated_tracks, most_events))
    song = _merged(tracks, division, kind == _ONE_AFTER_ANOTHER)
    notes = sum(message.is_note for message in song.messages)
    fault = _fault(data, tracks, stated_tracks)
    limits.check_count(path, notes)
    if not notes:
        raise UserError(f"{path} has no notes" + (f". It {fault}." if fault else "."))
    if fault:
        warn(f"{path} {fault}. Using the notes that could be read: {notes:,}.")
    return song


def _unpadded(data: bytes) -> bytes:
    """The file without any long run of one byte at its end."""
    bare = data.rstrip(data[-1:])
    if len(data) - len(bare) < _LEAST_PADDING_BYTES:
        return data
    return bare + b"\0" if data.endswith(b"\0") else bare  # A track's own last byte is a zero.


def _tracks(path: Path, data: bytes, stated_tracks: int, most_events: int) -> Iterator[Track]:
    """Read each track.

    Other chunks are passed over. A track beyond the stated_tracks number counts if it follows at once.
    """
    at = _HEADER_FIELDS.size
    events = 0
    for count in range(MOST_TRACKS):
        start = data.find(TRACK, at)
        if start < 0:
            return
        is_of_another_song = HEADER.search(data, at, start)
        is_left_over = count >= max(1, stated_tracks) and start > at
        if is_of_another_song or is_left_over:
            return
        body = start + _CHUNK_HEADER_BYTES
        length = int.from_bytes(data[start + len(TRACK) : body])
        end, promised_end = _extent(data, body, length)
        reader = TrackReader(data, body, end)
        track = reader.read(most_events - events)
        at = reader.at
        events += track.events
        if events > most_events:
            raise limits.past_limit(path, f"has over {most_events:,} events")
        if at >= len(data) and promised_end > len(data) and not track.closed:
            track.cut = True
        yield track


def _extent(data: bytes, start: int, length: int) -> tuple[int, int]:
    """Where a track ends at the latest, and where its length says that it does. That may be wrong."""
    promised = start + length
    following = data.find(TRACK, start)
    room = len(data) if following < 0 else following
    if promised < room and not data.endswith(END_OF_TRACK, start, promised):
        closing = data.find(END_OF_TRACK, max(start, promised - 2), room)
        if closing >= 0:
            return closing + len(END_OF_TRACK), promised
        if not length:  # The recorder stopped before it could fill that in.
            return room, room + 1
    return min(promised, len(data)), promised


def _fault(data: bytes, tracks: list[Track], stated_tracks: int) -> str:
    """What is wrong with the file, in words that follow its name. It is empty if nothing is."""
    if tracks and tracks[-1].cut:
        return "is incomplete: it ends in the middle of a track"
    if any(track.cut or track.damaged for track in tracks):
        return "is damaged: notes may be missing or out of time"
    if len(tracks) < stated_tracks:
        return f"may be incomplete: its header counts {stated_tracks} tracks, but it holds {len(tracks)}"
    if HEADER.search(data, 1):
        return "holds several songs, of which only the first is read"
    return ""


def _merged(tracks: list[Track], division: int, one_after_another: bool) -> MidiSong:
    name = decode(tracks[0].name[: limits.KB]) if tracks else ""
    song = MidiSong(division, [], [], [], name, max((track.ticks for track in tracks), default=0))
    offset = 0
    for track in tracks:
        song.tempi.extend(_delayed(track.tempi, offset))
        song.signatures.extend(_delayed(track.signatures, offset))
        song.messages.extend(_delayed(track.messages, offset))
        if one_after_another and track.messages:
            offset += track.ticks
    for events in (song.messages, song.tempi, song.signatures):
        events.sort(key=attrgetter("tick"))
    return song


def _delayed(events: list[_Event], ticks: int) -> list[_Event]:
    if not ticks:
        return events
    return [event._replace(tick=event.tick + ticks) for event in events]

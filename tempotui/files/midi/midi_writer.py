"""Writing standard MIDI files."""

import io
from collections.abc import Iterable

import mido

TICKS = 960  # to the quarter note

Timed = tuple[int, mido.Message]  # after its tick


def midi_bytes(tracks: Iterable[Iterable[Timed]]) -> bytes:
    """These tracks as a MIDI file. Messages on the same tick keep their order."""
    file = io.BytesIO()
    mido.MidiFile(ticks_per_beat=TICKS, charset="utf-8", tracks=list(map(_track, tracks))).save(file=file)
    return file.getvalue()


def _track(messages: Iterable[Timed]) -> mido.MidiTrack:
    track = mido.MidiTrack()
    last = 0
    for tick, message in sorted(messages, key=lambda timed: timed[0]):
        message.time = tick - last
        last = tick
        track.append(message)
    return track

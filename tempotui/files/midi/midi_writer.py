"""Writing standard MIDI files."""

import io
from collections.abc import Iterable
from typing import NamedTuple

import mido

TICKS_A_QUARTER = 960


class TimedMessage(NamedTuple):
    tick: int  # from the start of the file
    message: mido.Message


def midi_bytes(tracks: Iterable[Iterable[TimedMessage]]) -> bytes:
    """These tracks as a MIDI file. Messages on the same tick keep their order."""
    midi = mido.MidiFile(
        ticks_per_beat=TICKS_A_QUARTER, charset="utf-8", tracks=[_track(messages) for messages in tracks]
    )
    file = io.BytesIO()
    midi.save(file=file)
    return file.getvalue()


def _track(messages: Iterable[TimedMessage]) -> mido.MidiTrack:
    track = mido.MidiTrack()
    last_tick = 0
    for tick, message in sorted(messages, key=lambda timed: timed.tick):
        message.time = tick - last_tick
        last_tick = tick
        track.append(message)
    return track

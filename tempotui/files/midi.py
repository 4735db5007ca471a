"""Standard MIDI files, and MIDI messages as notes."""

import io
from collections.abc import Iterator
from pathlib import Path

import mido

from tempotui.errors import UserError
from tempotui.files.text import read_bytes
from tempotui.music.notes import Bend, Control, Note, Played, Release

MIDI_SUFFIXES = (".mid", ".midi")


def played(message: mido.Message, time: float) -> Played | None:
    """What a message says that the musician did, if anything."""
    match message.type:
        case "note_on" if message.velocity:
            return Note(time, message.note, message.velocity, message.channel)
        case "note_on" | "note_off":
            return Release(time, message.note, message.channel)
        case "control_change":
            return Control(time, message.control, message.value, message.channel)
        case "pitchwheel":
            return Bend(time, message.pitch, message.channel)
    return None


def open_midi(path: Path) -> mido.MidiFile:
    data = read_bytes(path)
    try:
        midi = mido.MidiFile(file=io.BytesIO(data), clip=True)
    except EOFError as error:
        raise UserError(f"{path} is incomplete: it ends in the middle of its MIDI data.") from error
    except Exception as error:  # mido raises many kinds, some of them straight from Exception
        raise UserError(f"{path} cannot be read as a MIDI file: {error}.") from error
    if midi.ticks_per_beat == 0 or (midi.ticks_per_beat < 0 and midi.ticks_per_beat & 0xFF == 0):
        raise UserError(f"{path} cannot be read as a MIDI file: its time division is zero.")
    return midi


def by_tick(midi: mido.MidiFile) -> list[tuple[int, mido.Message]]:
    """The messages of all tracks in order, each with its tick."""
    messages = []
    for track in midi.tracks:
        tick = 0
        for message in track:
            tick += message.time
            messages.append((tick, message))
    return sorted(messages, key=lambda pair: pair[0])


def read_performance(path: Path) -> Iterator[Played]:
    """What was played. The tempo map serves only to turn ticks into seconds."""
    midi = open_midi(path)
    division = midi.ticks_per_beat
    if division < 0:  # SMPTE: frames a second, negated, then ticks a frame
        frames = -(division >> 8)
        tick_seconds = 1 / ((29.97 if frames == 29 else frames) * (division & 0xFF))
    else:
        tick_seconds = 0.5 / division
    anchor_tick, anchor_time = 0, 0.0
    for tick, message in by_tick(midi):
        time = anchor_time + (tick - anchor_tick) * tick_seconds
        if message.type == "set_tempo" and division > 0:
            anchor_tick, anchor_time, tick_seconds = tick, time, message.tempo / 1e6 / division
        elif event := played(message, round(time, 6)):
            yield event

"""What the band played, as a General MIDI file."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import mido

from tempotui.files.midi.midi_performance import USUAL_TEMPO
from tempotui.files.midi.midi_writer import TICKS_A_QUARTER, TimedMessage, midi_bytes
from tempotui.music.band_events import Hit
from tempotui.music.choices.parts import CHANNELS, PROGRAMS, Part, program_of
from tempotui.music.meter import Meter

_TICKS_A_SECOND = TICKS_A_QUARTER * 1e6 / USUAL_TEMPO


class _NoteEdge(NamedTuple):
    """The start or the end of a note. On one tick, ends sort before starts."""

    tick: int
    velocity: int  # 0 for an end
    pitch: int


def band_midi(hits: Sequence[Hit], meter: Meter) -> bytes:
    """A MIDI file with a track for each part that played, and every note at its own time in seconds."""
    tempo = mido.MetaMessage("set_tempo", tempo=USUAL_TEMPO)
    signature = mido.MetaMessage("time_signature", numerator=meter.numerator, denominator=meter.denominator)
    tracks = [[TimedMessage(0, tempo), TimedMessage(0, signature)]]
    for part in Part:
        part_hits = [hit for hit in hits if hit.channel == CHANNELS[part]]
        if notes := list(_note_messages(part_hits, CHANNELS[part])):
            name = TimedMessage(0, mido.MetaMessage("track_name", name=part.capitalize()))
            tracks.append([name, *_program_changes(part_hits, CHANNELS[part]), *notes])
    return midi_bytes(tracks)


def _program_changes(hits: Sequence[Hit], channel: int) -> Iterator[TimedMessage]:
    """A change at the start, and at each note that has another sound than the one before."""
    if channel not in PROGRAMS:
        return
    for index, (program, run) in enumerate(itertools.groupby(hits, program_of)):
        tick = 0 if index == 0 else round(next(run).time * _TICKS_A_SECOND)
        yield TimedMessage(tick, mido.Message("program_change", channel=channel, program=int(program)))


def _note_messages(hits: Sequence[Hit], channel: int) -> Iterator[TimedMessage]:
    for tick, velocity, pitch in sorted(_edges(hits)):
        kind = "note_on" if velocity else "note_off"
        yield TimedMessage(tick, mido.Message(kind, channel=channel, note=pitch, velocity=velocity))


def _edges(hits: Sequence[Hit]) -> Iterator[_NoteEdge]:
    """The start and the end of each note. A note ends before its pitch is struck again."""
    struck_next: dict[int, int] = {}
    for hit in reversed(hits):
        start = round(hit.time * _TICKS_A_SECOND)
        end = start + math.ceil(hit.length * _TICKS_A_SECOND)
        if hit.pitch in struck_next:
            end = min(end, struck_next[hit.pitch])
        if 0 <= start < end:
            struck_next[hit.pitch] = start
            yield _NoteEdge(start, hit.midi_velocity, hit.pitch)
            yield _NoteEdge(end, 0, hit.pitch)

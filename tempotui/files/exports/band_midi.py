"""What the band played, as a General MIDI file."""

import math
from collections.abc import Iterator, Sequence

import mido

from tempotui.files.midi.midi_performance import USUAL_TEMPO
from tempotui.files.midi.midi_writer import TICKS, Timed, midi_bytes
from tempotui.music.band_events import Hit
from tempotui.music.choices.parts import CHANNELS, PROGRAMS, Part
from tempotui.music.meter import Meter

_TICKS_A_SECOND = TICKS * 1e6 / USUAL_TEMPO


def band_midi(hits: Sequence[Hit], meter: Meter) -> bytes:
    """A track for each part that played, with every note at its own time in seconds."""
    signature = mido.MetaMessage("time_signature", numerator=meter.numerator, denominator=meter.denominator)
    conductor = [(0, mido.MetaMessage("set_tempo", tempo=USUAL_TEMPO)), (0, signature)]
    notes = {part: sorted(_notes([hit for hit in hits if hit.channel == CHANNELS[part]])) for part in Part}
    return midi_bytes([conductor, *(_track(part, notes[part]) for part in Part if notes[part])])


def _track(part: Part, notes: Sequence[tuple[int, int, int]]) -> Iterator[Timed]:
    channel = CHANNELS[part]
    yield 0, mido.MetaMessage("track_name", name=part.capitalize())
    if channel in PROGRAMS:
        yield 0, mido.Message("program_change", channel=channel, program=PROGRAMS[channel])
    for tick, velocity, pitch in notes:
        kind = "note_on" if velocity else "note_off"
        yield tick, mido.Message(kind, channel=channel, note=pitch, velocity=velocity)


def _notes(hits: Sequence[Hit]) -> Iterator[tuple[int, int, int]]:
    """The tick, velocity and pitch of each start and end. A note ends before its pitch is struck again."""
    struck_next: dict[int, int] = {}
    for hit in reversed(hits):
        start = round(hit.time * _TICKS_A_SECOND)
        end = min(start + math.ceil(hit.length * _TICKS_A_SECOND), struck_next.get(hit.pitch, math.inf))
        if 0 <= start < end:
            struck_next[hit.pitch] = start
            yield from ((start, hit.velocity, hit.pitch), (int(end), 0, hit.pitch))

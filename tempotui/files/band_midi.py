"""What the band played, as a General MIDI file."""

import io
import itertools
import math
from collections.abc import Iterator, Sequence

import mido

from tempotui.music.band_events import Hit
from tempotui.music.meter import Meter
from tempotui.music.parts import CHANNELS, PROGRAMS

TICKS, TEMPO = 960, 500_000  # to the quarter note, and its microseconds: what a file with no tempo means
_TICKS_A_SECOND = TICKS * 1e6 / TEMPO


def band_midi(hits: Sequence[Hit], meter: Meter) -> bytes:
    """A track for each part that played, with every note at its own time in seconds."""
    signature = mido.MetaMessage("time_signature", numerator=meter.numerator, denominator=meter.denominator)
    tracks = [mido.MidiTrack([mido.MetaMessage("set_tempo", tempo=TEMPO), signature])]
    for part, channel in CHANNELS.items():
        if notes := sorted(_notes([hit for hit in hits if hit.channel == channel])):
            track = mido.MidiTrack([mido.MetaMessage("track_name", name=part.capitalize())])
            if channel in PROGRAMS:
                track.append(mido.Message("program_change", channel=channel, program=PROGRAMS[channel]))
            for (last, *_), (tick, velocity, pitch) in itertools.pairwise([(0, 0, 0), *notes]):
                kind = "note_on" if velocity else "note_off"
                track.append(
                    mido.Message(kind, channel=channel, note=pitch, velocity=velocity, time=tick - last)
                )
            tracks.append(track)
    data = io.BytesIO()
    mido.MidiFile(ticks_per_beat=TICKS, tracks=tracks).save(file=data)
    return data.getvalue()


def _notes(hits: Sequence[Hit]) -> Iterator[tuple[int, int, int]]:
    """The tick, velocity and pitch of each start and end. A note ends before its pitch is struck again."""
    struck_next: dict[int, int] = {}
    for hit in reversed(hits):
        start = round(hit.time * _TICKS_A_SECOND)
        end = min(start + math.ceil(hit.length * _TICKS_A_SECOND), struck_next.get(hit.pitch, math.inf))
        if 0 <= start < end:
            struck_next[hit.pitch] = start
            yield from ((start, hit.velocity, hit.pitch), (int(end), 0, hit.pitch))

"""Drum loops, as General MIDI files."""

import math
from pathlib import Path

from tempotui.errors import UserError
from tempotui.files import folders
from tempotui.files.midi import MIDI_SUFFIXES, by_tick, open_midi
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.loop import CLICK, Loop, Stroke, click
from tempotui.music.meter import COMMON_TIME, METERS, Meter

NEAR_ONE = 0.1  # beats: a stroke this near a bar line is a downbeat, loosely played
MOST_BARS = 10_000


def loop_files() -> dict[str, Path]:
    return folders.library("drumloops", MIDI_SUFFIXES)


def loop_names() -> list[str]:
    return [CLICK, *(name for name in loop_files() if name != CLICK)]


def load_loop(name: str, meter: Meter = COMMON_TIME) -> Loop:
    """The loop with this name, or in this file. The click is in whatever `meter` is asked for."""
    if name.lower() == CLICK:
        return click(meter)
    known = loop_files()
    path = folders.look_up("loop", name, known, CLICK)
    return _read(path, folders.lasting_name(path, known))


def _read(path: Path, name: str) -> Loop:
    midi = open_midi(path)
    if midi.ticks_per_beat < 0:
        raise UserError(f"{path} is timed in SMPTE frames, so it has no beats. Export it in bars and beats.")
    messages = by_tick(midi)
    signatures = (Meter(m.numerator, m.denominator) for _, m in messages if m.type == "time_signature")
    meter = next(signatures, COMMON_TIME)
    if str(meter) not in METERS:
        raise UserError(f"{path} is in {meter}.\nA loop can be in: {', '.join(METERS)}.")
    notes = [(tick, m) for tick, m in messages if m.type == "note_on" and m.velocity]
    # A whole song gives its drum part; a file with nothing on the drum channel is taken to be all drums.
    notes = [(tick, m) for tick, m in notes if m.channel == DRUM_CHANNEL] or notes
    if not notes:
        raise UserError(f"{path} has no notes.")

    ticks = midi.ticks_per_beat * meter.quarters_per_beat
    silent_bars = (notes[0][0] / ticks + NEAR_ONE) // meter.beats
    strokes = [Stroke(tick / ticks - silent_bars * meter.beats, m.note, m.velocity) for tick, m in notes]
    bars = max(1, math.ceil((strokes[-1].position - NEAR_ONE) / meter.beats))
    if bars > MOST_BARS:
        raise UserError(f"{path} is over {MOST_BARS:,} bars long, which is too long for a loop.")
    return Loop(name, midi.tracks[0].name, meter, bars, _wrapped(strokes, bars * meter.beats))


def _wrapped(strokes: list[Stroke], length: int) -> tuple[Stroke, ...]:
    """The strokes within one pass. A closing downbeat that repeats the opening one is left out."""
    opening = {stroke.pitch for stroke in strokes if stroke.position < NEAR_ONE}
    kept = (s for s in strokes if not (s.position > length - NEAR_ONE and s.pitch in opening))
    return tuple(
        sorted((Stroke(s.position % length, s.pitch, s.velocity) for s in kept), key=lambda s: s.position)
    )

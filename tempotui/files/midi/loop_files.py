"""Drum loops, as General MIDI files."""

import math
import warnings
from collections import Counter
from pathlib import Path

from tempotui.errors import UserError, Warn
from tempotui.files.common import folders, limits
from tempotui.files.midi.midi_performance import MIDI_SUFFIXES, ticks_a_quarter
from tempotui.files.midi.midi_song import MidiSong, read_song
from tempotui.music.drum_loop import CLICK, Loop, Stroke, click
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.meter import COMMON_TIME, METERS, Meter
from tempotui.music.words import plain

NEAR_ONE = 0.1  # beats: a stroke this near a bar line is a downbeat, loosely played
_AS_COMMON_TIME = ("2/2", "8/8")


def loop_files() -> dict[str, Path]:
    return folders.library("drumloops", MIDI_SUFFIXES)


def loop_names() -> list[str]:
    return [CLICK, *(name for name in loop_files() if name != CLICK)]


def load_loop(name: str, meter: Meter = COMMON_TIME, warn: Warn = warnings.warn) -> Loop:
    """The loop with this name, or in this file. The click is in whatever `meter` is asked for."""
    if name.lower() == CLICK:
        return click(meter)
    known = loop_files()
    path = folders.look_up("loop", name, known, CLICK)
    return _read(path, folders.stable_name(path, known), warn)


def _read(path: Path, name: str, warn: Warn) -> Loop:
    song = read_song(path, warn, limits.MOST_LOOP_EVENTS)
    notes = [message for message in song.messages if message.is_note]
    # A whole song gives its drum part; a file with nothing on the drum channel is taken to be all drums.
    notes = [note for note in notes if note.channel == DRUM_CHANNEL] or notes
    if song.division < 0 and not song.tempi:
        warn(f"{path} is timed in SMPTE frames and names no tempo. It is taken to be at 120 BPM.")
    quarter = ticks_a_quarter(song)
    origin, meter = _meter(path, song, notes[0].tick + NEAR_ONE * quarter)

    ticks = quarter * meter.quarters_per_beat
    first = ((notes[0].tick - origin) / ticks + NEAR_ONE) // meter.beats * meter.beats  # after silent bars
    loudest = {(note.tick, note.first): note for note in sorted(notes, key=lambda note: note.second)}
    strokes = [Stroke((n.tick - origin) / ticks - first, n.first, n.second) for n in sorted(loudest.values())]
    strokes, bars = _one_pass(strokes, meter.beats, (song.ticks - origin) / ticks - first)
    if bars > limits.MOST_LOOP_BARS:
        raise limits.past_limit(path, f"is a loop of over {limits.MOST_LOOP_BARS:,} bars")
    if max(Counter(stroke.position // 1 for stroke in strokes).values()) > limits.MOST_LOOP_NOTES_A_BEAT:
        raise limits.past_limit(path, f"has over {limits.MOST_LOOP_NOTES_A_BEAT} notes in one beat")
    within = _wrapped(strokes, bars * meter.beats)
    return Loop(name, plain(song.name), meter, bars, within, folders.is_shipped(path))


def _one_pass(strokes: list[Stroke], beats: int, end: float) -> tuple[list[Stroke], int]:
    """The strokes of a loop whose track lasts until the position `end`, and its bars.

    A last downbeat is a bar of its own if the track lasts that bar out and so makes an even number. An odd
    first bar that is silent for its first half is a pickup, and is played at the end of each pass.
    """
    bars = max(1, math.ceil((strokes[-1].position - NEAR_ONE) / beats))
    has_pickup = beats / 2 - NEAR_ONE < strokes[0].position < beats - NEAR_ONE
    lasts_another = (
        strokes[-1].position > bars * beats - NEAR_ONE and abs(end - (bars + 1) * beats) < NEAR_ONE
    )
    bars += lasts_another and bars > 1 and (bars - has_pickup) % 2
    if has_pickup and bars > 1 and bars % 2:
        return [s.at(s.position - beats) for s in strokes], bars - 1
    return strokes, bars


def _meter(path: Path, song: MidiSong, tick: float) -> tuple[int, Meter]:
    """The one in force at a tick, and where it began: a short bar for setting up may come before it."""
    origin, *signature = next((s for s in reversed(song.signatures) if s[0] <= tick), (0, 4, 4))
    if str(meter := Meter(*signature)) in _AS_COMMON_TIME:
        return origin, COMMON_TIME
    if str(meter) not in METERS:
        raise UserError(f"{path} is in {meter}.\nA loop can be in: {', '.join(METERS)}.")
    return origin, meter


def _wrapped(strokes: list[Stroke], length: int) -> tuple[Stroke, ...]:
    """The strokes within one pass. A closing downbeat that repeats the opening one is left out."""
    opening = {stroke.pitch for stroke in strokes if abs(stroke.position) < NEAR_ONE}
    kept = (s for s in strokes if not (s.position > length - NEAR_ONE and s.pitch in opening))
    within = {(round(s.position % length, 6), s.pitch): s.at(s.position % length) for s in kept}
    return tuple(sorted(within.values(), key=lambda s: s.position))

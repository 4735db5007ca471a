"""Drum loops, as General MIDI files."""

import math
import warnings
from collections import Counter
from functools import cache
from pathlib import Path

from tempotui.errors import UserError, Warn
from tempotui.files.common import folders, limits
from tempotui.files.midi.midi_performance import MIDI_SUFFIXES, ticks_a_quarter
from tempotui.files.midi.midi_song import MidiSong, read_song
from tempotui.files.midi.midi_track import Message, SignatureEvent
from tempotui.music.drum_loop import CLICK, Loop, Stroke, click
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.meter import COMMON_TIME, METERS, Meter
from tempotui.music.words import plain

DOWNBEAT_SLACK_BEATS = 0.1  # A stroke this near a bar line is a downbeat, loosely played.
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
    name = folders.stable_name(path, known)
    return _read_shipped(path, name) if folders.is_shipped(path) else _read(path, name, warn)


@cache  # Choosing a loop for a meter means looking through them all.
def _read_shipped(path: Path, name: str) -> Loop:
    return _read(path, name, warnings.warn)


def _read(path: Path, name: str, warn: Warn) -> Loop:
    song = read_song(path, warn, limits.MOST_LOOP_EVENTS)
    notes = _drum_notes(song)
    if song.division < 0 and not song.tempi:
        warn(f"{path} is timed in SMPTE frames and names no tempo. It is taken to be at 120 BPM.")
    quarter = ticks_a_quarter(song)
    # A short bar for setting up may come first, so the signature that counts is that of the first note.
    signature = _signature_at(song, notes[0].tick + DOWNBEAT_SLACK_BEATS * quarter)
    meter = _meter(path, signature)
    ticks_a_beat = quarter * meter.quarters_per_beat

    def position(tick: int) -> float:
        return (tick - signature.tick) / ticks_a_beat

    silent_bars = (position(notes[0].tick) + DOWNBEAT_SLACK_BEATS) // meter.beats
    start = silent_bars * meter.beats
    strokes = [
        Stroke(position(note.tick) - start, note.first, note.second) for note in _without_doubles(notes)
    ]
    strokes, bars = _one_pass(strokes, meter.beats, end=position(song.ticks) - start)
    _check_limits(path, strokes, bars)
    within = _wrapped(strokes, bars * meter.beats)
    return Loop(name, plain(song.name), meter, bars, within, folders.is_shipped(path))


def _drum_notes(song: MidiSong) -> list[Message]:
    """A whole song gives its drum part. A file with nothing on the drum channel is taken to be all drums."""
    notes = [message for message in song.messages if message.is_note]
    return [note for note in notes if note.channel == DRUM_CHANNEL] or notes


def _without_doubles(notes: list[Message]) -> list[Message]:
    """The notes in order, with only the loudest of those that strike one drum on one tick."""
    softest_first = sorted(notes, key=lambda note: note.second)
    loudest = {(note.tick, note.first): note for note in softest_first}
    return sorted(loudest.values())


def _signature_at(song: MidiSong, tick: float) -> SignatureEvent:
    so_far = [signature for signature in song.signatures if signature.tick <= tick]
    return so_far[-1] if so_far else SignatureEvent(0, 4, 4)


def _meter(path: Path, signature: SignatureEvent) -> Meter:
    meter = Meter(signature.numerator, signature.denominator)
    if str(meter) in _AS_COMMON_TIME:
        return COMMON_TIME
    if str(meter) not in METERS:
        raise UserError(f"{path} is in {meter}.\nA loop can be in: {', '.join(METERS)}.")
    return meter


def _one_pass(strokes: list[Stroke], beats: int, end: float) -> tuple[list[Stroke], int]:
    """The strokes of a loop whose track lasts until the position `end`, and its number of bars.

    A last downbeat is a bar of its own if the track lasts that bar out and so makes an even number. An odd
    first bar that is silent for its first half is a pickup, and is played at the end of each pass.
    """
    slack = DOWNBEAT_SLACK_BEATS
    bars = max(1, math.ceil((strokes[-1].position - slack) / beats))
    has_pickup = beats / 2 - slack < strokes[0].position < beats - slack
    full_bars = bars - 1 if has_pickup else bars
    ends_on_downbeat = strokes[-1].position > bars * beats - slack
    lasts_another_bar = abs(end - (bars + 1) * beats) < slack
    if ends_on_downbeat and lasts_another_bar and bars > 1 and full_bars % 2:
        bars += 1
    if has_pickup and bars > 1 and bars % 2:
        return [stroke.at(stroke.position - beats) for stroke in strokes], bars - 1
    return strokes, bars


def _check_limits(path: Path, strokes: list[Stroke], bars: int) -> None:
    if bars > limits.MOST_LOOP_BARS:
        raise limits.past_limit(path, f"is a loop of over {limits.MOST_LOOP_BARS:,} bars")
    notes_by_beat = Counter(stroke.position // 1 for stroke in strokes)
    if max(notes_by_beat.values()) > limits.MOST_LOOP_NOTES_A_BEAT:
        raise limits.past_limit(path, f"has over {limits.MOST_LOOP_NOTES_A_BEAT} notes in one beat")


def _wrapped(strokes: list[Stroke], length: int) -> tuple[Stroke, ...]:
    """Fold the strokes into one pass of `length` beats, without a last downbeat that repeats the first."""
    opening_drums = {stroke.pitch for stroke in strokes if abs(stroke.position) < DOWNBEAT_SLACK_BEATS}
    within = {}
    for stroke in strokes:
        if stroke.position > length - DOWNBEAT_SLACK_BEATS and stroke.pitch in opening_drums:
            continue
        position = stroke.position % length
        within[round(position, 6), stroke.pitch] = stroke.at(position)
    return tuple(sorted(within.values(), key=lambda stroke: stroke.position))

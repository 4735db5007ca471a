"""MIDI files and messages, as what the musician did."""

import warnings
from collections.abc import Callable
from pathlib import Path

from tempotui.errors import Warn
from tempotui.files.midi.midi_song import MidiSong, read_song
from tempotui.files.midi.midi_track import BEND, CONTROL, NOTE, RELEASE
from tempotui.files.midi.mpe import ChannelMerger
from tempotui.music.notes import Bend, ControlChange, Note, Played, Release
from tempotui.music.written.tempo_map import TempoMap

MIDI_SUFFIXES = (".mid", ".midi", ".kar", ".rmi", ".smf", ".xmf")
USUAL_TEMPO = 500_000  # microseconds to the quarter note, until a file says otherwise
BEND_CENTRE = 8192
LONGEST_DELAY_TICKS = 2**28  # that a file can state


def played(time: float, status: int, first: int = 0, second: int = 0) -> Played | None:
    """What the bytes of a message say that the musician did, if anything."""
    kind = status & 0xF0
    channel = status & 0x0F
    if kind == NOTE and second:
        return Note(time, first, second, channel)
    if kind in (NOTE, RELEASE):
        return Release(time, first, channel)
    if kind == CONTROL:
        return ControlChange(time, first, second, channel)
    if kind == BEND:
        return Bend(time, (second << 7 | first) - BEND_CENTRE, channel)
    return None


def read_performance(path: Path, warn: Warn = warnings.warn) -> list[Played]:
    """What was played in a MIDI file. Its tempo map serves only to turn ticks into seconds."""
    song = read_song(path, warn)
    if song.division > 0 and any(tempo.microseconds == 0 for tempo in song.tempi):
        warn(f"{path} sets a tempo of zero, which is ignored.")
    time_of = _clock(song)
    merger = ChannelMerger()
    events = []
    for tick, status, first, second in song.messages:
        if event := played(round(time_of(tick), 6), status, first, second):
            events += merger.merge(event)
    return events


def ticks_a_quarter(song: MidiSong) -> float:
    """The ticks in a quarter note. A file that is timed in SMPTE frames goes by its first tempo."""
    if song.division > 0:
        return song.division
    tempo = next((tempo for _, tempo in song.tempi if tempo), USUAL_TEMPO)
    return _ticks_a_second(song.division) * tempo / 1e6


def _clock(song: MidiSong) -> Callable[[int], float]:
    """The function from the song's ticks to seconds."""
    if song.division < 0:
        rate = _ticks_a_second(song.division)
        return lambda tick: tick / rate
    tempi = {0: USUAL_TEMPO} | {tick: tempo for tick, tempo in song.tempi if tempo}
    ticks = (*tempi, max(tempi) + LONGEST_DELAY_TICKS)  # The last tempo needs an end too.
    times = [0.0]
    for (tick, tempo), until in zip(tempi.items(), ticks[1:], strict=True):
        times.append(times[-1] + (until - tick) * tempo / 1e6 / song.division)
    return TempoMap(ticks, tuple(times)).time_of


def _ticks_a_second(division: int) -> float:
    """Decode an SMPTE division, whose high byte is minus the frames a second. 29 stands for 29.97."""
    frames = -(division >> 8)
    ticks_a_frame = division & 0xFF
    return ticks_a_frame * (30_000 / 1001 if frames == 29 else frames)

"""Generated players, and ways to judge how the band followed them."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

import mido
import numpy as np
from numpy.typing import ArrayLike

from tempotui.files.resolve_setup import resolve
from tempotui.jam.core import JamEvent, run_through
from tempotui.music.band_events import Beat, Hit
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import Setup
from tempotui.music.drums import DRUM_CHANNEL, Drum
from tempotui.music.notes import Note
from tempotui.music.readings import PlacedOnset, Reading
from tempotui.music.take import Take
from tempotui.tracking.arrays import Floats

SHUFFLE = (0, 2 / 3, 1, 5 / 3, 2, 8 / 3, 3, 11 / 3)
EIGHTHS = (0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5)
QUARTERS = (0, 1, 2, 3)
STRUM_SECONDS = 0.003  # between the notes of a chord
TICKS_A_SECOND = 10_000  # in a saved MIDI file


class Strike(NamedTuple):
    """A note that has no time yet."""

    pitch: int | None
    velocity: int
    channel: int = 0


Voicing = Callable[[float], Sequence[Strike]]  # what is played at a position


def beat_times(bpms: ArrayLike, start: float = 1.0) -> Floats:
    """Return the time of each beat, given its tempo, and of the one after the last."""
    return start + np.concatenate(([0], np.cumsum(60 / np.asarray(bpms, float))))


def repeat(rhythm: Sequence[float], bars: int, beats: int = 4) -> list[float]:
    """Return the positions of a rhythm of one bar, played for so many `bars`."""
    return [bar * beats + position for bar in range(bars) for position in rhythm]


def perform(
    positions: Sequence[float], beats: Floats, voice: Voicing, timing: float = 0.008, seed: int = 0
) -> list[Note]:
    """Play the voice at each position along `beats`, with errors of about `timing` seconds."""
    random = np.random.default_rng(seed)
    times = np.interp(positions, np.arange(len(beats)), beats) + random.normal(0, timing, len(positions))
    notes = (
        Note(round(time + STRUM_SECONDS * index, 6), *strike)
        for position, time in zip(positions, times.tolist(), strict=True)
        for index, strike in enumerate(voice(position))
    )
    return sorted(notes, key=lambda note: note.time)


def taps(position: float) -> list[Strike]:
    return [Strike(None, 80)]


def melody(position: float) -> list[Strike]:
    intervals = (0, 3, 5, 7, 10, 7, 5)
    step = round(position * 12)
    return [Strike(60 + intervals[step % len(intervals)], 80)]


def comping(position: float, beats: int = 4) -> list[Strike]:
    """Play chords that change with each bar, over a bass note on its first beat."""
    bar, within_bar = divmod(position, beats)
    root = 48 + (0, 5, 2, 7)[int(bar) % 4]
    velocity = 80 if within_bar % 1 == 0 else 66
    chord = [Strike(root + interval, velocity) for interval in (12, 16, 19)]
    if within_bar == 0:
        return [Strike(root - 12, 100), *chord]
    return chord


def boogie(position: float) -> list[Strike]:
    """Play fifths and sixths over a twelve-bar blues in A, where only the changes show the bar line."""
    bar = int(position // 4) % 12
    root = 45 + (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7)[bar]
    interval = 7 if int(position) % 2 == 0 else 9
    velocity = 70 if position % 1 > 0.1 else 90
    return [Strike(root, velocity), Strike(root + interval, velocity)]


def drumming(position: float) -> list[Strike]:
    strikes = [Strike(Drum.CLOSED_HAT.value, 70, DRUM_CHANNEL)]
    if position % 1 == 0:
        drum = Drum.KICK if position % 2 == 0 else Drum.SNARE
        strikes.append(Strike(drum.value, 105, DRUM_CHANNEL))
    return strikes


def setup_for(genre: str = "generic", **choices: Any) -> Setup:
    """Look up the choices as the command does, and fail at any warning."""

    return resolve(Choices(genre, **choices), Choices(), unexpected)


def unexpected(warning: str) -> NoReturn:
    raise AssertionError(warning)


def jam(
    notes: Iterable[Note], genre: str = "generic", end: float | None = None, **choices: Any
) -> list[JamEvent]:
    """Play the notes to a band, and return all that happened."""
    return list(run_through(Take(tuple(notes), end=end), setup_for(genre, **choices)))


def save_midi(path: Path, notes: Iterable[Note]) -> Path:
    """Write the note-ons as a MIDI file at the default tempo, which is two beats a second."""
    track = mido.MidiTrack()
    last_tick = 0
    for note in notes:
        tick = round(note.time * TICKS_A_SECOND)
        message = mido.Message("note_on", note=note.pitch, velocity=note.velocity, channel=note.channel)
        track.append(message.copy(time=tick - last_tick))
        last_tick = tick
    mido.MidiFile(ticks_per_beat=TICKS_A_SECOND // 2, tracks=[track]).save(path)
    return path


def readings_of(events: Iterable[JamEvent]) -> list[Reading]:
    return [event.reading for event in events if isinstance(event, PlacedOnset)]


def beats_of(events: Iterable[JamEvent]) -> list[Beat]:
    return [event for event in events if isinstance(event, Beat)]


def hits_of(events: Iterable[JamEvent]) -> list[Hit]:
    return [event for event in events if isinstance(event, Hit)]


def gaps(events: Iterable[Beat | Hit]) -> Floats:
    return np.array([later.time - earlier.time for earlier, later in itertools.pairwise(events)])


def together(events: Iterable[JamEvent], true_beats: Floats, window: float = 0.07) -> bool:
    """Say whether the band played these beats, each within `window` seconds, and no others in between."""
    earliest = true_beats[0] - window
    latest = true_beats[-1] + window
    times = [beat.time for beat in beats_of(events) if earliest < beat.time < latest]
    return len(times) == len(true_beats) and np.abs(np.subtract(times, true_beats)).max() < window


def beat_at(events: Iterable[JamEvent], time: float) -> Beat:
    return min(beats_of(events), key=lambda beat: abs(beat.time - time))

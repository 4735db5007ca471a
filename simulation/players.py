"""Generated players, and ways to judge how the band followed them."""

import itertools
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, NoReturn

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

Strikes = Sequence[tuple[int | None, int, int]]  # the pitch, velocity and channel of each note
Voicing = Callable[[float], Strikes]  # what is played at a position


def beat_times(bpms: ArrayLike, start: float = 1.0) -> Floats:
    """The time of each beat, given its tempo, and of the one after the last."""
    return start + np.concatenate(([0], np.cumsum(60 / np.asarray(bpms, float))))


def repeat(rhythm: Sequence[float], bars: int, beats: int = 4) -> list[float]:
    return [bar * beats + position for bar in range(bars) for position in rhythm]


def perform(
    positions: Sequence[float], beats: Floats, voice: Voicing, timing: float = 0.008, seed: int = 0
) -> list[Note]:
    """Notes at score positions along `beats`. A voice gives each one's (pitch, velocity, channel)s."""
    random = np.random.default_rng(seed)
    times = np.interp(positions, np.arange(len(beats)), beats) + random.normal(0, timing, len(positions))
    notes = (
        Note(round(time + 0.003 * n, 6), *sound)
        for position, time in zip(positions, times.tolist(), strict=True)
        for n, sound in enumerate(voice(position))
    )
    return sorted(notes, key=lambda note: note.time)


def taps(position: float) -> Strikes:
    return [(None, 80, 0)]


def melody(position: float) -> Strikes:
    return [(60 + (0, 3, 5, 7, 10, 7, 5)[round(position * 12) % 7], 80, 0)]


def comping(position: float, beats: int = 4) -> Strikes:
    """Chords that change with each bar, over a bass note on its first beat."""
    bar, within = divmod(position, beats)
    root = 48 + (0, 5, 2, 7)[int(bar) % 4]
    chord = [(root + up, 66 if within % 1 else 80, 0) for up in (12, 16, 19)]
    return chord if within else [(root - 12, 100, 0), *chord]


def boogie(position: float) -> Strikes:
    """Fifths and sixths over a twelve-bar blues in A, where only the changes show the bar line."""
    root = 45 + (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7)[int(position // 4) % 12]
    return [
        (pitch, 70 if position % 1 > 0.1 else 90, 0) for pitch in (root, root + 7 + int(position) % 2 * 2)
    ]


def drumming(position: float) -> Strikes:
    drum = {0.0: Drum.KICK, 1.0: Drum.SNARE, 2.0: Drum.KICK, 3.0: Drum.SNARE}.get(position % 4)
    return [(Drum.CLOSED_HAT.value, 70, DRUM_CHANNEL)] + ([(drum.value, 105, DRUM_CHANNEL)] if drum else [])


def setup_for(genre: str = "generic", **choices: Any) -> Setup:
    def unexpected(warning: str) -> NoReturn:
        raise AssertionError(warning)

    return resolve(Choices(genre, **choices), Choices(), unexpected)


def jam(
    notes: Iterable[Note], genre: str = "generic", end: float | None = None, **choices: Any
) -> list[JamEvent]:
    return list(run_through(Take(tuple(notes), end=end), setup_for(genre, **choices)))


def save_midi(path: Path, notes: Iterable[Note]) -> Path:
    """At the default tempo, with a tick of a tenth of a millisecond."""
    track = mido.MidiTrack()
    last = 0
    for note in notes:
        tick = round(note.time * 10_000)
        track.append(
            mido.Message(
                "note_on", note=note.pitch, velocity=note.velocity, channel=note.channel, time=tick - last
            )
        )
        last = tick
    mido.MidiFile(ticks_per_beat=5000, tracks=[track]).save(path)
    return path


def readings_of(events: Iterable[JamEvent]) -> list[Reading]:
    return [event.reading for event in events if isinstance(event, PlacedOnset)]


def beats_of(events: Iterable[JamEvent]) -> list[Beat]:
    return [event for event in events if isinstance(event, Beat)]


def hits_of(events: Iterable[JamEvent]) -> list[Hit]:
    return [event for event in events if isinstance(event, Hit)]


def gaps(events: Iterable[Beat | Hit]) -> Floats:
    return np.array([b.time - a.time for a, b in itertools.pairwise(events)])


def together(events: Iterable[JamEvent], true_beats: Floats, window: float = 0.07) -> bool:
    """Whether the band played these beats, and no others in between."""
    times = [b.time for b in beats_of(events) if true_beats[0] - window < b.time < true_beats[-1] + window]
    return len(times) == len(true_beats) and np.abs(np.subtract(times, true_beats)).max() < window


def beat_at(events: Iterable[JamEvent], time: float) -> Beat:
    return min(beats_of(events), key=lambda beat: abs(beat.time - time))

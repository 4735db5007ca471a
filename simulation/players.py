"""Generated players, and ways to judge how the band followed them."""

import itertools

import mido
import numpy as np

from tempotui.files.resolve_setup import resolve
from tempotui.jam.core import run_through
from tempotui.music.band_events import Beat, Hit
from tempotui.music.choices.setup import Choices
from tempotui.music.drums import DRUM_CHANNEL, Drum
from tempotui.music.notes import Note
from tempotui.music.readings import Heard
from tempotui.music.take import Take

SHUFFLE = (0, 2 / 3, 1, 5 / 3, 2, 8 / 3, 3, 11 / 3)
EIGHTHS = (0, 0.5, 1, 1.5, 2, 2.5, 3, 3.5)
QUARTERS = (0, 1, 2, 3)


def beat_times(bpms, start=1.0):
    """The time of each beat, given its tempo, and of the one after the last."""
    return start + np.concatenate(([0], np.cumsum(60 / np.asarray(bpms, float))))


def repeat(rhythm, bars, beats=4):
    return [bar * beats + position for bar in range(bars) for position in rhythm]


def perform(positions, beats, voice, timing=0.008, seed=0):
    """Notes at score positions along `beats`. A voice gives each one's (pitch, velocity, channel)s."""
    random = np.random.default_rng(seed)
    times = np.interp(positions, np.arange(len(beats)), beats) + random.normal(0, timing, len(positions))
    notes = (
        Note(round(time + 0.003 * n, 6), *sound)
        for position, time in zip(positions, times.tolist(), strict=True)
        for n, sound in enumerate(voice(position))
    )
    return sorted(notes, key=lambda note: note.time)


def taps(position):
    return [(None, 80, 0)]


def melody(position):
    return [(60 + (0, 3, 5, 7, 10, 7, 5)[round(position * 12) % 7], 80, 0)]


def comping(position, beats=4):
    """Chords that change with each bar, over a bass note on its first beat."""
    bar, within = divmod(position, beats)
    root = 48 + (0, 5, 2, 7)[int(bar) % 4]
    chord = [(root + up, 66 if within % 1 else 80, 0) for up in (12, 16, 19)]
    return chord if within else [(root - 12, 100, 0), *chord]


def boogie(position):
    """Fifths and sixths over a twelve-bar blues in A, where only the changes show the bar line."""
    root = 45 + (0, 0, 0, 0, 5, 5, 0, 0, 7, 5, 0, 7)[int(position // 4) % 12]
    return [
        (pitch, 70 if position % 1 > 0.1 else 90, 0) for pitch in (root, root + 7 + int(position) % 2 * 2)
    ]


def drumming(position):
    drum = {0: Drum.KICK, 1: Drum.SNARE, 2: Drum.KICK, 3: Drum.SNARE}.get(position % 4)
    return [(Drum.CLOSED_HAT.value, 70, DRUM_CHANNEL)] + ([(drum.value, 105, DRUM_CHANNEL)] if drum else [])


def setup_for(genre="generic", **choices):
    def unexpected(warning):
        raise AssertionError(warning)

    return resolve(Choices(genre, **choices), Choices(), unexpected)


def jam(notes, genre="generic", end=None, **choices):
    return list(run_through(Take(tuple(notes), end=end), setup_for(genre, **choices)))


def save_midi(path, notes):
    """At the default tempo, with a tick of a tenth of a millisecond."""
    track, last = mido.MidiTrack(), 0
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


def readings_of(events):
    return [event.reading for event in events if isinstance(event, Heard)]


def beats_of(events):
    return [event for event in events if isinstance(event, Beat)]


def hits_of(events):
    return [event for event in events if isinstance(event, Hit)]


def gaps(events):
    return np.array([b.time - a.time for a, b in itertools.pairwise(events)])


def together(events, true_beats, window=0.07):
    """Whether the band played these beats, and no others in between."""
    times = [b.time for b in beats_of(events) if true_beats[0] - window < b.time < true_beats[-1] + window]
    return len(times) == len(true_beats) and np.abs(np.subtract(times, true_beats)).max() < window


def beat_at(events, time):
    return min(beats_of(events), key=lambda beat: abs(beat.time - time))

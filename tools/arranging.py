"""Puts a band round a performance, out of other performances bent to its beats."""

from collections.abc import Sequence
from functools import cache
from itertools import pairwise

import numpy as np

from tempotui.files.corpus.corpus_index import Performance
from tempotui.files.corpus.labels import read_labels
from tempotui.files.midi.midi_performance import read_performance
from tempotui.music.drums import DRUM_CHANNEL, Drum, nearest_drum
from tempotui.music.notes import Note, Release
from tempotui.tracking.arrays import Floats
from tools.studio import Stem

LOWEST_BASS_PITCH = 28
# General MIDI programs, from 0.
KITS = (0, 0, 8, 16, 24, 32, 32, 40)
BASSES = (32, 33, 33, 34, 35, 38)
PADS = (16, 18, 48, 52, 89)
SINGERS = (22, 29, 30, 40, 53, 54, 65, 66)
INSTRUMENTS = {
    "drums": KITS,
    "guitar-comp": (24, 25, 25, 26, 27, 29),
    "guitar-solo": (24, 25, 25, 26, 27, 29),
    "blues-solo": (22, 22, 27, 29, 56, 65, 66),
    "jazz-solo": (26, 56, 57, 65, 66, 71),
    "jazz-duo": (0,),
    "pop-piano": (0, 0, 1, 4, 5),
    "classical": (0,),
}


@cache
def notes_of(performance: Performance) -> Floats:
    """Return a row for each note: its start and end in seconds, its pitch and its velocity."""
    rows: list[list[float]] = []
    sounding: dict[int, list[float]] = {}
    for event in read_performance(performance.path):
        if isinstance(event, Note) and event.pitch:
            pitch = nearest_drum(event.pitch) if event.is_drum and event.pitch < 35 else event.pitch
            sounding[event.pitch] = [event.time, event.time + 0.1, pitch, event.velocity]
            rows.append(sounding[event.pitch])
        elif isinstance(event, Release) and event.pitch in sounding:
            sounding.pop(event.pitch)[1] = event.time
    return np.array(rows)


@cache
def _beats(performance: Performance) -> tuple[Floats, Floats]:
    """Return the labelled beats: their times, and their positions since a bar line."""
    labels = read_labels(performance.path)
    return np.array(labels.time), np.array(labels.positions(performance.meter), float)


def in_beats(performance: Performance) -> Floats:
    """Return its notes, with their starts and ends in beats since a bar line."""
    notes = notes_of(performance)
    return np.hstack((np.interp(notes[:, :2], *_beats(performance)), notes[:, 2:]))


def alone(performance: Performance, random: np.random.Generator, channel: int = 0) -> list[Stem]:
    """Put a performance on fitting instruments. Any dynamics or tune that it lacks are drawn by lot."""
    notes = notes_of(performance).copy()
    kind = performance.collection
    program = int(random.choice(INSTRUMENTS[kind]))
    if np.ptp(notes[:, 3]) == 0:
        notes[:, 3] = random.normal(88, 11, len(notes))
    if kind == "jazz-duo":
        low = notes[:, 2] < 55
        notes[:, 2] += random.choice([-7, -5, -3, 0, 2, 4, 5], len(notes))
        return [Stem(notes[~low], program, channel), Stem(notes[low], BASSES[0], channel + 1)]
    vibrato = int(random.integers(80)) if kind.endswith("solo") else 0
    return [Stem(notes, program, DRUM_CHANNEL if kind == "drums" else channel, vibrato=vibrato)]


def with_band(leader: Performance, others: Sequence[Performance], random: np.random.Generator) -> list[Stem]:
    """Give the leader drums, bass and chords, and sometimes a tune and held chords too."""

    def sideman(collection: str) -> Floats:
        chosen = _best_match(leader, [p for p in others if p.collection == collection], random)
        return _bent(alone(chosen, random)[0].notes, chosen, leader)

    def part(notes: Floats, programs: Sequence[int], channel: int, volume: int, vibrato: int = 0) -> Stem:
        volume = int(np.clip(random.normal(volume, 13), 40, 127))
        return Stem(notes, int(random.choice(programs)), channel, volume, vibrato)

    parts = alone(leader, random)
    drums = sideman("drums")
    drums[:, 3] *= 115 / np.percentile(drums[:, 3], 95)
    chords = parts[0].notes
    if leader.collection.endswith("solo"):
        chords = sideman("guitar-comp")
        parts.append(part(chords, (0, 4, 16, 25, 26, 27), 2, 80))
    elif leader.collection != "jazz-duo" and random.random() < 0.7:
        parts.append(part(sideman("guitar-solo"), SINGERS, 2, 95, vibrato=70))
    if leader.collection != "jazz-duo":
        parts.append(part(_bass_line(leader, chords, drums, random), BASSES, 3, 95))
    if random.random() < 0.35:
        bars = _times(leader, np.arange(0, _beats(leader)[1][-1], leader.meter.beats))
        held = [(a, b, 60 + (_root(chords, a) + up) % 12, 70) for a, b in pairwise(bars) for up in (0, 7)]
        parts.append(part(np.array(held), PADS, 4, 75))
    if random.random() < 0.2:  # an introduction without the drummer
        drums = drums[drums[:, 0] > _times(leader, np.array([4 * leader.meter.beats - 0.1]))]
    return [*parts, part(drums, KITS, DRUM_CHANNEL, 105)]


def _times(performance: Performance, positions: Floats) -> Floats:
    time, position = _beats(performance)
    return np.interp(positions, position, time)


@cache
def swing_of(performance: Performance) -> float:
    """Return the share of the off-beats that come late."""
    phase = np.interp(notes_of(performance)[:, 0], *_beats(performance)) % 1
    late = np.sum(abs(phase - 0.655) < 0.065)
    even = np.sum(abs(phase - 0.5) < 0.065)
    return float(late / (late + even + 1))


def _best_match(leader: Performance, some: Sequence[Performance], random: np.random.Generator) -> Performance:
    def misfit(other: Performance) -> float:
        tempo = abs(np.log((other.bpm or 120) / (leader.bpm or 120)))
        swing = abs(swing_of(other) - swing_of(leader))
        genre = 0.0 if other.genre == leader.genre else 0.4
        return float(3 * tempo + 3 * swing + genre + 0.6 * random.random())

    return min((other for other in some if other.meter == leader.meter), key=misfit)


def _bent(notes: Floats, source: Performance, leader: Performance) -> Floats:
    """Lay the source's whole bars, over and over, on the leader's beats."""
    time, position = _beats(source)
    length = position[-1] // source.meter.beats * source.meter.beats
    first, last = _beats(leader)[1][[0, -1]]
    notes = np.c_[np.interp(notes[:, :2], time, position), notes[:, 2:]][notes[:, 0] > time[0] - 0.05]
    notes = notes[notes[:, 0] < length - 0.1]
    notes = np.vstack([notes + np.array([at, at, 0, 0]) for at in np.arange(0, last, length)])
    notes = notes[(notes[:, 0] >= first) & (notes[:, 0] < last)]
    return np.hstack([_times(leader, notes[:, :2]), notes[:, 2:]])


def _root(chords: Floats, time: float) -> int:
    """Return the lowest of the notes that start at about this time."""
    nearest = np.argsort(abs(chords[:, 0] - time - 0.2))[:6]
    return int(chords[nearest, 2].min())


def _bass_line(leader: Performance, chords: Floats, drums: Floats, random: np.random.Generator) -> Floats:
    """Walk under swing. Otherwise go with the kick drum, or play a figure that repeats every four beats."""
    first, last = _beats(leader)[1][[0, -1]]
    figures = [(0, 1, 2, 3), (0, 2), (0, 1.5, 2, 3.5), (0, 1.5, 3), tuple(np.arange(0, 4, 0.5))]
    swung = swing_of(leader) > 0.45
    positions = np.add.outer(np.arange(0, last, 4), figures[random.integers(1 if swung else 5)]).ravel()
    starts = _times(leader, positions[(positions >= first) & (positions < last)])
    kicks = drums[(drums[:, 2] == Drum.KICK) & (drums[:, 3] > 40), 0]
    if not swung and len(kicks) > last / 3 and random.random() < 0.5:
        starts = kicks
    starts = np.sort(starts + random.normal(0, 0.009, len(starts)))
    ends = starts + np.diff(starts, append=starts[-1] + 0.5).clip(max=1.5) * random.uniform(0.6, 1)
    steps = random.choice([0, 0, 7, 2, 5, 10] if swung else [0, 0, 0, 0, 7], len(starts))
    roots = np.array([_root(chords, start) for start in starts])
    pitches = LOWEST_BASS_PITCH + (roots + steps - LOWEST_BASS_PITCH) % 12
    return np.column_stack([starts, ends, pitches, random.normal(95, 8, len(starts))])

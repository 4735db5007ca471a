"""Performances whose true reading is known, so that the review is tested apart from the tracker."""

import math
from dataclasses import replace

import numpy as np

from simulation.players import beat_times, melody, setup_for
from tempotui.files.takes.take_writer import TakeWriter
from tempotui.music.band_events import Beat, Hit
from tempotui.music.notes import Note, Release
from tempotui.music.readings import Hindsight, PlacedOnset, Reading, SmoothBeat
from tempotui.music.take import Take
from tempotui.music.written.tempo_map import TempoMap
from tempotui.review.corrections import Corrections
from tempotui.review.take_review import review_take
from tempotui.tracking.onsets import gather

START = 3.0


def pulse(bpms):
    times = beat_times(bpms, START).tolist()
    return TempoMap(tuple(range(len(times))), tuple(times))


def late_at(seconds, places, every=4):
    """A habit of being so many seconds late at these places, which come round `every` so many beats."""
    return lambda position: seconds if position % every in places else 0.0


def planted(
    positions, bpms=(100,), habit=lambda _: 0.0, timing=0.0, seed=0, voice=melody, lengths=None, **reading
):
    """A take and its Hindsight. `habit` gives a position's lateness, and `lengths` each one's beats."""
    true = pulse(bpms)
    random = np.random.default_rng(seed)
    played = []
    for index, position in enumerate(positions):
        time = true.time_of(position) + habit(position) + random.normal(0, timing)
        for pitch, velocity, channel in voice(position):
            played.append(Note(time, pitch, velocity, channel))
            if lengths:
                played.append(Release(true.time_of(position + lengths[index]), pitch, channel))
    take = Take(tuple(sorted(played, key=lambda event: event.time)))
    return take, read_as(take, positions, true, **reading)


def read_as(take, positions, true, unsure=(), strays=()):
    """A Hindsight that has the onsets at these positions. `unsure` are beats, and `strays` count onsets."""
    placed = []
    before = positions[0]
    for index, (onset, at) in enumerate(zip(gather(take.played), positions, strict=True)):
        reading = Reading(at, at - before, onset.time - true.time_of(at), stray=index in strays)
        placed.append(PlacedOnset(onset, reading))
        before = at
    beats = [
        SmoothBeat(true.time_of(beat), beat, confidence=0.0 if beat in unsure else 1.0)
        for beat in range(math.floor(positions[0]), math.floor(positions[-1]) + 2)
    ]
    return Hindsight(tuple(placed), tuple(beats), "generic")


def with_short_bar():
    """A take with a note on every beat, and its Hindsight, in which the second bar has only two beats."""
    positions = [0, 1, 2, 3, 4, 5, *range(8, 16)]
    take, hindsight = planted(range(len(positions)))
    placed = [
        replace(each, reading=replace(each.reading, position=at))
        for each, at in zip(hindsight.placed, positions, strict=True)
    ]
    beats = [replace(beat, position=at) for beat, at in zip(hindsight.beats, [*positions, 16], strict=True)]
    return take, replace(hindsight, placed=tuple(placed), beats=tuple(beats))


def band_along(true, beats, late=0.0, unlocked=()):
    events = []
    for n in beats:
        time = true.time_of(n) + late
        events += [
            Beat(time, n // 4 + 1, n % 4 + 1, true.bpm(n, n + 1), n not in unlocked),
            Hit(time, 42, 80),
        ]
    return tuple(events)


def reviewed(take, hindsight, corrections=None, drill=None, **choices):
    setup = setup_for(**choices).with_band(drill=drill)
    return review_take(take, setup, corrections or Corrections(), lambda *_: hindsight)


def save_take(events, recorded, player="live", **choices):
    writer = TakeWriter(setup_for(**choices).choices, player, recorded)
    for event in events:
        writer.add(event)
    writer.close(max(event.time for event in events) + 1)
    return writer.path

"""Performances whose true reading is known, so that the review is tested apart from the tracker."""

import math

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
    heard = tuple(
        PlacedOnset(onset, Reading(at, at - before, onset.time - true.time_of(at), index in strays))
        for index, (onset, at, before) in enumerate(
            zip(gather(take.played), positions, [positions[0], *positions[:-1]], strict=True)
        )
    )
    whole = range(math.floor(positions[0]), math.floor(positions[-1]) + 2)
    return Hindsight(
        heard, tuple(SmoothBeat(true.time_of(b), b, float(b not in unsure)) for b in whole), "generic"
    )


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

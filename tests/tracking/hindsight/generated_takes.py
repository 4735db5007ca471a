"""Takes whose beats are known, and ways to compare a reading with them."""

import numpy as np

from simulation.players import beat_times, melody, perform, setup_for
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.band_events import Beat
from tempotui.music.take import Take

START = 3.0
BEATS = beat_times([100] * 100, START)
COUNTED = {"tempo": 100, "start": START}


def licks(seed, beats=64):
    """The positions of a solo in triplets, whose licks begin anywhere and have long rests between them."""
    random = np.random.default_rng(seed)
    triplets = [1]
    while triplets[-1] < 3 * beats:
        steps = random.choice([1, 1, 2, 3, 5], random.integers(4, 9))
        if len(triplets) > 1:
            steps[0] += random.integers(8, 20)
        triplets += (triplets[-1] + steps.cumsum()).tolist()
    return [triplet / 3 for triplet in triplets if triplet < 3 * beats]


def solo(seed, beats=BEATS, timing=0.03):
    return perform(licks(seed), beats, melody, timing, seed)


def band_on(times, positions=None, locked=True):
    """The record of a band in 4/4 that played at these times. By default it counted them from 0."""
    positions = range(len(times)) if positions is None else positions
    bpms = 60 / np.diff(times, append=2 * times[-1] - times[-2])
    return tuple(
        Beat(float(time), position // 4 + 1, position % 4 + 1, float(bpm), locked)
        for time, position, bpm in zip(times, positions, bpms, strict=True)
    )


def read(played, genre, band=(), **choices):
    """Read a take with the choices that it was played with."""
    setup = setup_for(genre, **choices)
    return read_take_back(Take(tuple(played), band, setup.choices), setup, None)


def share_on(true_beats, reading):
    """The share of the reading's beats that are within 70 ms of a true one."""
    times = np.array([beat.time for beat in reading.beats])
    return np.mean(np.abs(times[:, None] - true_beats).min(axis=1) < 0.07)


def share_written(positions, reading):
    """The share of the onsets that are written at these positions."""
    return np.mean(np.isclose([placed.reading.position for placed in reading.placed], positions))


def latenesses(reading):
    return np.array([placed.reading.lateness for placed in reading.placed])


def usual_confidence(reading):
    return np.median([beat.confidence for beat in reading.beats])

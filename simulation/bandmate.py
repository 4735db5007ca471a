"""A simulated player who listens to the band, after the linear model of sensorimotor synchronisation."""

import random
from dataclasses import dataclass
from typing import Any

import numpy as np

from simulation.players import beats_of, comping, setup_for
from tempotui.jam.core import JamCore
from tempotui.music.band_events import Beat
from tempotui.music.notes import Note
from tempotui.tracking.arrays import Floats

START = 3.0  # the time of the first beat
CHANGE_BEATS = 32  # over which the player leads to a new tempo
INSIST_BEATS = 8  # for which they then keep to it
MEASURED_BEATS = 64  # over which the tempo before and after a change is measured
WINDOW_BEATS = 16  # over which the passing tempo is measured
# A period outside these has run away.
SHORTEST_PERIOD_SECONDS = 0.2
LONGEST_PERIOD_SECONDS = 2


@dataclass(frozen=True)
class Bandmate:
    phase: float  # the share of each error that the next beat makes up
    period: float  # the share of it that goes into the player's own tempo
    bias: float  # seconds after the band at which a note feels right; negative is early
    noise: float  # seconds: the standard deviation of each attack


def play_along(
    player: Bandmate,
    seconds: float,
    bpm: float = 100,
    change: float = 1.0,
    change_at: int = 128,
    seed: int = 0,
    **choices: Any,
) -> Floats:
    """Have the player comp a shuffle with the band, and return the times of the band's beats.

    From the beat `change_at` the player leads for eight bars, to `change` times the tempo, and keeps to
    it for two more. Meanwhile they correct their phase but not their period, which they mean to change.
    """
    jam = JamCore(setup_for("blues", tempo=bpm, start=START, audible=True, **choices))
    chance = random.Random(seed)
    band_beats = list[Beat]()
    beat = 0
    due = START + player.bias
    period = 60 / bpm

    def strike(time: float, position: float) -> float:
        """Play a chord at about this time, and return when it came."""
        time += chance.gauss(0, player.noise)
        for sound in comping(position):
            band_beats.extend(beats_of(jam.handle(Note(time, *sound))))
        return time

    while due < START + seconds and SHORTEST_PERIOD_SECONDS < period < LONGEST_PERIOD_SECONDS:
        struck = strike(due, beat)
        band_beats.extend(beats_of(jam.advance(due + period / 2)))
        error = min((struck - band.time for band in band_beats[-2:]), key=abs) - player.bias
        is_leading = change != 1 and 0 <= beat - change_at < CHANGE_BEATS + INSIST_BEATS
        beats_left = change_at + CHANGE_BEATS - beat
        if not is_leading:
            period -= player.period * error
        elif beats_left > 0:
            # Their own period wavers by a few per cent, so they reckon from the last sixteen bars.
            elapsed = band_beats[change_at - 1].time - band_beats[change_at - 1 - MEASURED_BEATS].time
            meant = elapsed / MEASURED_BEATS / change
            period *= (meant / period) ** (1 / beats_left)
        length = period - player.phase * error
        strike(due + 2 / 3 * length, beat + 2 / 3)
        beat += 1
        due += length
    return np.array([band.time for band in band_beats])


def furthest_tempo(beats: Floats, bpm: float = 100) -> float:
    """Return the furthest from `bpm` that any four bars were, as a share of it."""
    spans = beats[WINDOW_BEATS:] - beats[:-WINDOW_BEATS]
    off = WINDOW_BEATS * 60 / spans / bpm - 1
    return float(off[np.abs(off).argmax()])


def change_missed(beats: Floats, change: float, change_at: int = 128) -> float:
    """Return the share by which the tempo after a change misses what was meant."""
    ended = change_at + CHANGE_BEATS
    if len(beats) <= ended + MEASURED_BEATS:  # The tempo ran away.
        return np.inf
    before = beats[change_at] - beats[change_at - MEASURED_BEATS]
    after = beats[ended + MEASURED_BEATS] - beats[ended]
    return float(before / after / change - 1)

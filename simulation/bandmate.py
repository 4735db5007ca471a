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

START = 3.0
CHANGE_BEATS = 32
INSIST_BEATS = 8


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
    """The times of the band's beats, as the player comps a shuffle with it.

    From the beat `change_at` the player leads for eight bars, to `change` times the tempo, and keeps to
    it for two more. Meanwhile they correct their phase but not their period, which they mean to change.
    """
    jam = JamCore(setup_for("blues", tempo=bpm, start=START, audible=True, **choices))
    chance = random.Random(seed)
    heard = list[Beat]()
    beat = 0
    due = START + player.bias
    period = 60 / bpm

    def strike(time: float, position: float) -> float:
        time += chance.gauss(0, player.noise)
        for sound in comping(position):
            heard.extend(beats_of(jam.handle(Note(time, *sound))))
        return time

    while due < START + seconds and 0.2 < period < 2:
        struck = strike(due, beat)
        heard.extend(beats_of(jam.advance(due + period / 2)))
        error = min((struck - band.time for band in heard[-2:]), key=abs) - player.bias
        if change == 1 or not 0 <= beat - change_at < CHANGE_BEATS + INSIST_BEATS:
            period -= player.period * error
        elif (left := change_at + CHANGE_BEATS - beat) > 0:
            # Their own period wavers by a few per cent, so they reckon from the last sixteen bars.
            meant = (heard[change_at - 1].time - heard[change_at - 65].time) / 64 / change
            period *= (meant / period) ** (1 / left)
        length = period - player.phase * error
        strike(due + 2 / 3 * length, beat + 2 / 3)
        beat = beat + 1
        due = due + length
    return np.array([band.time for band in heard])


def furthest_tempo(beats: Floats, bpm: float = 100) -> float:
    """The furthest from `bpm` that any four bars were, as a share of it."""
    off = 16 * 60 / (beats[16:] - beats[:-16]) / bpm - 1
    return float(off[np.abs(off).argmax()])


def change_missed(beats: Floats, change: float, change_at: int = 128) -> float:
    """How far the sixteen bars after a change are from what was meant, against the sixteen before it."""
    ended = change_at + CHANGE_BEATS
    if len(beats) <= ended + 64:  # the tempo ran away
        return np.inf
    before = beats[change_at] - beats[change_at - 64]
    after = beats[ended + 64] - beats[ended]
    return float(before / after / change - 1)

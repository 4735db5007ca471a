"""The readings that a particle filter starts from: those of a first note, or that of a count-in."""

from typing import NamedTuple

import numpy as np

from tempotui.music.notes import Onset
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM, Timeline
from tempotui.tracking.arrays import Flags, Floats, Ints
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.live.prior import Prior, TempoPrior

# These are standard deviations. The two of a tempo are shares of it.
TIME_SPREAD_SECONDS = 0.025  # One note or a count-in fixes the beat only as well as people keep time.
COUNTED_TEMPO_SPREAD = 0.02  # A player seldom comes in at exactly the counted tempo.
GUESSED_TEMPO_SPREAD = 0.04  # This is enough to reach the neighbours among the `OPENING_PERIODS`.

OPENING_PERIODS = np.geomspace(60 / FASTEST_BPM, 60 / SLOWEST_BPM, 40)  # seconds
ON_ONE_CHANCE = 0.5  # that a first note is on beat one, on top of the prior, since most pieces start there
LEAST_CHANCE_OVER_ONE = 0.003  # A place that is less likely than this, against beat one, is not tried.
# The chance that a player opens by simply keeping the beat. Recordings hold little of that, but it is what
# people try first, and it is what tapping is.
KEEPS_BEAT_CHANCE_WITH_NOTES = 0.02
KEEPS_BEAT_CHANCE_WITH_TAPS = 0.98


class FirstReadings(NamedTuple):
    """The readings to start from, best first. Each array is by reading."""

    weight: Floats
    step: Ints
    period: Floats
    keeps_beat: Flags  # whether it takes the player for one who plays only on the beats
    tempo_spread: float  # the standard deviation of each period, as a share of it


def from_count_in(given: Timeline) -> FirstReadings:
    """The one reading that a count-in leaves. It stands on the last click, so that a pickup fits."""
    return FirstReadings(
        weight=np.ones(1),
        step=np.array([round(given.position - 1) * PER_BEAT]),
        period=np.array([given.period]),
        keeps_beat=np.zeros(1, bool),
        tempo_spread=COUNTED_TEMPO_SPREAD,
    )


def from_first_note(onset: Onset, prior: Prior, tempo: TempoPrior, bpm: float | None) -> FirstReadings:
    """Every likely place in the bar for a first note: at every tempo, or at the `bpm` that was asked for."""
    chance = _chance_of_each_place(onset, prior)
    places = np.flatnonzero(chance > LEAST_CHANCE_OVER_ONE * chance[0])
    periods = np.array([60 / bpm]) if bpm else OPENING_PERIODS
    place = places.repeat(len(periods))
    period = np.tile(periods, len(places))

    weight = chance[place] * tempo.likelihood(period)
    keeps_beat = place == prior.bar
    step = np.where(place >= prior.bar / 2, place - prior.bar, place)  # Late in the bar, it is a pickup.
    best = np.argsort(-weight, kind="stable")
    return FirstReadings(
        weight[best] / weight.sum(), step[best], period[best], keeps_beat[best], GUESSED_TEMPO_SPREAD
    )


def _chance_of_each_place(onset: Onset, prior: Prior) -> Floats:
    """By step of the bar, with one more place after those: beat one, by a player who keeps the beat."""
    chance = (1 - ON_ONE_CHANCE) * prior.position
    chance[0] += ON_ONE_CHANCE
    first = onset.notes[0]
    is_tap = first.pitch is None and not first.bands
    keeps_beat = KEEPS_BEAT_CHANCE_WITH_TAPS if is_tap else KEEPS_BEAT_CHANCE_WITH_NOTES
    return np.append((1 - keeps_beat) * chance, keeps_beat)

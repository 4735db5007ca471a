"""The score prior: a genre's tables of positions and intervals, laid out for one meter and texture.

The chance of going from one step to the next is proportional to how often notes fall on the new one,
times how common that interval is.
"""

import functools
import math
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import INTERVALS, RUBATO, SLOTS, Genre, TextureModel
from tempotui.music.meter import Meter
from tempotui.tracking.arrays import Floats, Ints, library_of, single
from tempotui.tracking.grid import (
    INTERVAL_COLUMN,
    ORIGIN,
    PER_BEAT,
    REACH,
    TAPER,
    TICKS,
    as_played,
    step_before,
)
from tempotui.tracking.live.onset_network import INTERVAL, OUTPUTS_OF_ROLE, ROLES

# Each hypothesis tries this many steps, half of them before the onset, and then no step at all. Six span
# about half a beat, which is further than a note strays from its place.
TRIES = 6
COUNTED_RANGE = 0.2  # how far a player is expected to leave a counted tempo, in log period
HABIT_DOUBT = 20.0  # the genre counts as this many onsets, so a few bars of the player's own outweigh it
HABIT_SPREAD = 0.5  # the share of a habit that goes to every beat, since many rhythms repeat by the beat
GENRE_FEATURES = 5  # the numbers of a `setting` that come from the genre and meter
BARRED = 1e-12  # the weight left to a place that is not to be used, so that its log is finite

# Which beat of a 4/4 bar each beat of a bar behaves like.
_ROLES = {2: (0, 3), 3: (0, 1, 3), 4: (0, 1, 2, 3), 5: (0, 1, 3, 2, 3)}
# Compound time: the share of each beat's notes in each slot, and the weight of each of the INTERVALS.
_COMPOUND_SLOTS = np.array([40, 0.1, 3, 0.1, 22, 0.1, 3, 0.1, 28, 0.1, 3, 0.1])
_COMPOUND_INTERVALS = np.array([0.1, 8, 0.1, 10, 1, 4, 0.1, 2, 0.5, 0.3, 0.05, 0.3, 0.1, 0.05])


class Prior(NamedTuple):
    """A genre's tables for one texture and meter. Arrays are by step of the bar, unless noted."""

    bar: int  # steps
    position: Floats  # how often notes fall there
    reach: Floats  # [from, to]: the interval weights of all ways to get there, however many bars lie between
    habit: Floats  # [step played, step]: what a note adds to the player's habits; the last row is a stray's
    role: Ints  # the step of a 4/4 bar that it behaves like; the last is a stray's
    noise: Floats  # the fields of a Noise
    stray: float
    # The rest is worked out from those, to be looked up at each onset.
    usual: Floats  # `position`, as a count of onsets to add to the player's habits
    log_variance: Floats  # of each noise, as a column
    log_interval: Floats  # by steps ahead × PER_BEAT + slot, with the chance of not being a stray
    played: Floats  # beats into the bar, at the genre's swing
    # [kind, try, tick of the bar]: a step, its place in the bar, four of the network's outputs and a blank.
    tries: Ints
    tried_at: Floats  # [try, tick of the bar]: that step, as played


def tempo_prior(genre: Genre, bpm: float | None) -> tuple[float, float]:
    """The mean and standard deviation of the log period. A genre's range spans three of those."""
    slow, fast = (math.log(60 / tempo) for tempo in genre.tempo)
    return (math.log(60 / bpm), COUNTED_RANGE) if bpm else ((slow + fast) / 2, (slow - fast) / 3)


def setting(prior: Prior, tempo: tuple[float, float], counted: bool) -> Floats:
    """The network's inputs that describe the jam.

    First come the `GENRE_FEATURES`: how common swing, sixteenths and triplets are, whether it is a waltz, and
    whether the time is free. Then come the tempo expected, and whether there was a count-in.
    """
    share = prior.position.reshape(-1, PER_BEAT).sum(axis=0)
    marks = np.tanh(12 * (share[[SLOTS.index(slot) for slot in (2 / 3, 1 / 4, 1 / 3)]] - 0.09))
    return single([*marks, prior.bar == 3 * PER_BEAT, prior.noise[3] > RUBATO, tempo[0] + 0.7, counted])


def interval_index(from_step: Ints, stride: Ints) -> Ints:
    """Where an interval of `stride` steps is found in the tables that go by interval."""
    return stride * PER_BEAT + from_step % PER_BEAT


def log_transition(prior: Prior, usual: Floats, from_step: Ints, to_step: Ints, interval: Ints) -> Floats:
    """The log chance that the next onset is no stray, and is written at `to_step` of the bar.

    This is the score prior, p(c_k | c_(k-1)): how usual that step is, times the weight of the interval, over
    the same for every step that could be reached. `usual` is [hypothesis, step of the bar], `from_step` is by
    hypothesis, and the last two may have an axis of tries before that. `interval` is an `interval_index`.
    """
    xp = library_of(usual)
    rows = np.arange(0, usual.size, usual.shape[1])
    share = usual.take(to_step + rows) / xp.vecdot(usual, prior.reach.take(from_step, 0))
    log_chance: Floats = xp.log(share) + prior.log_interval.take(interval, mode="clip")
    return log_chance


def roles(meter: Meter) -> Ints:
    return np.array([PER_BEAT * beat + slot for beat in _ROLES[meter.beats] for slot in range(PER_BEAT)])


@functools.lru_cache(128)
def lay_out(model: TextureModel, meter: Meter, swing: float) -> Prior:
    role = roles(meter)
    steps = np.arange(meter.beats * PER_BEAT)
    position = np.ravel(model.position)[role].reshape(-1, PER_BEAT)
    interval = np.array(model.interval)
    if meter.compound:
        position = position.sum(axis=1, keepdims=True) * _COMPOUND_SLOTS
        interval = np.broadcast_to(_COMPOUND_INTERVALS, interval.shape)
    interval = np.pad(interval, ((0, 0), (0, 1)))[ORIGIN[:, None], INTERVAL_COLUMN] * TAPER

    slots = steps % PER_BEAT
    reach = np.zeros((len(steps), len(steps)))
    np.add.at(reach, (steps[:, None], (steps[:, None] + np.arange(REACH + 1)) % len(steps)), interval[slots])
    every_beat = np.equal.outer(slots, slots) / meter.beats
    habit = (1 - HABIT_SPREAD) * np.eye(len(steps)) + HABIT_SPREAD * every_beat
    shares = position.ravel() / position.sum()
    noise = np.array(astuple(model.noise))
    log_interval = np.log((1 - model.stray) * interval.T + 1e-300).ravel()
    return Prior(
        bar=len(steps),
        position=shares,
        reach=reach,
        habit=np.pad(habit, ((0, 1), (0, 0))),
        role=np.append(role, ROLES),
        noise=noise,
        stray=model.stray,
        usual=HABIT_DOUBT * shares,
        log_variance=2 * np.log(noise + 1e-9)[:, None],
        log_interval=log_interval,
        played=as_played(steps, np.array(swing)),
        tries=(tries := _tries(meter)),
        tried_at=as_played(tries[0], np.array(swing)),
    )


@functools.cache
def _tries(meter: Meter) -> Ints:
    """A stray has no step in the bar, and the network's only output for it is that for no interval."""
    bar = meter.beats * PER_BEAT
    ticks = np.arange(meter.beats * TICKS + 1)
    step = step_before(ticks / TICKS) + np.arange(TRIES + 1)[:, None] + 1 - TRIES // 2
    tries = np.array([step, step % bar, *OUTPUTS_OF_ROLE[:, roles(meter)[step % bar]], 0 * step])
    tries[1, -1], tries[2:4, -1] = -1, INTERVAL + len(INTERVALS)
    return tries

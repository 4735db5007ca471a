"""The model's step: every way in which each hypothesis could read an onset, and what becomes of it.

Nothing here chooses between the branches, and all of it has a gradient, so the ear is trained through it.
The time goes on numpy's cost for each call, so whatever can be looked up is in the `Prior`'s tables.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM
from tempotui.tracking import ear as network
from tempotui.tracking import pulse_model
from tempotui.tracking.arrays import Floats, Ints, library_of, maths_for
from tempotui.tracking.ear import Ear
from tempotui.tracking.grid import INTERVAL_COLUMN, PER_BEAT, TICKS
from tempotui.tracking.hypotheses import Hypotheses
from tempotui.tracking.prior import TRIES, Prior
from tempotui.tracking.pulse_model import LEAD, PHASE, RATE, SWAY
from tempotui.tracking.tempo_model import PASSING, State

TAIL = 5.0  # degrees of freedom of the Student t residual
STRUM, SLIP = 0.06, 0.35  # seconds by which the two kinds of stray, on average, follow the onset before
HABIT_FADE = 0.985  # at each onset
HABIT_DOUBT = 20.0  # the genre's prior counts as this many of the player's onsets
TEMPO_PULL = 0.3  # how many times a second the tempo prior is applied again

_PLACED = np.arange(TRIES + 1)[:, None] < TRIES
_STRIDES, _MOVES = _PLACED.astype(int), _PLACED.astype(float)  # to mix types in a product is slow
_LOG_DENSITY = (
    math.lgamma((TAIL + 1) / 2) - math.lgamma(TAIL / 2) + (TAIL * math.log(TAIL) - math.log(math.pi)) / 2
)
_INTERVAL_OUTPUT = network.INTERVAL + INTERVAL_COLUMN.T.ravel()
_POWERS = np.array(pulse_model.RATE_POWERS, float)[:, None]
_LOWEST = np.array([-np.inf, SLOWEST_BPM / 60, -0.25, -0.4])[:, None]
_HIGHEST = np.array([np.inf, FASTEST_BPM / 60, 0.4, 0.4])[:, None]
_PHASE_ONLY = np.eye(4)[PHASE][:, None]

# A hypothesis's view is the logs of some `_SIZES` and the sines of some `_TURNS`. Each is a sum over these:
# rate, sway, lead, the phase's variance, the last error, the beats since the last note, the position, and 1.
_SIZES = np.array([
    [0.5, 0, 0, 0,   0, 0, 0, 0],
    [0,   0, 0, 500, 0, 0, 0, 0.05],
    [0,   0, 0, 0,   0, 2, 0, 0.05],
])  # fmt: skip
_TURNS = 2 * math.pi * np.array([
    [0, 0, 0, 0, 0, 0, 1, 0],  # where in the beat the onset falls
    [0, 0, 0, 0, 0, 0, 1, 0.25],
    [0, 0, 0, 0, 0, 0, 2, 0],
    [0, 0, 0, 0, 0, 0, 2, 0.25],
    [0, 0, 0, 0, 0, 0, 3, 0.25],
    [0, 0, 0, 0, 0, 0, 4, 0.25],
    [0, 0, 0, 0, 0, 1, 0, 0.25],  # whether it comes whole or half beats after the last
    [0, 0, 0, 0, 0, 2, 0, 0.25],
    [0, 1, 0, 0, 0, 0, 0, 0],  # the sway and the lead, which are too small to wrap round
    [0, 0, 1, 0, 0, 0, 0, 0],
    [0, 0, 0, 0, 2, 0, 0, 0],  # the last error, and its size
    [0, 0, 0, 0, 4, 0, 0, 0.25],
])  # fmt: skip
_VIEW = np.vstack([_SIZES, _TURNS])

Judge = Callable[[Ear, Floats, Floats, Floats, Ints], Floats]  # training has its own


class Clue(NamedTuple):
    """All that is known of an onset before any hypothesis reads it."""

    gap: float  # seconds since the one before
    heard: Floats  # from the ear
    tempo: tuple[float, float]  # the mean and standard deviation of the log period expected


class Branches(NamedTuple):
    """As [try, hypothesis]. The last try takes the onset for a stray, and stays where it was."""

    log_weight: Floats
    stride: Ints  # steps from the last written note
    in_bar: Ints  # the step that it comes to
    beats: Floats
    error: Floats  # beats by which the onset was later than expected
    spread: Floats  # the variance of that, widened for an outlier
    offset: Floats  # seconds by which a note there is expected after the pulse
    looseness: Floats  # the log of the ear's factor for the variance of that
    predicted: State  # by hypothesis
    outputs: Floats  # the ear's


def branch(old: Hypotheses, clue: Clue, prior: Prior, ear: Ear, judge: Judge = network.judge) -> Branches:
    xp, count, gap = library_of(old.weight), len(old.step), clue.gap
    move = pulse_model.move(gap, PASSING * maths_for(gap).exp(clue.tempo[0]))
    mean, from_step = move.matrix.dot(old.state.mean), old.step % prior.bar
    rate, since = mean[RATE], mean[PHASE] + mean[LEAD]
    was = prior.played.take(from_step)
    position = was + xp.maximum(since, 0.0)

    rows = [rate, mean[SWAY], mean[LEAD], old.state.covariance[PHASE, PHASE], old.error, abs(since), position]
    rows = xp.dot(_VIEW, xp.array([*rows, np.ones(count)]))
    sizes = xp.log(rows[: len(_SIZES)])
    log_rate = sizes[0] + math.log(2)
    unusual = (log_rate + clue.tempo[0]) / clue.tempo[1]
    view = xp.concatenate([sizes, xp.sin(rows[len(_SIZES) :]), xp.tanh(0.5 * unusual)[None]])
    outputs = judge(ear, clue.heard, view, old.memory, prior.role.take(from_step))

    bars, tick = xp.divmod((position * TICKS).astype(int), prior.bar // PER_BEAT * TICKS)
    tried, bar_line, each = prior.tries.take(tick, 2), bars * prior.bar, np.arange(count)
    stride = (tried[0] + (bar_line - from_step)) * _STRIDES
    beats = (prior.tried_at.take(tick, 1) + (bar_line / PER_BEAT - was)) * _MOVES
    in_bar, interval = tried[1], stride * PER_BEAT + from_step % PER_BEAT
    slot, place, offset, looseness = outputs.take(tried[2:] * count + each)
    length = outputs.take(xp.asarray(_INTERVAL_OUTPUT).take(interval, mode="clip") * count + each)

    log_noise = prior.log_variance + _POWERS * log_rate
    drifts = xp.exp(log_noise[1:] + outputs[network.DRIFT : network.TRUST])
    covariance = pulse_model.predict_covariance(old.state.covariance, move, drifts)
    known = xp.dot(pulse_model.OBSERVED_VARIANCE, covariance.reshape(-1, count))
    error, variance = since - beats - offset * rate, known + xp.exp(log_noise[0] + looseness)
    surprise = error * error / variance + TAIL
    log_density = (log_rate + _LOG_DENSITY) - 0.5 * xp.log(variance) - (TAIL + 1) / 2 * xp.log(surprise)
    # An outlier pulls the state less, as if it had been played more loosely.
    spread = variance * xp.maximum(1.0, surprise / (TAIL + 1))

    usual = old.habit + HABIT_DOUBT * prior.position
    share = usual.take(in_bar + each * usual.shape[1]) / xp.vecdot(usual, prior.reach.take(from_step, 0))
    log_chance = xp.log(share) + prior.log_interval.take(interval, mode="clip")
    placed = (1.0 + outputs[network.TRUST]) * log_chance + log_density
    pull = TEMPO_PULL / 4 * (gap + 2 - abs(gap - 2))  # for two seconds at most
    before = xp.log(old.weight) - pull * unusual * unusual
    log_weight = xp.where(_PLACED, placed, _log_stray(gap, prior.stray)) + before + slot + place + length
    predicted = State(mean, covariance)
    return Branches(log_weight, stride, in_bar, beats, error, spread, offset, looseness, predicted, outputs)


def descend(
    old: Hypotheses, branches: Branches, rows: Ints, weight: Floats, prior: Prior, ear: Ear
) -> Hypotheses:
    """The branches at `rows` of the flattened tries as hypotheses, each a little more used to the player."""
    xp, parent = library_of(weight), rows % len(old.step)
    stride, error = branches.stride.take(rows), branches.error.take(rows)
    placed, in_bar = stride > 0, branches.in_bar.take(rows)
    note = branches.outputs[network.NOTE :].take(parent, 1)
    predicted = branches.predicted.take(parent)
    mean, covariance = pulse_model.update(predicted, error, placed / branches.spread.take(rows))
    mean = xp.minimum(xp.maximum(mean - _PHASE_ONLY * branches.beats.take(rows), _LOWEST), _HIGHEST)
    return Hypotheses(
        weight,
        old.step.take(parent) + stride,
        placed * error / mean[RATE],
        HABIT_FADE * old.habit.take(parent, 0) + prior.habit.take(in_bar, 0),
        network.remember(ear, old.memory.take(parent, 0), note, prior.role.take(in_bar)),
        State(mean, covariance),
    )


def _log_stray(gap: float, stray: float) -> float:
    """Half of all strays are the tail of a chord, half are slips. A note after a rest is seldom either."""
    maths = maths_for(gap)
    density: float = maths.log(
        stray / 2 * (maths.exp(-gap / STRUM) / STRUM + maths.exp(-gap / SLIP) / SLIP + 1e-3)
    )
    return density

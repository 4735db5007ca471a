"""The filter's prediction and update: each way in which a hypothesis could read an onset, and its result.

Nothing here chooses between the branches, and all of it has a gradient, so the onset network is trained
through it. The time goes on numpy's cost for each call, so whatever can be looked up is in the `Prior`.
docs/methods/model.md has the equations.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM
from tempotui.tracking.arrays import Floats, Ints, assigned, library_of, maths_for
from tempotui.tracking.grid import INTERVAL_COLUMN, PER_BEAT, TICKS
from tempotui.tracking.live import onset_network, pulse_model
from tempotui.tracking.live.hypotheses import Hypotheses
from tempotui.tracking.live.onset_network import OnsetNetwork
from tempotui.tracking.live.prior import Prior, interval_index, log_transition
from tempotui.tracking.live.pulse_model import LEAD, PHASE, RATE, SWAY
from tempotui.tracking.tempo_model import DECAY_BEATS, State

# The degrees of freedom of the Student t error. With so few, one wild note costs a reading little.
TAIL = 5.0
# The mean seconds by which a stray follows the onset before: as the tail of a strum, and as a slip.
STRUM = 0.06
SLIP = 0.35
HABIT_FADE = 0.985  # at each onset, so habits are those of the last 70 or so, and can change with a chorus
STRAY = -1  # the try that takes the onset for a stray
# How many times a second the tempo prior is applied again. Without it, nothing would ever choose between
# readings at half and double the tempo that fit equally well.
TEMPO_PULL = 0.3

# These are arrays, since numpy converts a plain number at each use.
_OF_ERROR = np.array(1 / (TAIL + 1))
_OF_VARIANCE = np.array(TAIL / (TAIL + 1))
_HALF_TAIL = np.array(TAIL / 2)
_HALF_TAIL_AND_ONE = np.array((TAIL + 1) / 2)
_LOG_DENSITY = np.array(
    math.lgamma((TAIL + 1) / 2) - math.lgamma(TAIL / 2) - math.log(math.pi * (TAIL + 1)) / 2
    + TAIL / 2 * math.log(TAIL / (TAIL + 1))
)  # fmt: skip
_INTERVAL_OUTPUT = onset_network.INTERVAL + INTERVAL_COLUMN.T.ravel()
_POWERS = np.array(pulse_model.RATE_POWERS, float)[:, None]
# Bounds on the state, so that no outlier can take a hypothesis to a tempo that the band cannot play.
_LOWEST = np.array([-np.inf, SLOWEST_BPM / 60, -0.25, -0.4])[:, None]
_HIGHEST = np.array([np.inf, FASTEST_BPM / 60, 0.4, 0.4])[:, None]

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
_VIEW = np.vstack([_SIZES, _TURNS, np.zeros(8)])  # the last row is left for how unusual the tempo is
_FACTORS = _VIEW[:, :-1].copy()
_TERMS = _VIEW[:, -1:].copy()
_LOGS = slice(len(_SIZES))
_SINES = slice(len(_SIZES), -1)

Evaluate = Callable[[OnsetNetwork, Floats, Floats, Floats, Ints], Floats]  # training has its own


class Observation(NamedTuple):
    """All that is known of an onset before any hypothesis reads it."""

    gap: float  # seconds since the one before
    encoded: Floats  # from the network
    tempo: tuple[float, float]  # the mean and standard deviation of the log period expected


class Branches(NamedTuple):
    """Every step that each hypothesis tries for an onset.

    Arrays are [try, hypothesis]. The last try takes the onset for a stray, and stays where it was.
    """

    log_weight: Floats
    stride: Ints  # steps from the last written note
    in_bar: Ints  # the step that it comes to
    beats: Floats
    error: Floats  # beats by which the onset was later than expected
    spread: Floats  # the variance of that, widened for an outlier; a stray says nothing
    offset: Floats  # seconds by which a note there is expected after the pulse
    looseness: Floats  # the log of the network's factor for the variance of that
    predicted: State  # by hypothesis
    outputs: Floats  # the network's


def branch(
    old: Hypotheses,
    observation: Observation,
    prior: Prior,
    network: OnsetNetwork,
    evaluate: Evaluate = onset_network.evaluate,
) -> Branches:
    xp = library_of(old.weight)
    count = len(old.step)
    gap = observation.gap
    transition = pulse_model.transition(gap, DECAY_BEATS * maths_for(gap).exp(observation.tempo[0]))
    mean = pulse_model.predict_mean(old.state.mean, transition)
    from_step = old.step % prior.bar
    rate = mean[RATE]
    since = mean[PHASE] + mean[LEAD]
    was = prior.played.take(from_step)
    position = was + xp.maximum(since, 0.0)
    log_rate = xp.log(rate)
    unusual = (log_rate + observation.tempo[0]) / (
        2 * observation.tempo[1]
    )  # in pairs of standard deviations
    view = _view(old, mean, abs(since), position, unusual)
    evaluated = evaluate(network, observation.encoded, view, old.memory, prior.role.take(from_step))
    outputs = evaluated[: onset_network.NOTE].astype(float)

    # The steps that are near the onset, and the network's outputs for each.
    bars, tick = xp.divmod((position * TICKS).astype(int), prior.bar // PER_BEAT * TICKS)
    tried = prior.tries.take(tick, 2)
    bar_line = bars * prior.bar
    each = np.arange(count)
    stride = assigned(tried[0] + (bar_line - from_step), STRAY, 0)
    beats = assigned(prior.tried_at.take(tick, 1) + (bar_line.astype(float) / PER_BEAT - was), STRAY, 0)
    in_bar = tried[1]
    interval = interval_index(from_step, stride)
    asked = assigned(tried[2:], -1, xp.asarray(_INTERVAL_OUTPUT).take(interval, mode="clip"))
    slot, place, offset, looseness, length = outputs.take(asked * count + each)

    # How well the onset's time fits each.
    log_noise = prior.log_variance + _POWERS * log_rate
    drifts = xp.exp(log_noise[1:] + outputs[onset_network.DRIFT : onset_network.TRUST])
    covariance, known = pulse_model.predict_covariance(old.state.covariance, transition, drifts)
    error = since - beats - offset * rate
    variance = known + xp.exp(log_noise[0] + looseness)
    log_density, spread = student_t(error, variance)
    spread = assigned(spread, STRAY, math.inf)

    # How likely the rhythm is that each would write.
    log_chance = log_transition(prior, old.habit + prior.usual, from_step, in_bar, interval)
    # A stray's density is in seconds and the others' are in beats, so they differ by the rate.
    log_weight = log_chance * (1.0 + outputs[onset_network.TRUST]) + log_density
    log_weight = assigned(log_weight, STRAY, log_stray(gap, prior.stray) - log_rate)
    pull = TEMPO_PULL * (gap + 2 - abs(gap - 2))  # for two seconds at most
    log_weight += xp.log(old.weight) + log_rate - pull * unusual * unusual
    log_weight += slot + place + length
    predicted = State(mean, covariance)
    return Branches(log_weight, stride, in_bar, beats, error, spread, offset, looseness, predicted, evaluated)


def descend(
    old: Hypotheses,
    branches: Branches,
    rows: Ints,
    parent: Ints,
    weight: Floats,
    prior: Prior,
    network: OnsetNetwork,
) -> Hypotheses:
    """The branches at `rows` of the flattened tries, each with its `parent`, as the next hypotheses."""
    xp = library_of(weight)
    stride = branches.stride.take(rows)
    error = branches.error.take(rows)
    in_bar = branches.in_bar.take(rows)
    note = branches.outputs[onset_network.NOTE :].take(parent, 1).T
    mean, covariance = pulse_model.update(branches.predicted.take(parent), error, branches.spread.take(rows))
    mean = assigned(mean, PHASE, mean[PHASE] - branches.beats.take(rows))
    mean = xp.minimum(xp.maximum(mean, _LOWEST), _HIGHEST)
    return Hypotheses(
        weight,
        old.step.take(parent) + stride,
        error * stride.astype(bool) / mean[RATE],
        HABIT_FADE * old.habit.take(parent, 0) + prior.habit.take(in_bar, 0),
        onset_network.next_memory(network, old.memory.take(parent, 0), note, prior.role.take(in_bar)),
        State(mean, covariance),
    )


def student_t(error: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The log density of a timing error, and the variance with which a Kalman filter should take it in.

    That is wider for an outlier, which then pulls the state less, as if it had been played more loosely.
    """
    xp = library_of(error)
    widened = _OF_ERROR * error * error + _OF_VARIANCE * variance
    log_density = _LOG_DENSITY + _HALF_TAIL * xp.log(variance) - _HALF_TAIL_AND_ONE * xp.log(widened)
    return log_density, xp.maximum(variance, widened)


def _view(old: Hypotheses, mean: Floats, since: Floats, position: Floats, unusual: Floats) -> Floats:
    xp = library_of(mean)
    doubt = old.state.covariance[PHASE, PHASE]
    parts = xp.array([mean[RATE], mean[SWAY], mean[LEAD], doubt, old.error, since, position])
    view: Floats = (xp.asarray(_FACTORS).dot(parts) + _TERMS).astype(np.float32)
    view = assigned(view, _LOGS, xp.log(view[_LOGS]))
    view = assigned(view, _SINES, xp.sin(view[_SINES]))
    return assigned(view, -1, xp.tanh(unusual))


def log_stray(gap: float, stray: float) -> float:
    """The log density of a stray that comes `gap` seconds after the last onset.

    Half of all strays are the tail of a chord, half are slips. A note after a rest is seldom either.
    """
    maths = maths_for(gap)
    density: float = maths.log(
        stray / 2 * (maths.exp(-gap / STRUM) / STRUM + maths.exp(-gap / SLIP) / SLIP + 1e-3)
    )
    return density

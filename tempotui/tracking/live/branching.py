"""The filter's prediction and update: each way in which a hypothesis could read an onset, and its result.

`branch` weighs the ways, and `descend` turns those that were chosen into the next hypotheses. Nothing here
chooses, and all of it has a gradient, so the onset network is trained through it. The time goes on numpy's
cost for each call, so whatever can be looked up is in the `Prior`. docs/methods/model.md has the equations.
"""

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM
from tempotui.tracking.arrays import Floats, Ints, assigned, library_of, maths_for, multiples
from tempotui.tracking.grid import INTERVAL_COLUMN, PER_BEAT, TICKS
from tempotui.tracking.live import onset_network, pulse_model
from tempotui.tracking.live.hypotheses import Hypotheses
from tempotui.tracking.live.onset_network import OnsetNetwork
from tempotui.tracking.live.prior import (
    HESITANT,
    STRAY,
    TRIED_IN_BAR,
    TRIED_OUTPUTS,
    TRIED_STEP,
    UNTIMED,
    Prior,
    interval_index,
    log_transition,
)
from tempotui.tracking.live.pulse_model import LEAD, PHASE, RATE
from tempotui.tracking.tempo_model import DECAY_BEATS, State

FREEDOM = 5.0  # the degrees of freedom of the Student t error; with so few, one wild note costs little
# The mean time by which a stray follows the onset before: as the tail of a strum, and as a slip.
STRUM_SECONDS = 0.06
SLIP_SECONDS = 0.35
LEAST_STRAY_DENSITY = 1e-3  # a second, however long the gap
# A hesitation is about so likely until the network has its say. Its length has a density that falls to 1/e
# over these beats, for a note that comes late, and for one that comes early.
HESITATION_DENSITY = 4e-4  # a beat
HESITATION_BEATS = 0.7
HASTE_BEATS = 0.04
HABIT_FADE = 0.985  # at each onset, so habits are those of the last 70 or so, and can change with a chorus
# The tempo prior is applied again as time passes. Otherwise nothing would ever choose between readings at
# half and double the tempo that fit equally well.
TEMPO_PRIORS_A_SECOND = 0.3
LONGEST_TEMPO_PULL_SECONDS = 2  # of one gap

# These are arrays, since numpy converts a plain number at each use.
_ERROR_SHARE = np.array(1 / (FREEDOM + 1))
_VARIANCE_SHARE = np.array(FREEDOM / (FREEDOM + 1))
_VARIANCE_POWER = np.array(FREEDOM / 2)
_WIDENED_POWER = np.array((FREEDOM + 1) / 2)
_LOG_NORMALISER = np.array(
    math.lgamma((FREEDOM + 1) / 2) - math.lgamma(FREEDOM / 2) - math.log(math.pi * (FREEDOM + 1)) / 2
    + FREEDOM / 2 * math.log(FREEDOM / (FREEDOM + 1))
)  # fmt: skip
_LOG_HESITATION_DENSITY = np.array(math.log(HESITATION_DENSITY))
_LATE_SLOPE = np.array(-1 / HESITATION_BEATS)
_EARLY_SLOPE = np.array(1 / HASTE_BEATS)
_HABIT_FADE = np.array(HABIT_FADE)
_TICKS = np.array(float(TICKS))
_PER_BEAT = np.array(float(PER_BEAT))
_ZERO = np.array(0.0)
_ONE = np.array(1.0)

# These are the indices along the first axis of `_Tries.output_rows`.
_SLOT_ODDS = 0
_EIGHTH_ODDS = 1
_OFFSET = 2
_LOOSENESS = 3
_INTERVAL_ODDS = 4

_INTERVAL_OUTPUT = onset_network.INTERVAL + INTERVAL_COLUMN.T.ravel()  # by `interval_index`
_DRIFT_OUTPUTS = slice(onset_network.DRIFT, onset_network.TRUST)
_RATE_POWERS = np.array(pulse_model.RATE_POWERS, float)[:, None]
# Bounds on the state, so that no outlier can take a hypothesis to a tempo that the band cannot play.
_LOWEST_STATE = np.array([-np.inf, SLOWEST_BPM / 60, -0.25, -0.4])[:, None]
_HIGHEST_STATE = np.array([np.inf, FASTEST_BPM / 60, 0.4, 0.4])[:, None]

Evaluate = Callable[[OnsetNetwork, Floats, Floats, Floats, Ints], Floats]  # Training has its own.


class Observation(NamedTuple):
    """All that is known of an onset before any hypothesis reads it."""

    gap: float  # seconds since the one before
    encoded: Floats  # from `onset_network.encode`
    tempo: tuple[float, float]  # the two numbers of a `TempoPrior`


class Branches(NamedTuple):
    """Every step that each hypothesis tries for an onset.

    Arrays are [try, hypothesis]. In the `HESITANT` tries the pulse has waited for the note, and goes on
    from it at the same tempo. The last try takes the onset for a stray, and stays where it was.
    """

    log_weight: Floats
    stride: Ints  # steps from the last written note
    in_bar: Ints  # the step of the bar that it comes to
    beats: Floats  # from the last written note, and through any hesitation
    error: Floats  # beats by which the onset was later than expected
    spread: Floats  # the variance of that, widened for an outlier; infinite if untimed, as that says nothing
    offset: Floats  # seconds by which a note there is expected after the pulse
    looseness: Floats  # the log of the network's factor for the variance of that
    predicted: State  # by hypothesis
    log_rate: Floats  # of that state
    outputs: Floats  # the network's, as [output, hypothesis]


class _Tries(NamedTuple):
    """The steps to try. Arrays are [try, hypothesis], and the first three are those of `Branches`."""

    stride: Ints
    in_bar: Ints
    beats: Floats
    interval: Ints  # the `interval_index` of the stride
    output_rows: Ints  # [5, try, hypothesis]: the network's `OUTPUTS_OF_ROLE`, and that for the interval


def branch(
    old: Hypotheses,
    observation: Observation,
    prior: Prior,
    network: OnsetNetwork,
    evaluate: Evaluate = onset_network.evaluate,
) -> Branches:
    """Weigh each step at which each hypothesis could write the onset, and the chance that it is a stray."""
    xp = library_of(old.weight)
    gap = observation.gap
    usual_log_period, tempo_spread = observation.tempo

    # 1. Predict where in its bar each hypothesis has the onset.
    transition = pulse_model.transition(gap, DECAY_BEATS * maths_for(gap).exp(usual_log_period))
    mean = pulse_model.predict_mean(old.state.mean, transition)
    rate = mean[RATE]
    log_rate = xp.log(rate)
    from_step = old.step % prior.bar
    from_position = prior.played.take(from_step)
    beats_since = mean[PHASE] + mean[LEAD]
    position = from_position + xp.maximum(beats_since, _ZERO)
    unusual_tempo = (log_rate + usual_log_period) / (2 * tempo_spread)  # in pairs of standard deviations

    # 2. Ask the network what it makes of that.
    phase_variance = old.state.covariance[PHASE, PHASE]
    view = onset_network.view_of(mean, phase_variance, old.error, abs(beats_since), position, unusual_tempo)
    all_outputs = evaluate(network, observation.encoded, view, old.memory, prior.role.take(from_step))
    outputs = all_outputs[: onset_network.NOTE].astype(float)

    # 3. List the steps to try, and pick out the network's outputs for each.
    stride, in_bar, beats, interval, output_rows = _tries(position, from_step, from_position, prior)
    count = len(old.step)
    picked = outputs.take(output_rows * count + multiples(count))
    offset = picked[_OFFSET]
    looseness = picked[_LOOSENESS]

    # 4. Find how well the onset's time fits each. The first noise is a note's, and the rest are the pulse's.
    log_noise = prior.log_variance + _RATE_POWERS * log_rate
    drifts = xp.exp(log_noise[1:] + outputs[_DRIFT_OUTPUTS])
    covariance, pulse_variance = pulse_model.predict_covariance(old.state.covariance, transition, drifts)
    error = beats_since - beats - offset * rate
    log_density, spread = student_t(error, pulse_variance + xp.exp(log_noise[0] + looseness))
    spread = assigned(spread, UNTIMED, math.inf)
    log_density = assigned(log_density, HESITANT, _log_hesitation(error[HESITANT]))
    beats = assigned(beats, HESITANT, beats_since)

    # 5. Weigh each by that fit, by the rhythm that it would write, by its parent and by the network's odds.
    log_rhythm = log_transition(prior, old.habit + prior.usual, from_step, in_bar, interval)
    log_weight = log_rhythm * (_ONE + outputs[onset_network.TRUST]) + log_density
    # Those densities are per beat, and the rate makes them per second, as a stray's already is.
    log_weight = assigned(log_weight, STRAY, log_stray(gap, prior.stray) - log_rate)
    log_weight += xp.log(old.weight) + log_rate - _tempo_pull(gap) * unusual_tempo * unusual_tempo
    log_weight += picked[_SLOT_ODDS] + picked[_EIGHTH_ODDS] + picked[_INTERVAL_ODDS]

    predicted = State(mean, covariance)
    return Branches(
        log_weight, stride, in_bar, beats, error, spread, offset, looseness, predicted, log_rate, all_outputs
    )


def descend(
    old: Hypotheses,
    branches: Branches,
    rows: Ints,
    parent: Ints,
    weight: Floats,
    prior: Prior,
    network: OnsetNetwork,
) -> Hypotheses:
    """Make the next hypotheses from the chosen branches: update each one's pulse, habits and memory.

    `rows` count through the flattened branches. They, each one's `parent` and its `weight` are by survivor.
    """
    xp = library_of(weight)
    stride = branches.stride.take(rows)
    error = branches.error.take(rows)
    in_bar = branches.in_bar.take(rows)

    mean, covariance = pulse_model.update(branches.predicted.take(parent), error, branches.spread.take(rows))
    mean = assigned(mean, PHASE, mean[PHASE] - branches.beats.take(rows))  # It now counts from this note.
    mean = xp.minimum(xp.maximum(mean, _LOWEST_STATE), _HIGHEST_STATE)

    step = old.step.take(parent) + stride
    lateness = xp.where(stride, error, _ZERO) / mean[RATE]  # A stray has no place to be late for.
    habit = _HABIT_FADE * old.habit.take(parent, 0) + prior.habit.take(in_bar, 0)
    note = branches.outputs[onset_network.NOTE :].take(parent, 1).T
    memory = onset_network.next_memory(network, old.memory.take(parent, 0), note, prior.role.take(in_bar))
    return Hypotheses(weight, step, lateness, habit, memory, State(mean, covariance))


def student_t(error: Floats, variance: Floats) -> tuple[Floats, Floats]:
    """The log density of a timing error, and the variance with which a Kalman filter should take it in.

    That is wider for an outlier, which then pulls the state less, as if it had been played more loosely.
    """
    xp = library_of(error)
    widened = _ERROR_SHARE * error * error + _VARIANCE_SHARE * variance
    log_density = _LOG_NORMALISER + _VARIANCE_POWER * xp.log(variance) - _WIDENED_POWER * xp.log(widened)
    return log_density, xp.maximum(variance, widened)


def log_stray(gap: float, stray: float) -> float:
    """The log density of a stray that comes `gap` seconds after the last onset, if `stray` is their share.

    Half of all strays are the tail of a chord, half are slips. A note after a rest is seldom either.
    """
    maths = maths_for(gap)
    as_strum = maths.exp(-gap / STRUM_SECONDS) / STRUM_SECONDS
    as_slip = maths.exp(-gap / SLIP_SECONDS) / SLIP_SECONDS
    log_density: float = maths.log(stray / 2 * (as_strum + as_slip + LEAST_STRAY_DENSITY))
    return log_density


def _log_hesitation(beats_late: Floats) -> Floats:
    xp = library_of(beats_late)
    falling = xp.minimum(_LATE_SLOPE * beats_late, _EARLY_SLOPE * beats_late)
    log_density: Floats = _LOG_HESITATION_DENSITY + falling
    return log_density


def _tries(position: Floats, from_step: Ints, from_position: Floats, prior: Prior) -> _Tries:
    """Look up the steps for each `position`. All three count from the bar line before the last note."""
    xp = library_of(position)
    ticks_in_bar = prior.bar // PER_BEAT * TICKS
    bars_on, tick = xp.divmod((position * _TICKS).astype(int), ticks_in_bar)
    bar_line = bars_on * prior.bar  # in steps
    near = prior.tries.take(tick, 2)
    near = assigned(near, TRIED_STEP, near[TRIED_STEP] + (bar_line - from_step))
    near_beats = prior.tried_at.take(tick, 1) + (bar_line.astype(float) / _PER_BEAT - from_position)

    tried = xp.concatenate((near, prior.untimed.take(from_step, 2)), 1)
    beats = xp.concatenate((near_beats, prior.untimed_beats.take(from_step, 1)))
    stride = tried[TRIED_STEP]
    interval = interval_index(from_step, stride)
    interval_output = xp.asarray(_INTERVAL_OUTPUT).take(interval, mode="clip")
    output_rows = assigned(tried[TRIED_OUTPUTS], -1, interval_output)
    return _Tries(stride, tried[TRIED_IN_BAR], beats, interval, output_rows)


def _tempo_pull(gap: float) -> float:
    """The log weight that a gap costs a hypothesis whose tempo is two standard deviations from the usual."""
    # This is twice the lesser of the two, written without `min`, which JAX cannot trace.
    twice_seconds = gap + LONGEST_TEMPO_PULL_SECONDS - abs(gap - LONGEST_TEMPO_PULL_SECONDS)
    return TEMPO_PRIORS_A_SECOND * twice_seconds

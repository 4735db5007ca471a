"""The model's step: every way in which each hypothesis could read an onset, and what becomes of it.

Nothing here chooses between the branches, and all of it has a gradient, so the ear is trained through it.
"""

import math
from typing import NamedTuple

import numpy as np

from tempotui.music.genre import SWING_RANGE, SWUNG_SLOT
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM
from tempotui.tracking import ear as network
from tempotui.tracking import tempo_model
from tempotui.tracking.arrays import Floats, Ints, library_of
from tempotui.tracking.ear import Ear, Opinion
from tempotui.tracking.grid import INTERVAL_COLUMN, PER_BEAT, REACH, as_played, step_before
from tempotui.tracking.hypotheses import Hypotheses
from tempotui.tracking.prior import Prior
from tempotui.tracking.tempo_model import LAG, PERIOD, SWAY, TIME, State

TRIES = 6  # each hypothesis tries this many steps, half of them before the onset, and then no step at all
TAIL = 5.0  # degrees of freedom of the Student t residual
STRUM, SLIP = 0.06, 0.35  # seconds by which the two kinds of stray, on average, follow a written note
HABIT_FADE = 0.985  # at each onset
HABIT_DOUBT = 20.0  # the genre's prior counts as this many of the player's onsets
SWING_GAIN = 0.1
TEMPO_PULL = 0.3  # how many times a second the tempo prior is applied again

_TRY = np.arange(TRIES + 1)[:, None]
_PLACED = _TRY < TRIES
_LOG_PEAK = math.lgamma((TAIL + 1) / 2) - math.lgamma(TAIL / 2) - math.log(TAIL * math.pi) / 2
_HARMONICS = 2 * math.pi * np.array([1, 1, 2, 2, 3, 4])[:, None]
_QUARTER_TURNS = math.pi / 2 * np.array([0, 1, 0, 1, 1, 1])[:, None]
_SIZE_SCALE, _SIZE_FLOOR = np.array([[2, 2, 2e3], [0, 0.05, 0.05]])[..., None]
_HALF_AND_WHOLE = np.log([[1], [2]])
_VIEW_SCALE = np.array([3, 1, 0.5, 2, 30, 30, 15] + [1] * (network.VIEW - 7))[:, None]  # each to about ±1
_LOWEST = np.array([-np.inf, 60 / FASTEST_BPM, -0.1, -0.2])[:, None]
_HIGHEST = np.array([np.inf, 60 / SLOWEST_BPM, 0.5, 0.2])[:, None]
_TIME_ONLY = np.eye(4)[TIME][:, None]


class Clue(NamedTuple):
    """All that is known of an onset before any hypothesis reads it."""

    gap: float  # seconds since the one before
    heard: Floats  # from the ear
    harmony: Floats  # [2, beat of the chorus]: how well the notes suit the chord there, and beyond the others
    tempo: tuple[float, float]  # the mean and standard deviation of the log period expected


class Branches(NamedTuple):
    """As [try, hypothesis]. The last try takes the onset for a stray, and stays where it was."""

    log_weight: Floats
    step: Ints
    interval: Ints  # the column in a style's intervals
    beats: Floats
    error: Floats  # seconds by which the onset was later than expected
    precision: Floats  # of that error, for the Kalman update
    offset: Floats  # seconds by which a note there is expected after the pulse
    timing: Floats  # the variance of that
    drifts: Floats  # [source, hypothesis]
    opinion: Opinion


def branch(old: Hypotheses, clue: Clue, prior: Prior, ear: Ear, plain: bool = False) -> Branches:
    """A `plain` step is the published one. It has no strays: its last try is an interval of nothing."""
    xp = library_of(old.weight)
    mean, period, was = old.state.mean, old.period, as_played(old.step, old.swing)
    since = xp.maximum(clue.gap - mean[TIME] - mean[LAG], 0.0)
    position = was + since / period
    unusual = (xp.log(mean[PERIOD]) - clue.tempo[0]) / clue.tempo[1]
    view, from_step = _view(old, clue, period, position, since, unusual), old.step % prior.bar
    opinion = network.judge(ear, clue.heard, view, old.memory, prior.role[from_step])

    step = xp.where(
        _PLACED, xp.maximum(step_before(position) + 1 - TRIES // 2, old.step + 1) + _TRY, old.step
    )
    in_bar = step % prior.bar
    stride = old.step % PER_BEAT * (REACH + 1) + xp.minimum(step - old.step, REACH)
    interval = xp.asarray(INTERVAL_COLUMN).take(stride)
    beats = xp.maximum(as_played(step, old.swing) - was, 0.02) * _PLACED

    drifts = tempo_model.drift(prior.noise[1:, None] * opinion.unrest, period)
    expected, variance = tempo_model.forecast(old.state, beats, drifts)
    favour, offset, looseness = opinion.of_steps(prior.role[in_bar], interval)
    timing = (prior.noise[0] * looseness) ** 2
    error, variance = clue.gap - expected - offset, variance + timing
    if plain:
        log_weight = xp.log(old.weight + 1e-37) + xp.log(prior.position[in_bar])
        log_weight -= (error**2 / variance + xp.log(2 * math.pi * variance)) / 2
        return Branches(
            log_weight, step, interval, beats, error, 1 / variance, offset, timing, drifts, opinion
        )
    surprise = 1 + error**2 / (variance * TAIL)
    log_density = _LOG_PEAK - xp.log(variance) / 2 - (TAIL + 1) / 2 * xp.log(surprise)
    # An outlier pulls the state less, as if it had been played more loosely.
    precision = _PLACED / (variance * xp.maximum(1, surprise * (TAIL / (TAIL + 1))))

    chance = (
        (1 - prior.stray) * prior.interval.take(stride) * _share_of_notes(old.habit, from_step, in_bar, prior)
    )
    placed = opinion.trust * xp.log(chance + 1e-12) + log_density
    before = xp.log(old.weight + 1e-37) - TEMPO_PULL / 2 * xp.minimum(clue.gap, 2.0) * unusual**2
    log_weight = xp.where(_PLACED, placed, _log_stray(since, prior.stray)) + before + favour
    return Branches(log_weight, step, interval, beats, error, precision, offset, timing, drifts, opinion)


def descend(
    old: Hypotheses, branches: Branches, rows: Ints, weight: Floats, gap: float, prior: Prior, ear: Ear
) -> Hypotheses:
    """The branches at `rows` of the flattened tries as hypotheses, each a little more used to the player."""
    xp, parent = library_of(weight), rows % len(old.step)
    step, interval = branches.step.take(rows), branches.interval.take(rows)
    beats, error, precision = (
        branches.beats.take(rows),
        branches.error.take(rows),
        branches.precision.take(rows),
    )
    was, in_bar, placed = old.take(parent), step % prior.bar, beats > 0
    move = tempo_model.move(beats, branches.drifts.take(parent, axis=1))
    mean, covariance = tempo_model.update(tempo_model.predict(was.state, move), error, precision)
    mean = xp.minimum(xp.maximum(mean - gap * _TIME_ONLY, _LOWEST), _HIGHEST)
    swing = was.swing + (placed & (step % PER_BEAT == SWUNG_SLOT)) * SWING_GAIN * error / mean[PERIOD]
    note = branches.opinion.note[parent]
    return Hypotheses(
        weight / weight.sum(),
        step,
        xp.minimum(xp.maximum(swing, SWING_RANGE[0]), SWING_RANGE[1]),
        HABIT_FADE * was.habit + placed[:, None] * prior.habit[in_bar],
        network.remember(ear, was.memory, note, prior.role[in_bar], interval, error * placed),
        State(mean, covariance),
    )


def _view(
    old: Hypotheses, clue: Clue, period: Floats, position: Floats, since: Floats, unusual: Floats
) -> Floats:
    """How the onset looks from each hypothesis: `network.VIEW` rows."""
    xp, (mean, covariance) = library_of(position), old.state
    sizes = xp.log(xp.array([period, since / period, covariance[TIME, TIME]]) * _SIZE_SCALE + _SIZE_FLOOR)
    state = xp.array([xp.tanh(unusual / 2), mean[SWAY], mean[LAG], old.swing - 0.65])
    half_or_whole = xp.exp(-8 * (sizes[1] - _HALF_AND_WHOLE) ** 2)  # beats since the last note
    waves = xp.sin(_HARMONICS * position + _QUARTER_TURNS)
    # Players reach for the next chord a little before it comes.
    harmony = clue.harmony.take(xp.rint(position).astype(int) % clue.harmony.shape[1], axis=1)
    view: Floats = xp.concatenate([sizes, state, half_or_whole, waves, harmony]) * _VIEW_SCALE
    return view


def _share_of_notes(habit: Floats, from_step: Ints, in_bar: Ints, prior: Prior) -> Floats:
    """How often notes fall on each step, by the genre and by this player, over that of all in reach."""
    xp, usual = library_of(in_bar), habit + HABIT_DOUBT * prior.position
    total = xp.vecdot(usual, prior.reach[from_step])
    share: Floats = usual.take(in_bar + np.arange(0, usual.size, usual.shape[1])) / total
    return share


def _log_stray(since: Floats, stray: float) -> Floats:
    """Half of all strays are the tail of a chord, half are slips. A note after a rest is seldom either."""
    xp = library_of(since)
    density: Floats = xp.log(
        stray / 2 * (xp.exp(-since / STRUM) / STRUM + xp.exp(-since / SLIP) / SLIP + 1e-3)
    )
    return density

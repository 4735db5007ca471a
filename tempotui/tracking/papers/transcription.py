"""The published way to read a whole performance: the best particle's score, and a search from there."""

import math
import statistics
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.methods import Search
from tempotui.music.choices.setup import TrackerOptions
from tempotui.music.choices.song import Song
from tempotui.music.notes import Onset
from tempotui.tracking.arrays import Floats, Ints, chance_of
from tempotui.tracking.grid import PER_BEAT, TICKS, position_of
from tempotui.tracking.hindsight.score_path import TRIPLET_SWING, ScorePath
from tempotui.tracking.papers.baseline_filter import BaselineFilter
from tempotui.tracking.papers.mcmc import best_score
from tempotui.tracking.papers.posterior import Past, Posterior
from tempotui.tracking.tempo_model import State, drift

MODEL_TRACKER = "n-best"  # whose settings the model has
LEEWAY_TICKS = 6  # by which an interval may differ from the filter's
CONFIDENCE_ONSETS = 9  # around each one, over which the confidence is judged
WORST_ONSET_LOG_ODDS = -3  # so that one wild note does not put its neighbours in doubt


class Trace(NamedTuple):
    """The likeliest particle's whole past."""

    origin: State  # of the first particle from which it descends
    step: Ints  # the origin's, then one for each later onset
    period: Floats  # before each of those onsets
    noise: Floats  # [onset, field of a Noise]
    position: Floats  # the prior of the commonest kind of playing


def transcribe(
    onsets: Sequence[Onset], song: Song, particles: int, allowed: Ints, search: Search
) -> ScorePath | None:
    """Find the likeliest score by a search.

    None if there is no interval to read. `allowed` are the slots that the result may use.
    """
    given = song.counted_in
    time = np.array([onset.time for onset in onsets])
    if given:
        time = np.append(given.time - given.period, time)  # The path begins at the last click.
    if len(time) < 2:
        return None
    baseline = BaselineFilter(song, TrackerOptions(MODEL_TRACKER, particles), given, allowed)
    trace = best_trace(onsets, baseline)
    posterior = posterior_of(trace, np.diff(time))
    score = best_score(posterior, score_of(trace), search, np.random.default_rng(0))
    tick = _ticks(trace.step[:1]) + np.append(0, score.cumsum())
    return ScorePath(
        time=time,
        step=_nearest_step(tick, allowed),
        offset=np.zeros(len(time)),
        timing=np.append(posterior.timing[0], posterior.timing),
        drifts=np.vstack([posterior.drifts[:1], posterior.drifts]),
        confidence=_confidence(posterior, score, trace),
        period=float(trace.period[0]),
        swing=TRIPLET_SWING,
    )


def best_trace(onsets: Sequence[Onset], baseline: BaselineFilter) -> Trace:
    """Run the filter over the onsets, and trace its likeliest particle back to the start."""
    history = [baseline.particles] if baseline.particles else []
    textures = []
    for onset in onsets:
        baseline.update(onset)
        assert baseline.particles
        history.append(baseline.particles)
        textures.append(baseline.texture)
    intervals = len(history) - 1
    textures = textures[-intervals:]

    # Once particles are drawn at random, a weight no longer tells the best, so their chances are summed.
    log_chance = history[0].log_chance
    for particles in history[1:]:
        log_chance = log_chance[particles.parent] + particles.log_chance
    best = int(log_chance.argmax())
    steps = []
    periods = []
    for particles in reversed(history):
        steps.append(particles.step[best])
        periods.append(particles.period[best])
        best = particles.parent[best]
    steps.reverse()
    periods.reverse()
    return Trace(
        origin=history[0].state.take(np.array([best])),
        step=np.array(steps),
        period=np.array(periods[:-1]),
        noise=np.array([baseline.priors[texture].noise for texture in textures]),
        position=baseline.priors[statistics.mode(textures)].position,
    )


def score_of(trace: Trace) -> Ints:
    """The trace's intervals, in ticks."""
    return np.diff(_ticks(trace.step))


def posterior_of(trace: Trace, gap: Floats) -> Posterior:
    """The filter's model, with its noise scaled by the trace's tempo, and options around its intervals."""
    log_prior = log_prior_of(trace.position)
    shortest = np.maximum(score_of(trace) - LEEWAY_TICKS, 0)
    return Posterior(
        start=Past(trace.origin, _ticks(trace.step[:1]) % len(log_prior), np.zeros(1)),
        gap=gap,
        timing=trace.noise[:, 0] ** 2,
        drifts=drift(trace.noise.T[1:], trace.period).T,
        log_prior=log_prior,
        options=shortest[:, None] + np.arange(2 * LEEWAY_TICKS + 1),
    )


def log_prior_of(position: Floats) -> Floats:
    """The log prior for each tick, from the chance of each step. No note is written between two steps."""
    log_prior = np.full(len(position) // PER_BEAT * TICKS, -math.inf)
    log_prior[_ticks(np.arange(len(position)))] = np.log(position)
    return log_prior


def _confidence(posterior: Posterior, score: Ints, trace: Trace) -> Floats:
    """The chance that the nearby onsets came from this score, and not from anywhere in the beat."""
    bar_beats = len(posterior.log_prior) // TICKS
    log_odds = posterior.log_chances(score) + np.log(bar_beats * trace.period)
    each_side = CONFIDENCE_ONSETS // 2
    padded = np.pad(log_odds.clip(min=WORST_ONSET_LOG_ODDS), (each_side + 1, each_side), "edge")
    return chance_of(np.convolve(padded, np.ones(CONFIDENCE_ONSETS), "valid"))


def _ticks(step: Ints) -> Ints:
    return np.rint(position_of(step) * TICKS).astype(np.intp)


def _nearest_step(tick: Ints, allowed: Ints) -> Ints:
    """The step on an allowed slot that is nearest to each tick."""
    slots = np.append(allowed, PER_BEAT)
    beat, tick_in_beat = np.divmod(tick, TICKS)
    distance = np.abs(tick_in_beat[:, None] - _ticks(slots))
    step: Ints = beat * PER_BEAT + slots[distance.argmin(axis=1)]
    return step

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
from tempotui.music.timeline import Timeline
from tempotui.tracking.arrays import Floats, Ints, chance_of
from tempotui.tracking.grid import PER_BEAT, TICKS, position_of
from tempotui.tracking.hindsight.score_path import ScorePath
from tempotui.tracking.papers.baseline_filter import BaselineFilter
from tempotui.tracking.papers.mcmc import best_score
from tempotui.tracking.papers.posterior import Past, Posterior
from tempotui.tracking.tempo_model import State, drift

FILTER = "n-best"  # whose settings the model has
LEEWAY = 6  # ticks by which an interval may differ from the filter's
EVIDENCE = 9  # onsets over which the confidence is judged


class Trace(NamedTuple):
    """The likeliest particle's whole past."""

    origin: State  # of the one from which it descends
    step: Ints  # the origin's, then one for each onset heard
    period: Floats  # before each of those onsets
    noise: Floats  # [onset, field of a Noise]
    position: Floats  # the prior of the commonest kind of playing


def transcribe(
    onsets: Sequence[Onset], song: Song, particles: int, given: Timeline | None, allowed: Ints, search: Search
) -> ScorePath | None:
    """Find the likeliest score by a search.

    None if there is no interval to read. `allowed` are the slots that the result may use.
    """
    if len(onsets) + bool(given) < 2:
        return None
    trace = best_trace(onsets, BaselineFilter(song, TrackerOptions(FILTER, particles), given, allowed))
    time = np.append([given.time - given.period] if given else [], [onset.time for onset in onsets])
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
        swing=2 / 3,
    )


def best_trace(onsets: Sequence[Onset], baseline: BaselineFilter) -> Trace:
    """Runs the filter over the onsets. Once particles are drawn, a weight no longer tells the best."""
    history = [baseline.particles] if baseline.particles else []
    textures = []
    for onset in onsets:
        baseline.update(onset)
        assert baseline.particles
        history.append(baseline.particles)
        textures.append(baseline.texture)
    log_chance = history[0].log_chance
    textures = textures[1 - len(history) :]
    for particles in history[1:]:
        log_chance = log_chance[particles.parent] + particles.log_chance
    at = int(log_chance.argmax())
    steps = []
    periods = []
    for particles in reversed(history):
        steps.append(particles.step[at])
        periods.append(particles.period[at])
        at = particles.parent[at]
    return Trace(
        history[0].state.take(np.array([at])),
        np.array(steps[::-1]),
        np.array(periods[:0:-1]),
        np.array([baseline.priors[texture].noise for texture in textures]),
        baseline.priors[statistics.mode(textures)].position,
    )


def score_of(trace: Trace) -> Ints:
    return np.diff(_ticks(trace.step))


def posterior_of(trace: Trace, gap: Floats) -> Posterior:
    """The filter's model, with its noise scaled by the trace's tempo, and options around its intervals."""
    log_prior = log_prior_of(trace.position)
    return Posterior(
        start=Past(trace.origin, _ticks(trace.step[:1]) % len(log_prior), np.zeros(1)),
        gap=gap,
        timing=trace.noise[:, 0] ** 2,
        drifts=drift(trace.noise.T[1:], trace.period).T,
        log_prior=log_prior,
        options=np.maximum(score_of(trace) - LEEWAY, 0)[:, None] + np.arange(2 * LEEWAY + 1),
    )


def log_prior_of(position: Floats) -> Floats:
    """The log prior for each tick, from the chance of each step. No note is written between two steps."""
    log_prior = np.full(len(position) // PER_BEAT * TICKS, -math.inf)
    log_prior[_ticks(np.arange(len(position)))] = np.log(position)
    return log_prior


def _confidence(posterior: Posterior, score: Ints, trace: Trace) -> Floats:
    """The chance that the nearby onsets came from this score, and not from anywhere in the beat."""
    beats = len(posterior.log_prior) // TICKS
    odds = (posterior.log_chances(score) + np.log(beats * trace.period)).clip(min=-3)
    around = np.pad(odds, (EVIDENCE // 2 + 1, EVIDENCE // 2), "edge")
    return chance_of(np.convolve(around, np.ones(EVIDENCE), "valid"))


def _ticks(step: Ints) -> Ints:
    return np.rint(position_of(step) * TICKS).astype(np.intp)


def _nearest_step(tick: Ints, allowed: Ints) -> Ints:
    slots = np.append(allowed, PER_BEAT)
    step: Ints = (
        tick // TICKS * PER_BEAT + slots[np.abs(tick[:, None] % TICKS - _ticks(slots)).argmin(axis=1)]
    )
    return step

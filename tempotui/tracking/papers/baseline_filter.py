"""The particle filter as van Kasteren (2006) and Cemgil and Kappen (2003) published it.

It has none of the default's additions: no network, habits, swing, strays, merging or proposals.
What is left to choose is the prior, the order of the tempo model, and which branches survive.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate
from operator import mul
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import Noise, Texture
from tempotui.music.choices.setup import TrackerOptions
from tempotui.music.choices.song import Song
from tempotui.music.choices.tracker_parameters import tuning_of, written
from tempotui.music.notes import Onset
from tempotui.music.timeline import FASTEST_BPM, SLOWEST_BPM, Timeline
from tempotui.tracking import tempo_model
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.features import FeatureExtractor
from tempotui.tracking.grid import FRACTIONS, position_of, step_before
from tempotui.tracking.live.hypotheses import TIME_SPREAD, Belief
from tempotui.tracking.live.prior import BARRED, TRIES, Prior, lay_out, tempo_prior
from tempotui.tracking.live.proposals import COUNTED_SPREAD, GUESS_SPREAD, Opening, last_click, opening
from tempotui.tracking.tempo_model import PERIOD, SWAY, TIME, State

Schemata = Mapping[tuple[int, ...], float]  # ways to divide a beat again and again, each with its chance
SIMPLE: Schemata = {(2, 2, 2): 0.8, (3, 2): 0.2}
COMPOUND: Schemata = {(3, 2): 1.0}
SURENESS = 1.0  # log odds: with it, a beat that nine particles in ten have is about that likely

_TRY = np.arange(TRIES + 1)[:, None]  # the last is an interval of nothing
_LOWEST = np.array([-np.inf, 60 / FASTEST_BPM, -0.1, 0])[:, None]
_HIGHEST = np.array([np.inf, 60 / SLOWEST_BPM, 0.5, 0])[:, None]


class Particles(NamedTuple):
    """The filter's particles, best first. Their times count from the latest onset."""

    weight: Floats
    step: Ints
    state: State  # of the `tempo_model`, at `step`
    parent: Ints  # among those of the onset before
    log_chance: Floats  # of the latest onset and its step, given the parent

    @property
    def period(self) -> Floats:
        """The period that is expected next. About half of a sway is left over the beats to come."""
        period: Floats = self.state.mean[PERIOD] + self.state.mean[SWAY] / 2
        return period


class BaselineFilter:
    """The filter of `n-best` or `monte-carlo`, with a genre's settings. Its draws are seeded."""

    genre = ""  # none compete

    def __init__(
        self, song: Song, options: TrackerOptions, given: Timeline | None, allowed: Ints | None = None
    ) -> None:
        """`allowed` are the slots that a note may have, if not all."""
        self._settings = written(options.tracker, tuning_of(song.genre.tunings, options.tracker))
        self._genre = song.genre
        self._meter = song.meter
        self._count = options.particles
        self._bpm = song.tempo
        self._reader = FeatureExtractor()
        self._random = np.random.default_rng(0)
        self._time = given.time - given.period if given else 0.0
        self.priors = {texture: self._prior(texture, allowed) for texture in Texture}
        self.particles = _particles_of(last_click(given), COUNTED_SPREAD) if given else None
        self.texture = Texture.LINE  # of the latest onset

    def update(self, onset: Onset) -> Belief:
        self.texture, old = self._reader.read(onset)[0], self.particles
        prior = self.priors[self.texture]
        gap = max(onset.time - self._time, 0.0)
        self._time = onset.time
        if old is None:
            first = opening(onset, prior, tempo_prior(self._genre, self._bpm), self._bpm)
            old = new = _particles_of(first, GUESS_SPREAD)
            error = 0 * new.weight
        else:
            new, error = self._advance(old, gap, prior)
        self.particles = new
        position = position_of(new.step) - new.state.mean[TIME] / new.period
        return Belief(
            new.weight, new.step, old.step[new.parent], position, new.period, error, 0 * error + SURENESS
        )

    def select(self, log_weight: Floats) -> tuple[Ints, Floats]:
        return select(log_weight, self._settings["selection"], self._count, self._random)

    def _advance(self, old: Particles, gap: float, prior: Prior) -> tuple[Particles, Floats]:
        """The survivors, and how late each finds the onset."""
        was = position_of(old.step)
        period = old.period
        position = was + np.maximum(gap - old.state.mean[TIME], 0.0) / period
        first = np.maximum(step_before(position) + 1 - TRIES // 2, old.step + 1)
        step = np.where(_TRY < TRIES, first + _TRY, old.step)
        beats = position_of(step) - was
        drifts = tempo_model.drift(prior.noise[1:, None], period)
        expected, variance = tempo_model.forecast(old.state, beats, drifts)
        error = gap - expected
        variance = variance + prior.noise[0] ** 2
        log_chance = np.log(prior.position[step % prior.bar])
        log_chance -= (error**2 / variance + np.log(2 * math.pi * variance)) / 2

        rows, weight = self.select((log_chance + np.log(old.weight + 1e-37)).ravel())
        parent = rows % len(was)
        error = error.take(rows)
        state = tempo_model.predict(
            old.state.take(parent), tempo_model.transition(beats.take(rows), drifts[:, parent])
        )
        mean, covariance = tempo_model.update(state, error, 1 / variance.take(rows))
        mean[TIME] -= gap
        state = State(mean.clip(_LOWEST, _HIGHEST), covariance)
        return Particles(weight / weight.sum(), step.take(rows), state, parent, log_chance.take(rows)), error

    def _prior(self, texture: Texture, allowed: Ints | None) -> Prior:
        model = self._genre.textures[texture]
        meter = self._meter
        settings = self._settings
        prior = lay_out(replace(model, noise=self._noise(model.noise)), meter, 2 / 3)
        position = prior.position.reshape(meter.beats, -1).copy()
        if settings["prior"] == "none":
            position[:] = subdivision_prior({(6 if meter.compound else 4,): 1.0}, 0)
        elif settings["prior"] == "subdivision":
            position[:] = subdivision_prior(COMPOUND if meter.compound else SIMPLE, settings["simplicity"])
        position /= position.sum()
        if allowed is not None:
            position[:, np.isin(np.arange(len(FRACTIONS)), allowed, invert=True)] *= BARRED
        return prior._replace(position=position.ravel())

    def _noise(self, noise: Noise) -> Noise:
        """The genre's noise for this order of model.

        What a missing part of the state would have explained goes to the parts that are left.
        """
        loose = self._settings["looseness"]
        restless = self._settings["unrest"]
        sways = self._settings["order"] == 3
        return Noise(
            timing=loose * math.hypot(noise.timing, noise.lag / 2),
            phase=restless * math.hypot(noise.phase, 0 if sways else noise.sway),
            tempo=restless * noise.tempo,
            sway=restless * noise.sway * sways,
            lag=0.0,
        )


def _particles_of(first: Opening, spread: float) -> Particles:
    zeros = 0 * first.period
    state = tempo_model.initial_state(
        zeros, first.period, np.array([zeros + TIME_SPREAD, spread * first.period, zeros, zeros])
    )
    return Particles(first.weight, first.step, state, np.arange(len(zeros)), np.log(first.weight + 1e-37))


def select(
    log_weight: Floats, selection: str, particles: int, random: np.random.Generator
) -> tuple[Ints, Floats]:
    """The rows that survive and their weights, heaviest first. Copies of a row are held as one."""
    weight = np.exp(log_weight - log_weight.max())
    if selection != "greedy":
        best = selection == "hybrid"
        weight = random.multinomial(particles - best, weight / weight.sum()).astype(float)
        weight[log_weight.argmax()] += best
    rows = (-weight).argsort()[: min(particles, int(np.count_nonzero(weight)))]
    return rows, weight[rows]


def subdivision_prior(schemata: Schemata, simplicity: float) -> Floats:
    """The chance of each slot, which falls by e to the `simplicity` with each division that it needs."""
    chance = np.zeros(len(FRACTIONS))
    for schema, share in schemata.items():
        parts = np.outer([1, *accumulate(schema, mul)], FRACTIONS)
        on_grid = np.isclose(parts, parts.round())  # [depth, slot]
        weight = on_grid[-1] * np.exp(-simplicity * on_grid.argmax(axis=0))
        chance += share * weight / weight.sum()
    return np.maximum(chance, BARRED)

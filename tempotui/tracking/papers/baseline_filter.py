"""The particle filter as van Kasteren (2006) and Cemgil and Kappen (2003) published it.

It has none of the default's additions: no network, habits, swing, strays, merging or proposals.
What is left to choose is the prior, the order of the tempo model, and which branches survive.

At each onset, every particle tries the steps near it. Each try is weighed by the prior and by the forecast of
the `tempo_model`, some are selected, and the Kalman filters of those take the onset in.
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
from tempotui.tracking.first_readings import (
    TIME_SPREAD_SECONDS,
    FirstReadings,
    from_count_in,
    from_first_note,
)
from tempotui.tracking.grid import FRACTIONS, position_of, step_before
from tempotui.tracking.live.hypotheses import Belief
from tempotui.tracking.live.prior import BARRED, TRIES, Prior, lay_out, tempo_prior
from tempotui.tracking.tempo_model import PERIOD, SWAY, TIME, State

Schemata = Mapping[tuple[int, ...], float]  # ways to divide a beat again and again, each with its chance
SIMPLE: Schemata = {(2, 2, 2): 0.8, (3, 2): 0.2}
COMPOUND: Schemata = {(3, 2): 1.0}
SURENESS = 1.0  # log odds: with it, a beat that nine particles in ten have is about that likely
UNSWUNG = 2 / 3  # the swing at which every slot is played where it is written
LEAST_WEIGHT = 1e-37  # It keeps the log of a weight finite.

_TRY = np.arange(TRIES + 1)[:, None]  # The last is an interval of nothing.
# Bounds on the state, which keep the tempo playable and leave out the lag.
_LOWEST_STATE = np.array([-np.inf, 60 / FASTEST_BPM, -0.1, 0])[:, None]
_HIGHEST_STATE = np.array([np.inf, 60 / SLOWEST_BPM, 0.5, 0])[:, None]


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

    genre = ""  # None compete.

    def __init__(
        self, song: Song, options: TrackerOptions, given: Timeline | None, allowed: Ints | None = None
    ) -> None:
        """`allowed` are the slots that a note may have, if not all."""
        self._settings = written(options.tracker, tuning_of(song.genre.tunings, options.tracker))
        self._genre = song.genre
        self._meter = song.meter
        self._count = options.particles
        self._bpm = song.tempo
        self._extractor = FeatureExtractor()
        self._random = np.random.default_rng(0)
        self._time = given.time - given.period if given else 0.0
        self.priors = {texture: self._prior(texture, allowed) for texture in Texture}
        self.particles = _particles_of(from_count_in(given)) if given else None
        self.texture = Texture.LINE  # of the latest onset

    def update(self, onset: Onset) -> Belief:
        """Take in the next onset, and return what the particles make of it."""
        self.texture, _ = self._extractor.read(onset)
        prior = self.priors[self.texture]
        gap = max(onset.time - self._time, 0.0)
        self._time = onset.time
        if self.particles is None:
            tempo = tempo_prior(self._genre, self._bpm)
            new = _particles_of(from_first_note(onset, prior, tempo, self._bpm))
            before = new.step
            lateness = np.zeros_like(new.weight)
        else:
            new, lateness = self._advance(self.particles, gap, prior)
            before = self.particles.step[new.parent]
        self.particles = new
        position = position_of(new.step) - new.state.mean[TIME] / new.period
        sureness = np.full(len(new.step), SURENESS)
        return Belief(new.weight, new.step, before, position, new.period, lateness, sureness)

    def select(self, log_weight: Floats) -> tuple[Ints, Floats]:
        """The rows that survive this filter's kind of selection, and their weights."""
        return select(log_weight, self._settings["selection"], self._count, self._random)

    def _advance(self, old: Particles, gap: float, prior: Prior) -> tuple[Particles, Floats]:
        """The survivors of an onset `gap` seconds after the last, and the seconds that each finds it late."""
        # List the steps to try. From here to the selection, arrays are [try, particle].
        from_position = position_of(old.step)
        period = old.period
        position = from_position + np.maximum(gap - old.state.mean[TIME], 0.0) / period
        first_step = np.maximum(step_before(position) + 1 - TRIES // 2, old.step + 1)
        step = np.where(_TRY < TRIES, first_step + _TRY, old.step)
        beats = position_of(step) - from_position

        # Weigh each by the prior, and by the normal density of its error.
        drifts = tempo_model.drift(prior.noise[1:, None], period)
        expected, pulse_variance = tempo_model.forecast(old.state, beats, drifts)
        error = gap - expected
        variance = pulse_variance + prior.noise[0] ** 2
        log_chance = np.log(prior.position[step % prior.bar])
        log_chance -= (error**2 / variance + np.log(2 * math.pi * variance)) / 2
        log_weight = log_chance + np.log(old.weight + LEAST_WEIGHT)
        rows, weight = self.select(log_weight.ravel())

        # Only the survivors need a whole Kalman step.
        parent = rows % len(old.step)
        lateness = error.take(rows)
        transition = tempo_model.transition(beats.take(rows), drifts[:, parent])
        predicted = tempo_model.predict(old.state.take(parent), transition)
        mean, covariance = tempo_model.update(predicted, lateness, 1 / variance.take(rows))
        mean[TIME] -= gap
        state = State(mean.clip(_LOWEST_STATE, _HIGHEST_STATE), covariance)
        survivors = Particles(weight / weight.sum(), step.take(rows), state, parent, log_chance.take(rows))
        return survivors, lateness

    def _prior(self, texture: Texture, allowed: Ints | None) -> Prior:
        """The genre's prior for a texture, with the noise and the positions that the settings ask for."""
        model = self._genre.textures[texture]
        meter = self._meter
        prior = lay_out(replace(model, noise=self._noise(model.noise)), meter, UNSWUNG)
        position = prior.position.reshape(meter.beats, -1).copy()  # [beat, slot]
        if self._settings["prior"] == "none":
            sixteenths_in_beat = 6 if meter.compound else 4
            position[:] = subdivision_prior({(sixteenths_in_beat,): 1.0}, simplicity=0)
        elif self._settings["prior"] == "subdivision":
            schemata = COMPOUND if meter.compound else SIMPLE
            position[:] = subdivision_prior(schemata, self._settings["simplicity"])
        position /= position.sum()
        if allowed is not None:
            is_barred = np.isin(np.arange(len(FRACTIONS)), allowed, invert=True)
            position[:, is_barred] *= BARRED
        return prior._replace(position=position.ravel())

    def _noise(self, noise: Noise) -> Noise:
        """The genre's noise for this order of model.

        What a missing part of the state would have explained goes to the parts that are left.
        """
        looseness = self._settings["looseness"]
        unrest = self._settings["unrest"]
        if self._settings["order"] == 3:
            phase = noise.phase
            sway = noise.sway
        else:
            phase = math.hypot(noise.phase, noise.sway)
            sway = 0.0
        return Noise(
            timing=looseness * math.hypot(noise.timing, noise.lag / 2),
            phase=unrest * phase,
            tempo=unrest * noise.tempo,
            sway=unrest * sway,
            lag=0.0,
        )


def _particles_of(first: FirstReadings) -> Particles:
    count = len(first.step)
    spread = np.zeros((4, count))
    spread[TIME] = TIME_SPREAD_SECONDS
    spread[PERIOD] = first.tempo_spread * first.period
    state = tempo_model.initial_state(np.zeros(count), first.period, spread)
    return Particles(first.weight, first.step, state, np.arange(count), np.log(first.weight + LEAST_WEIGHT))


def select(
    log_weight: Floats, selection: str, particles: int, random: np.random.Generator
) -> tuple[Ints, Floats]:
    """The rows that survive and their weights, heaviest first. Copies of a row are held as one.

    A `selection` that is greedy keeps the heaviest. One that is sampled draws them by weight, and a hybrid
    keeps the best and draws the rest.
    """
    weight = np.exp(log_weight - log_weight.max())
    if selection == "hybrid":
        weight = random.multinomial(particles - 1, weight / weight.sum()).astype(float)
        weight[log_weight.argmax()] += 1
    elif selection != "greedy":
        weight = random.multinomial(particles, weight / weight.sum()).astype(float)
    count = min(particles, int(np.count_nonzero(weight)))
    rows = (-weight).argsort()[:count]
    return rows, weight[rows]


def subdivision_prior(schemata: Schemata, simplicity: float) -> Floats:
    """The chance of each slot, which falls by e to the `simplicity` with each division that it needs."""
    chance = np.zeros(len(FRACTIONS))
    for schema, share in schemata.items():
        parts_by_depth = [1, *accumulate(schema, mul)]
        in_parts = np.outer(parts_by_depth, FRACTIONS)
        on_grid = np.isclose(in_parts, in_parts.round())  # [depth, slot]
        divisions_needed = on_grid.argmax(axis=0)
        weight = np.where(on_grid[-1], np.exp(-simplicity * divisions_needed), 0.0)
        chance += share * weight / weight.sum()
    return np.maximum(chance, BARRED)

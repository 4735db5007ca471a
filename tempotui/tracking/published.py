"""The particle filter as van Kasteren (2006) and Cemgil and Kappen (2003) published it.

It is the default's filter with the later additions off: no ear, habits, swing, strays, merging or rivals.
What is left to choose is the prior, the order of the tempo model, and which branches survive.
"""

import math
from collections.abc import Mapping
from dataclasses import replace
from itertools import accumulate
from operator import mul

import numpy as np

from tempotui.music.genre import Noise, Texture
from tempotui.music.setup import Setup
from tempotui.music.trackers import PLAIN_FILTERS, tuning_of, written
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.ear import unpack
from tempotui.tracking.grid import FRACTIONS
from tempotui.tracking.particle_filter import greatest
from tempotui.tracking.prior import BARRED, Prior, lay_out

Schemata = Mapping[tuple[int, ...], float]  # ways to divide a beat again and again, each with its chance
SIMPLE: Schemata = {(2, 2, 2): 0.8, (3, 2): 0.2}
COMPOUND: Schemata = {(3, 2): 1.0}


class PlainFilter:
    """The settings that a setup gives to one of the `PLAIN_FILTERS`. Its draws are seeded."""

    def __init__(self, setup: Setup, allowed: Ints | None = None) -> None:
        """`allowed` are the slots that a note may have, if not all."""
        self._settings = written(setup.tracker, tuning_of(setup.genre.tunings, setup.tracker))
        self._meter, self._particles, self._random = setup.meter, setup.particles, np.random.default_rng(0)
        self.genre = replace(setup.genre, swing=2 / 3, rivals=())
        self.priors = {texture: self._prior(texture, allowed) for texture in Texture}
        # An ear with no opinion: it is as sure of a beat as the particles are.
        self.ear = unpack(b"")._replace(agreement_to_sureness=np.ones(1))

    def select(self, log_weight: Floats) -> tuple[Ints, Floats]:
        return select(log_weight, self._settings["selection"], self._particles, self._random)

    def _prior(self, texture: Texture, allowed: Ints | None) -> Prior:
        style, meter, settings = self.genre.styles[texture], self._meter, self._settings
        prior = lay_out(replace(style, noise=self._noise(style.noise)), meter)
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
        """What a missing part of the state would have explained goes to the parts that are left."""
        loose, restless, sways = (
            self._settings["looseness"],
            self._settings["unrest"],
            self._settings["order"] == 3,
        )
        return Noise(
            timing=loose * math.hypot(noise.timing, noise.lag / 2),
            phase=restless * math.hypot(noise.phase, 0 if sways else noise.sway),
            tempo=restless * noise.tempo,
            sway=restless * noise.sway * sways,
            lag=0.0,
        )


def plain_filter(setup: Setup) -> PlainFilter | None:
    return PlainFilter(setup) if setup.tracker in PLAIN_FILTERS else None


def select(
    log_weight: Floats, selection: str, particles: int, random: np.random.Generator
) -> tuple[Ints, Floats]:
    """The rows that survive and their weights, heaviest first. Copies of a row are held as one."""
    weight = np.exp(log_weight - log_weight.max())
    if selection != "greedy":
        best = selection == "hybrid"
        weight = random.multinomial(particles - best, weight / weight.sum()).astype(float)
        weight[log_weight.argmax()] += best
    rows = greatest(weight, min(particles, int(np.count_nonzero(weight))))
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

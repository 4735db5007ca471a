"""Gibbs sampling, simulated annealing and iterative improvement (Cemgil and Kappen 2003).

All three sweep through the score, and choose each interval anew from its exact posterior given the others.
They differ only in the power to which that is raised.
"""

import math
from collections.abc import Sequence

import numpy as np

from tempotui.music.choices.methods import Search, SearchMethod
from tempotui.tracking.arrays import Ints
from tempotui.tracking.papers.posterior import Future, Posterior

SWEEPS = 10
HOTTEST, COLDEST = 0.1, 10.0  # the powers between which annealing goes
COOLING = 2 / 3  # the share of its sweeps that this takes; the rest are iterative improvement


def best_score(
    posterior: Posterior, score: Ints, search: Search, random: np.random.Generator, sweeps: int = SWEEPS
) -> Ints:
    """The likeliest score that the search meets, from this one on."""
    best = score
    most = float(posterior.log_chances(score).sum())
    stuck = False
    for power in powers(search.method, sweeps):
        if stuck:  # so start again from a filter of one particle, which knows no future
            score, _ = _choose(posterior, [posterior.no_future] * len(score), 1, 1.0, random)
        before = score
        score, log_chance = sweep(posterior, score, search.slices, power, random)
        stuck = power == math.inf and bool((score == before).all())
        if log_chance > most:
            best = score
            most = log_chance
    return best


def powers(method: SearchMethod, sweeps: int) -> list[float]:
    """The inverse temperature of each sweep."""
    if method is SearchMethod.GIBBS:
        return [1.0] * sweeps
    cooling = round(COOLING * sweeps) if method is SearchMethod.ANNEALING else 0
    return [*np.linspace(HOTTEST, COLDEST, cooling).tolist(), *[math.inf] * (sweeps - cooling)]


def sweep(
    posterior: Posterior, score: Ints, slices: int, power: float, random: np.random.Generator
) -> tuple[Ints, float]:
    """The next score and its log chance, in one pass backward and one forward."""
    return _choose(posterior, posterior.futures(score), slices, power, random)


def _choose(
    posterior: Posterior, futures: Sequence[Future], slices: int, power: float, random: np.random.Generator
) -> tuple[Ints, float]:
    """Blocks of `slices` intervals overlap, so only the first of each block stands."""
    past = posterior.start
    score = np.empty(len(futures), np.intp)
    for at, options in enumerate(posterior.options):
        block = first = posterior.extend(past, at, options)
        last = min(at + slices, len(score)) - 1
        for later in range(at + 1, last + 1):
            block = posterior.extend(block, later, posterior.options[later])
        merit = futures[last].log_chance(block)
        # The greatest after adding Gumbel noise is a draw in proportion to exp(power * merit).
        drawn = (merit + random.gumbel(size=len(merit)) / power).argmax()
        option = drawn * len(options) // len(merit)
        past = first.take(np.array([option]))
        score[at] = options[option]
    return score, float(past.log_chance[0])

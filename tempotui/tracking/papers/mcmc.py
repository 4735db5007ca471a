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
# Annealing goes between these powers in this share of its sweeps. The rest are iterative improvement.
HOTTEST_POWER = 0.1
COLDEST_POWER = 10.0
COOLING_SHARE = 2 / 3


def best_score(
    posterior: Posterior, score: Ints, search: Search, random: np.random.Generator, sweeps: int = SWEEPS
) -> Ints:
    """The likeliest score that the search meets, from this one on."""
    best = score
    best_log_chance = float(posterior.log_chances(score).sum())
    stuck = False
    for power in powers(search.method, sweeps):
        if stuck:
            # Start again from a filter of one particle, which knows no future.
            no_futures = [posterior.no_future] * len(score)
            score, _ = _choose(posterior, no_futures, slices=1, power=1.0, random=random)
        before = score
        score, log_chance = sweep(posterior, score, search.slices, power, random)
        stuck = power == math.inf and bool((score == before).all())
        if log_chance > best_log_chance:
            best = score
            best_log_chance = log_chance
    return best


def powers(method: SearchMethod, sweeps: int) -> list[float]:
    """The inverse temperature of each sweep."""
    if method is SearchMethod.GIBBS:
        return [1.0] * sweeps
    if method is SearchMethod.IMPROVEMENT:
        return [math.inf] * sweeps
    cooling: list[float] = np.linspace(HOTTEST_POWER, COLDEST_POWER, round(COOLING_SHARE * sweeps)).tolist()
    return cooling + [math.inf] * (sweeps - len(cooling))


def sweep(
    posterior: Posterior, score: Ints, slices: int, power: float, random: np.random.Generator
) -> tuple[Ints, float]:
    """The next score and its log chance, in one pass backward and one forward."""
    return _choose(posterior, posterior.futures(score), slices, power, random)


def _choose(
    posterior: Posterior, futures: Sequence[Future], slices: int, power: float, random: np.random.Generator
) -> tuple[Ints, float]:
    """Draw each interval in turn, and return the score and its log chance.

    An interval is drawn in a block of `slices`. The blocks overlap, so only the first of each stands.
    """
    past = posterior.start
    score = np.empty(len(futures), np.intp)
    for at, options in enumerate(posterior.options):
        first = posterior.extend(past, at, options)
        block = first
        last = min(at + slices, len(score)) - 1
        for later in range(at + 1, last + 1):
            block = posterior.extend(block, later, posterior.options[later])
        merit = futures[last].log_chance(block)
        # The greatest after adding Gumbel noise is a draw in proportion to exp(power * merit).
        drawn = (merit + random.gumbel(size=len(merit)) / power).argmax()
        option = drawn * len(options) // len(merit)  # The first interval varies slowest.
        past = first.take(np.array([option]))
        score[at] = options[option]
    return score, float(past.log_chance[0])

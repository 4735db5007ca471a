"""A Rao-Blackwellised particle filter over a switching Kalman filter.

Score positions are the discrete part, held by the particles; given those, time and tempo are Gaussian,
and each particle's Kalman filter carries them. At every onset each particle branches into the positions
that the onset might have. Branches that have come to the same reading merge, and the best go on.
"""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.branching import Branches, Clue, branch, descend
from tempotui.tracking.ear import Ear
from tempotui.tracking.hypotheses import Hypotheses
from tempotui.tracking.prior import Prior

SAME_TEMPO = 0.018  # in log period
SAME_TIME = 0.018  # seconds

Selection = Callable[[Floats], tuple[Ints, Floats]]  # from log weights to the rows that survive, and theirs


class Merger(NamedTuple):
    """Which branches became one. A row counts through the flattened branches."""

    rows: Ints  # grouped by reading, the best of each first
    weight: Floats  # of each row
    first: Ints  # where each group begins
    kept: Ints  # the groups that survive, best first


class Generation(NamedTuple):
    """What one onset did to the filter."""

    parents: Hypotheses
    branches: Branches
    merger: Merger
    rows: Ints  # the branch that stands for each survivor
    survivors: Hypotheses  # best first

    @property
    def parent(self) -> Ints:
        """Of each survivor."""
        return self.rows % len(self.parents.step)


def advance(parents: Hypotheses, clue: Clue, prior: Prior, ear: Ear, particles: int) -> Generation:
    branches = branch(parents, clue, prior, ear)
    merger, weight = _merge(parents, branches, prior.bar, particles)
    rows = merger.rows[merger.first[merger.kept]]
    survivors = descend(parents, branches, rows, weight, clue.gap, prior, ear)
    return Generation(parents, branches, merger, rows, survivors)


def advance_plainly(parents: Hypotheses, clue: Clue, prior: Prior, ear: Ear, select: Selection) -> Generation:
    """As published: nothing merges, and an off-beat stays where it is written."""
    branches = branch(parents, clue, prior, ear, plain=True)
    rows, weight = select(branches.log_weight.ravel())
    survivors, each = descend(parents, branches, rows, weight, clue.gap, prior, ear), np.arange(len(rows))
    survivors.swing[:] = parents.swing[0]
    return Generation(parents, branches, Merger(rows, weight, each, each), rows, survivors)


def _merge(parents: Hypotheses, branches: Branches, bar: int, particles: int) -> tuple[Merger, Floats]:
    """The best distinct readings, each with the weight of all branches that share it."""
    log_weight = branches.log_weight.ravel()
    rows = greatest(log_weight, 2 * particles + 50)
    weight = np.exp(log_weight[rows] - log_weight[rows[0]])
    tempo = np.rint(np.log(parents.period) / SAME_TEMPO)
    reading = (np.rint(branches.error / SAME_TIME) * 1024 + tempo) * bar + branches.step % bar
    reading[-1] += 0.5  # a stray is no reading of the step that it stays on
    reading = reading.take(rows)
    order = reading.argsort(kind="stable")
    reading, weight = reading[order], weight[order]
    (first,) = np.concatenate(([True], reading[1:] != reading[:-1])).nonzero()
    total = np.add.reduceat(weight, first)
    kept = greatest(total, particles)
    return Merger(rows[order], weight, first, kept), total[kept]


def greatest(values: Floats, count: int) -> Ints:
    """The rows of the greatest values, greatest first."""
    negated = -values
    if count >= len(values):
        return negated.argsort()
    rows = negated.argpartition(count)[:count]
    return rows[negated[rows].argsort()]

"""One step of the particle filter: branch every hypothesis, merge equal readings, and keep the best.

The filter is Rao-Blackwellised. Score positions are the discrete part, held by the particles; given those,
phase and tempo are Gaussian, and each particle's Kalman filter carries them.
"""

from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, Ints, library_of
from tempotui.tracking.live.branching import Branches, Observation, branch, descend
from tempotui.tracking.live.hypotheses import Hypotheses
from tempotui.tracking.live.onset_network import OnsetNetwork
from tempotui.tracking.live.prior import Prior
from tempotui.tracking.live.pulse_model import RATE

# Readings this close would come to the same thing, so they merge and leave room for different ones.
SAME_TEMPO = 0.025  # in log rate
SAME_TIME = 0.022  # seconds
NEGLIGIBLE = -60.0  # the log weight of a branch, against the best, at which it could never recover

_TRUE = np.ones(1, bool)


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
    parent: Ints  # of each
    survivors: Hypotheses  # best first


def advance(
    parents: Hypotheses, observation: Observation, prior: Prior, network: OnsetNetwork, particles: int
) -> Generation:
    branches = branch(parents, observation, prior, network)
    merger, weight = _merge(branches, particles)
    rows = merger.rows.take(merger.first.take(merger.kept))
    parent = rows % len(parents.step)
    survivors = descend(parents, branches, rows, parent, weight, prior, network)
    return Generation(parents, branches, merger, rows, parent, survivors)


def readings(branches: Branches) -> Floats:
    """A whole number for each branch, the same for those with the same step of the bar, tempo and phase."""
    xp = library_of(branches.error)
    rate = branches.predicted.mean[RATE]
    tempo = xp.rint(xp.log(rate) / SAME_TEMPO)
    phase = xp.rint(branches.error / (SAME_TIME * rate))
    reading: Floats = phase * 16384.0 + tempo * 64.0 + branches.in_bar.astype(float)
    return reading.ravel()


def _merge(branches: Branches, particles: int) -> tuple[Merger, Floats]:
    """The best distinct readings, each with its share of the weight of all branches that have it."""
    log_weight = branches.log_weight.ravel()
    reading = readings(branches)
    log_weight = log_weight - log_weight.item(log_weight.argmax())
    (rows,) = (log_weight > NEGLIGIBLE).nonzero()
    # One sort groups them and ranks them, since the weight moves a reading by less than 1.
    rows = rows.take((reading - 0.01 * log_weight).take(rows).argsort())
    reading = reading.take(rows)
    weight = np.exp(log_weight.take(rows))
    (first,) = np.concatenate((_TRUE, reading[1:] != reading[:-1])).nonzero()
    total = np.add.reduceat(weight, first)
    kept = total.argsort()[: -particles - 1 : -1]
    total = total.take(kept)
    return Merger(rows, weight, first, kept), total / np.add.reduce(total)

"""One step of the particle filter: branch every hypothesis, merge equal readings, and keep the best.

Cemgil and Kappen draw the survivors at random. Here they are simply the heaviest, and merging keeps them
from all being near copies of one reading.
"""

from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, Ints, library_of
from tempotui.tracking.live.branching import Branches, Observation, branch, descend
from tempotui.tracking.live.hypotheses import Hypotheses
from tempotui.tracking.live.onset_network import OnsetNetwork
from tempotui.tracking.live.prior import Prior
from tempotui.tracking.live.pulse_model import RATE

# Readings in one cell of this size would come to the same thing, so they merge and leave room for others.
MERGED_LOG_RATE = np.array(0.025)
MERGED_SECONDS = np.array(0.022)
# This is against the best branch. From so far behind, none could ever recover.
NEGLIGIBLE_LOG_WEIGHT = np.array(-60.0)

# A reading is packed into one number. A bar has fewer than 64 steps, and there are fewer than 256 tempi.
_TEMPO_PLACE = np.array(64.0)
_PHASE_PLACE = np.array(256 * _TEMPO_PLACE)
_RANK_SCALE = np.array(0.01)  # It brings any log weight that is not negligible within 1.
_TRUE = np.ones(1, bool)


class Merger(NamedTuple):
    """Which branches became one. A row counts through the flattened branches."""

    rows: Ints  # grouped by reading, the best of each group first
    weight: Floats  # of each of those rows
    first: Ints  # where in those each group begins
    kept: Ints  # the groups that survive, best first


class Generation(NamedTuple):
    """What one onset did to the filter."""

    parents: Hypotheses
    branches: Branches
    merger: Merger
    parent: Ints  # by survivor: its index among the parents
    survivors: Hypotheses  # best first


def advance(
    parents: Hypotheses, observation: Observation, prior: Prior, network: OnsetNetwork, particles: int
) -> Generation:
    """Take the hypotheses past one onset. At most `particles` survive, and their weights sum to 1."""
    branches = branch(parents, observation, prior, network)
    merger, weight = _merge(branches, particles)
    rows = merger.rows.take(merger.first.take(merger.kept))
    parent = rows % len(parents.step)
    survivors = descend(parents, branches, rows, parent, weight, prior, network)
    return Generation(parents, branches, merger, parent, survivors)


def readings(branches: Branches) -> Floats:
    """A whole number for each flattened branch. Those with one step of the bar, tempo and phase share it."""
    xp = library_of(branches.error)
    rate = branches.predicted.mean[RATE]
    tempo_cell = xp.rint(branches.log_rate / MERGED_LOG_RATE)
    phase_cell = xp.rint(branches.error / (MERGED_SECONDS * rate))
    reading: Floats = phase_cell * _PHASE_PLACE + tempo_cell * _TEMPO_PLACE + branches.in_bar.astype(float)
    return reading.ravel()


def _merge(branches: Branches, particles: int) -> tuple[Merger, Floats]:
    """Group the branches by reading, and return the heaviest groups and each one's share of their weight."""
    log_weight = branches.log_weight.ravel()
    log_weight = log_weight - log_weight.item(log_weight.argmax())
    (rows,) = (log_weight > NEGLIGIBLE_LOG_WEIGHT).nonzero()

    # One sort both groups the rows and ranks each group, since the weight moves a reading by less than 1.
    reading = readings(branches)
    sort_key = reading - _RANK_SCALE * log_weight
    rows = rows.take(sort_key.take(rows).argsort())
    reading = reading.take(rows)
    weight = np.exp(log_weight.take(rows))

    begins_group = np.concatenate((_TRUE, reading[1:] != reading[:-1]))
    (first,) = begins_group.nonzero()
    group_weight = np.add.reduceat(weight, first)
    heaviest_first = group_weight.argsort()[::-1]
    kept = heaviest_first[:particles]
    kept_weight = group_weight.take(kept)
    return Merger(rows, weight, first, kept), kept_weight / np.add.reduce(kept_weight)

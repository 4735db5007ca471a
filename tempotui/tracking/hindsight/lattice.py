"""The best path through the particles, found by going back over every branch that survived or merged."""

from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.live.onset_network import DRIFT, SURENESS, TRUST
from tempotui.tracking.live.prior import HESITANT
from tempotui.tracking.live.selection import Generation
from tempotui.tracking.tempo_model import TIME, drift

SETTLED_ONSETS = 150  # that are decided at a time
LOOKAHEAD_ONSETS = 150  # later ones that are seen first
LINK_CHANCE_WEIGHT = 0.05  # how much the log of a link's own chance counts, beside the chance of its position
NEAR_SLOTS = 2  # within which another link's place in the beat speaks for this one's
HESITATION_FREEDOM = 4.0  # The smoothed pulse may leap there by so many times its square, as a variance.
LEAST_WEIGHT = 1e-300  # so that a weight can be divided by, and has a log


class Links(NamedTuple):
    """Branches of one onset; or along a path, one branch for each onset."""

    parent: Ints  # among the survivors of the onset before; a proposal counts as the leader that it came with
    child: Ints  # among this onset's survivors
    share: Floats  # of the child's weight; along a path, the chance that the position in the beat is right
    before: Ints  # the parent's step
    step: Ints
    period: Floats  # the parent's
    offset: Floats  # seconds by which the note was expected late
    timing: Floats  # its variance
    sureness: Floats  # the network's, in the parent
    drifts: Floats  # [link, source]

    def take(self, row: int) -> "Links":
        return Links._make(column[row] for column in self)


class _Ratings(NamedTuple):
    """What all the later onsets say of each link of one onset."""

    chance: Floats  # that it is on the true path
    merit: Floats  # of the best path that begins with it


class Lattice:
    """Keeps the filter's recent branches, and settles a path through them. Only that path grows in memory."""

    def __init__(self, bar_steps: int) -> None:
        self._bar_steps = bar_steps
        self._unsettled: list[Links] = []  # by onset
        self._path: list[Links] = []
        self._weight: Floats | None = None  # of the latest survivors
        self._path_end: int | None = None  # the survivor at which the settled path ends

    def add(self, generation: Generation, noise: Floats) -> None:
        """Keep one onset's branches. `noise` is the genre's, which the onset network has scaled."""
        # Proposals join the parents after the survivors of the onset before.
        first_proposal = len(generation.parents.step if self._weight is None else self._weight)
        self._unsettled.append(_links_of(generation, noise, first_proposal))
        self._weight = generation.survivors.weight
        if len(self._unsettled) == SETTLED_ONSETS + LOOKAHEAD_ONSETS:
            self._settle(SETTLED_ONSETS)

    def path(self) -> Links:
        """Settle and return the whole path. Call it once, after one onset or more."""
        self._settle(len(self._unsettled))
        return Links._make(np.array(column) for column in zip(*self._path, strict=True))

    def _settle(self, onsets: int) -> None:
        """Extend the path by so many onsets, putting the most that it can where the whole belief has them."""
        ratings, first_merit = self._rate_links()
        survivor = self._path_end
        if survivor is None or survivor >= len(first_merit) or not first_merit[survivor] > -np.inf:
            # The path has not begun, or no later survivor descends from its end.
            survivor = int(first_merit.argmax())
        for links, rating in zip(self._unsettled[:onsets], ratings, strict=False):
            best = int(np.where(links.parent == survivor, rating.merit, -np.inf).argmax())
            is_near = (links.step - links.step[best] + NEAR_SLOTS) % PER_BEAT <= 2 * NEAR_SLOTS
            self._path.append(links.take(best)._replace(share=rating.chance @ is_near))
            survivor = int(links.child[best])
        self._path_end = survivor
        del self._unsettled[:onsets]

    def _rate_links(self) -> tuple[list[_Ratings], Floats]:
        """Go back over the unsettled onsets. Return their ratings, and the merit of each first parent."""
        assert self._weight is not None
        parent_counts = [self._unsettled[0].parent.max() + 1]
        parent_counts += [links.child.max() + 1 for links in self._unsettled[:-1]]
        survivor_chance = self._weight
        survivor_merit = np.zeros(len(self._weight))
        ratings = []
        for links, parent_count in zip(reversed(self._unsettled), reversed(parent_counts), strict=True):
            chance = links.share * survivor_chance[links.child]
            in_bar = links.step % self._bar_steps
            chance_of_place = np.bincount(in_bar, chance)[in_bar]
            merit = survivor_merit[links.child] + chance_of_place
            merit += LINK_CHANCE_WEIGHT * np.log(chance + LEAST_WEIGHT)
            ratings.append(_Ratings(chance, merit))

            survivor_chance = np.bincount(links.parent, chance, parent_count).astype(float)
            survivor_merit = np.full(parent_count, -np.inf)
            np.maximum.at(survivor_merit, links.parent, merit)
        return ratings[::-1], survivor_merit


def _links_of(generation: Generation, noise: Floats, first_proposal: int) -> Links:
    """The branches that became a survivor, or merged into one."""
    parents = generation.parents
    branches = generation.branches
    merger = generation.merger
    survivor_of_group = np.full(len(merger.first), -1)
    survivor_of_group[merger.kept] = np.arange(len(merger.kept))
    group_sizes = np.diff(merger.first, append=len(merger.rows))
    survivor_of_row = survivor_of_group.repeat(group_sizes)
    survived = survivor_of_row >= 0

    rows = merger.rows[survived]
    weight = merger.weight[survived] + LEAST_WEIGHT
    child = survivor_of_row[survived]
    parent = rows % len(parents.step)
    proposed = parent >= first_proposal
    period = 1 / parents.rate[parent]
    drift_factors = np.exp(branches.outputs[DRIFT:TRUST, parent])
    drifts = drift(noise[1:, None], period) * drift_factors
    tried = rows // len(parents.step)
    hesitated = (tried >= HESITANT.start) & (tried < HESITANT.stop)
    waited_seconds = np.where(hesitated, branches.error.take(rows) * period, 0.0)
    drifts[TIME] += HESITATION_FREEDOM * waited_seconds**2
    return Links(
        parent=np.where(proposed, 0, parent),
        child=child,
        share=weight / np.bincount(child, weight)[child],
        before=parents.step[parent],
        step=parents.step[parent] + branches.stride.take(rows),
        period=period,
        offset=branches.offset.take(rows),
        timing=noise[0] ** 2 * np.exp(branches.looseness.take(rows)),
        sureness=branches.outputs[SURENESS, parent],
        drifts=drifts.T,
    )

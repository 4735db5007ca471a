"""The best path through the particles, found by going back over every branch that survived or merged."""

from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.live.onset_network import DRIFT, SURENESS, TRUST
from tempotui.tracking.live.selection import Generation
from tempotui.tracking.tempo_model import drift

SETTLED, UNSETTLED = 150, 150  # onsets decided at a time, and how many later ones are heard first
SMOOTHNESS = 0.05  # how much a link's own chance counts, beside that of its position


class Links(NamedTuple):
    """Branches of one onset; or along a path, one branch for each onset."""

    parent: Ints  # among the survivors of the onset before; a proposal counts as the leader that it came with
    child: Ints
    share: Floats  # of the child's weight; along a path, the chance that the position in the beat is right
    proposed: Ints  # 1 if the parent was one
    before: Ints  # the parent's step
    step: Ints
    period: Floats  # the parent's
    offset: Floats  # seconds by which the note was expected late
    timing: Floats  # its variance
    sureness: Floats  # the network's, in the parent
    drifts: Floats  # [link, source]

    def take(self, row: int) -> "Links":
        return Links._make(column[row] for column in self)


class Lattice:
    """Keeps the filter's recent branches, and settles a path through them. Only that path grows in memory."""

    def __init__(self, bar: int) -> None:
        self._bar = bar
        self._onsets: list[Links] = []
        self._path: list[Links] = []
        self._weight: Floats | None = None  # of the latest survivors
        self._anchor: int | None = None  # the survivor at which the settled path ends

    def add(self, generation: Generation, noise: Floats) -> None:
        """Keep one onset's branches. `noise` is the genre's, which the onset network has scaled."""
        parents = generation.parents
        branches = generation.branches
        merger = generation.merger
        rank = np.full(len(merger.first), -1)
        rank[merger.kept] = np.arange(len(merger.kept))
        child = rank.repeat(np.diff(merger.first, append=len(merger.rows)))
        rows = merger.rows[child >= 0]
        weight = merger.weight[child >= 0] + 1e-300
        child = child[child >= 0]
        parent = rows % len(parents.step)
        proposed = parent >= len(parents.step if self._weight is None else self._weight)
        period = 1 / parents.rate[parent]
        unrest = np.exp(branches.outputs[DRIFT:TRUST, parent])
        links = Links(
            parent=parent * ~proposed,
            child=child,
            share=weight / np.bincount(child, weight)[child],
            proposed=proposed * 1,
            before=parents.step[parent],
            step=parents.step[parent] + branches.stride.take(rows),
            period=period,
            offset=branches.offset.take(rows),
            timing=noise[0] ** 2 * np.exp(branches.looseness.take(rows)),
            sureness=branches.outputs[SURENESS, parent],
            drifts=(drift(noise[1:, None], period) * unrest).T,
        )
        self._onsets.append(links)
        self._weight = generation.survivors.weight
        if len(self._onsets) == SETTLED + UNSETTLED:
            self._settle(SETTLED)

    def path(self) -> Links:
        """Settle and return the whole path. Call it once, after one onset or more."""
        self._settle(len(self._onsets))
        return Links._make(map(np.array, zip(*self._path, strict=True)))

    def _settle(self, count: int) -> None:
        """Extend the path by the links that put most onsets where the whole belief has them."""
        assert self._weight is not None
        belief = self._weight
        merit = np.zeros(len(self._weight))
        choices = []
        sizes = [self._onsets[0].parent.max() + 1, *(links.child.max() + 1 for links in self._onsets[:-1])]
        for links, size in zip(reversed(self._onsets), reversed(sizes), strict=True):
            flow = links.share * belief[links.child]
            in_bar = links.step % self._bar
            agreed = np.bincount(in_bar, flow)[in_bar]
            gain = merit[links.child] + agreed + SMOOTHNESS * np.log(flow + 1e-300)
            merit = np.full(size, -np.inf)
            belief = np.bincount(links.parent, flow, size).astype(float)
            np.maximum.at(merit, links.parent, gain)
            choices.append((gain, flow))
        at = (
            self._anchor
            if self._anchor is not None and self._anchor < len(merit) and merit[self._anchor] > -np.inf
            else int(merit.argmax())
        )
        for links, (gain, flow) in zip(self._onsets[:count], reversed(choices), strict=False):
            row = int(np.where(links.parent == at, gain, -np.inf).argmax())
            apart = (links.step - links.step[row] + 2) % PER_BEAT
            self._path.append(links.take(row)._replace(share=flow @ (apart <= 4)))
            at = int(links.child[row])
        self._anchor = at
        del self._onsets[:count]

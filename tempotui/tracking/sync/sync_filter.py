"""Hears a player against the band: the `sync_grid` and the `sync_network`, beat after beat."""

import functools
import math

import numpy as np

from tempotui.music.choices.genre import Weights
from tempotui.music.network_weights import unpack
from tempotui.music.timeline import Sync, Timeline
from tempotui.tracking.arrays import Floats, single
from tempotui.tracking.features import FEATURES
from tempotui.tracking.live.onset_network import SETTING
from tempotui.tracking.sync import sync_grid, sync_network
from tempotui.tracking.sync.sync_grid import Dynamics, Tables
from tempotui.tracking.sync.sync_network import GAPS, MOST_NOTES, NEW_BEATS, NOTE_FEATURES, Notes, SyncNetwork

HINT = 0.4  # how much a sure tracker counts for in each beat; not more, as it heard the same notes
STALE = 2.0  # beats before the band's beat, beyond which an onset says nothing of it

_ONES = np.ones(MOST_NOTES, np.float32)


class SyncFilter:
    """Estimates the player's offset and tempo against the band. Its memory and its work do not grow."""

    def __init__(self, weights: Weights, guessed: bool) -> None:
        """The band's first beat was either `guessed` from the playing, or given by a count-in."""
        self._network, self._tables = _unpacked(weights)
        self._guessed = guessed
        self._memory = sync_network.BLANK
        self._beats = 0
        self._belief: Floats = np.zeros(0)
        self._began = self._period = 0.0  # of the band's beat before
        # The onsets that wait for the next step, after those few that it looks back on.
        self._times = [-1e3 * n for n in range(GAPS, 0, -1)]
        self._features: list[Floats] = [np.zeros(FEATURES + SETTING, np.float32)]

    @property
    def has_begun(self) -> bool:
        return self._beats > 0

    def add_onset(self, time: float, features: Floats) -> None:
        """Keep an onset for the next step, with its features and then its setting."""
        self._times.append(time)
        self._features.append(features)
        if len(self._features) > MOST_NOTES + 1:
            del self._times[0], self._features[0]

    def step(self, began: float, period: float, audible: bool, hint: Timeline | None = None) -> Sync:
        """Weigh the waiting onsets against the band's beat at `began`. Call it once in each beat.

        The `hint` is the tracker's belief, which has heard more of the bar and the rhythm.
        """
        tables = self._tables[audible]
        if self._beats:
            length = (began - self._began) / self._period
            slowing = math.log(period / self._period)
            belief = sync_grid.predict(self._belief, tables, length, slowing)
        else:
            belief = tables.first[int(self._guessed)]
        setting = np.array([math.log(2 * period), audible, max(0.0, 1 - self._beats / NEW_BEATS)], np.float32)
        notes = self._take_notes(began, period)
        if hint and len(notes.phase):
            faster = math.log(period / hint.period)
            belief = sync_grid.favouring(belief, hint.position_at(began), faster, HINT * hint.confidence)
        self._belief, self._memory = sync_network.observe(self._network, belief, self._memory, notes, setting)
        self._began, self._period, self._beats = began, period, self._beats + 1
        odds = sync_network.odds_of_being_together(self._network, self._memory, period)
        ahead, faster, *stance = map(float, sync_network.estimate(self._memory))
        leading, ignoring = stance if audible else (1.0, 0.0)
        return Sync(ahead, faster, leading, ignoring, (1 + math.tanh(odds / 2)) / 2, len(notes.phase) > 0)

    def _take_notes(self, began: float, period: float) -> Notes:
        while len(self._times) > GAPS and self._times[GAPS] < began - STALE * period:
            del self._times[0], self._features[0]
        times = np.array([time - began for time in self._times], np.float32)
        features = np.array(self._features, np.float32).take(NOTE_FEATURES, 1)
        del self._times[:-GAPS], self._features[:-1]
        return Notes(
            times[GAPS:] / period, sync_network.gaps_of(times) / period, features, _ONES[: len(features) - 1]
        )


@functools.cache
def _unpacked(weights: Weights) -> tuple[SyncNetwork, list[Tables]]:
    """The first tables are for a band that is not heard."""
    network = unpack(SyncNetwork, sync_network.SHAPES, weights, "sync")
    dynamics = unpack(Dynamics, sync_grid.SHAPES, weights, "dynamics")
    tables = (sync_grid.tables_of(Dynamics._make(parts)) for parts in zip(*dynamics, strict=True))
    return network, [Tables._make(map(single, each)) for each in tables]

"""Measures a player against the band's own beat, once in each of the band's beats.

It is a histogram filter whose likelihood comes from a network. A step has four stages:

1. The `sync_grid` predicts how the player will stand to the band at this beat.
2. The tracker's belief, if it is offered, favours the cells that agree with it.
3. The `sync_network` weighs the onsets since the last step, and corrects the belief.
4. The belief's means, and the network's confidence, become a `Sync`.

Beside it, the `slip_counter` counts the whole beats that the offset hides.
"""

import functools
import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import Weights
from tempotui.music.network_weights import unpack
from tempotui.music.timeline import Sync, Timeline
from tempotui.tracking.arrays import Floats, single
from tempotui.tracking.features import FEATURES
from tempotui.tracking.live.onset_network import SETTING
from tempotui.tracking.sync import sync_grid, sync_network
from tempotui.tracking.sync.slip_counter import SlipCounter
from tempotui.tracking.sync.sync_grid import AFTER_COUNT_IN, AFTER_GUESS, Dynamics, Tables
from tempotui.tracking.sync.sync_network import GAPS, MOST_NOTES, NEW_BEATS, NOTE_FEATURES, Notes, SyncNetwork

HINT_CHANCE = 0.4  # that a sure tracker is taken to be right in each beat; not more, as it had the same notes
STALE_BEATS = 2.0  # before the band's beat, beyond which an onset says nothing of it

_LONG_AGO_SECONDS = 1e3
_ONES = np.ones(MOST_NOTES, np.float32)


class _SyncModel(NamedTuple):
    network: SyncNetwork
    inaudible: Tables  # for a band that the player cannot hear
    audible: Tables


class SyncFilter:
    """Estimates the player's offset and tempo against the band. Its memory and its work do not grow."""

    def __init__(self, weights: Weights, guessed: bool) -> None:
        """The band's first beat was either `guessed` from the playing, or given by a count-in."""
        self._model = _model_of(weights)
        # This is the first belief that the next step starts from, unless it goes on from the last.
        self._start: int | None = AFTER_GUESS if guessed else AFTER_COUNT_IN
        self._belief: Floats = np.zeros(0)  # It is set at the first step.
        self._memory = sync_network.BLANK
        self._beats = 0
        self._slip_counter = SlipCounter()
        # These are of the band's beat at the last step.
        self._began = 0.0
        self._period = 0.0
        # The onsets that wait for the next step come last. Before them are those that the network looks back
        # on: the times of GAPS onsets, and the features of one.
        self._times = [-_LONG_AGO_SECONDS * ago for ago in range(GAPS, 0, -1)]
        self._features: list[Floats] = [np.zeros(FEATURES + SETTING, np.float32)]

    @property
    def has_begun(self) -> bool:
        return self._beats > 0

    def add_onset(self, time: float, features: Floats) -> None:
        """Keep an onset for the next step, with its features and then its setting."""
        self._times.append(time)
        self._features.append(features)
        if len(self._times) > GAPS + MOST_NOTES:
            self._skip_oldest_onset()

    def step(self, began: float, period: float, audible: bool, hint: Timeline | None = None) -> Sync:
        """Weigh the waiting onsets against the band's beat at `began`. Call it once in each beat.

        The `hint` is the tracker's belief, which knows more of the bar and the rhythm.
        """
        belief = self._predicted(began, period, audible)
        notes = self._take_notes(began, period)
        played = len(notes.phase) > 0
        if hint and played:
            ahead = hint.position_at(began)
            faster = math.log(period / hint.period)
            belief = sync_grid.favouring(belief, ahead, faster, HINT_CHANCE * hint.confidence)

        newness = max(0.0, 1 - self._beats / NEW_BEATS)
        setting = np.array([math.log(2 * period), audible, newness], np.float32)
        network = self._model.network
        self._belief, self._memory = sync_network.observe(network, belief, self._memory, notes, setting)
        self._began = began
        self._period = period
        self._beats += 1
        sync = self._sync(audible, played)
        slipped = self._slip_counter.slipped(self._belief, sync) if audible else 0
        return replace(sync, slipped=slipped) if slipped else sync

    def fall_in(self) -> None:
        """Start the next step from a player who is with the band, as after a count-in."""
        self._start = AFTER_COUNT_IN
        self.forget_slips()

    def forget_slips(self) -> None:
        """Take the band's count of the beats to be the player's."""
        self._slip_counter.forget()

    def _predicted(self, began: float, period: float, audible: bool) -> Floats:
        tables = self._model.audible if audible else self._model.inaudible
        if self._start is not None:
            first: Floats = tables.first[self._start]
            self._start = None
            return first
        length = (began - self._began) / self._period
        slowing = math.log(period / self._period)
        predict = functools.partial(sync_grid.predict, tables=tables, length=length, slowing=slowing)
        predicted = predict(self._belief)
        self._slip_counter.carry(self._belief, predicted, predict)
        return predicted

    def _take_notes(self, began: float, period: float) -> Notes:
        """Return the waiting onsets that are not stale, and keep only what the next step looks back on."""
        while len(self._times) > GAPS and self._times[GAPS] < began - STALE_BEATS * period:
            self._skip_oldest_onset()
        times = np.array([time - began for time in self._times], np.float32)
        features = np.array(self._features, np.float32).take(NOTE_FEATURES, 1)
        del self._times[:-GAPS]
        del self._features[:-1]
        phase = times[GAPS:] / period
        gaps = sync_network.gaps_of(times) / period
        return Notes(phase, gaps, features, _ONES[: len(phase)])

    def _skip_oldest_onset(self) -> None:
        """Make the first of the waiting onsets one that is only looked back on."""
        del self._times[0]
        del self._features[0]

    def _sync(self, audible: bool, played: bool) -> Sync:
        ahead, faster, leading, ignoring = map(float, sync_network.estimate(self._memory))
        if not audible:  # A player can neither go with nor ignore a band that they cannot hear.
            leading = 1.0
            ignoring = 0.0
        log_odds = sync_network.odds_of_being_together(self._model.network, self._memory, self._period)
        confidence = (1 + math.tanh(log_odds / 2)) / 2
        return Sync(ahead, faster, leading, ignoring, confidence, played)


@functools.cache
def _model_of(weights: Weights) -> _SyncModel:
    network = unpack(SyncNetwork, sync_network.SHAPES, weights, "sync")
    dynamics = unpack(Dynamics, sync_grid.SHAPES, weights, "dynamics")
    return _SyncModel(network, inaudible=_tables(dynamics, 0), audible=_tables(dynamics, 1))


def _tables(dynamics: Dynamics, row: int) -> Tables:
    """The tables for one row of the dynamics, in single precision."""
    tables = sync_grid.tables_of(Dynamics._make(parameter[row] for parameter in dynamics))
    return Tables._make(map(single, tables))

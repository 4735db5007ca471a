"""What a genre expects before any note is played: of the score, and of the tempo.

The score prior is the genre's tables of positions and intervals, laid out for one meter and texture. The
chance of going from one step to the next is proportional to how often notes fall on the new one, times how
common that interval is.
"""

import functools
import math
from dataclasses import astuple
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import RUBATO, SLOTS, Genre, TextureModel
from tempotui.music.meter import Meter
from tempotui.tracking.arrays import Floats, Ints, library_of, multiples, single
from tempotui.tracking.grid import (
    INTERVAL_COLUMN,
    ORIGIN,
    PER_BEAT,
    REACH,
    TAPER,
    TICKS,
    as_played,
    step_before,
)
from tempotui.tracking.live.onset_network import HESITATION, HESITATIONS, NO_INTERVAL, OUTPUTS_OF_ROLE, ROLES

# Each hypothesis tries this many steps near the onset, half of them before it. Six span about half a beat,
# which is further than a note in time strays from its place.
TRIES = 6
# Then come the tries that go by the last note, whatever the onset's time: some hesitations, and a stray.
UNTIMED = slice(TRIES, None)
HESITANT = slice(TRIES, TRIES + HESITATIONS)
STRAY = -1  # It is also the index of a stray's row in the tables that go by step of the bar.
ASKED_TEMPO_SPREAD = 0.2  # in log period: how far a player is expected to leave a tempo that was asked for
GENRE_HABIT_ONSETS = 20.0  # The genre counts as so many, so a few bars of the player's own outweigh it.
EVERY_BEAT_HABIT_SHARE = 0.5  # of a note counts for its slot in every beat, as many rhythms repeat so
GENRE_FEATURES = 5  # the numbers of a `setting` that come from the genre and meter
BARRED = 1e-12  # the weight left to a place that is not to be used, so that its log is finite

# The first axis of `Prior.tries`.
TRIED_STEP = 0  # counted from the bar line, so it may lie outside the bar; if untimed, from the last note
TRIED_IN_BAR = 1  # the same, wrapped into the bar
TRIED_OUTPUTS = slice(2, None)  # its `OUTPUTS_OF_ROLE`, and a blank for that of the interval
_TRIED_SLOT_ODDS = 2  # the first of those
_TRIED_ODDS = slice(2, 4)  # the first two

_PER_BEAT = np.array(PER_BEAT)
_SWAY = 3  # among the fields of a Noise
_TELLING_SLOTS = [SLOTS.index(2 / 3), SLOTS.index(1 / 4), SLOTS.index(1 / 3)]  # swing, sixteenths, triplets
# By the beats in a bar: which beat of a 4/4 bar each of them behaves like.
_BEAT_ROLES = {2: (0, 3), 3: (0, 1, 3), 4: (0, 1, 2, 3), 5: (0, 1, 3, 2, 3)}
# Compound time: the share of each beat's notes in each slot, and the weight of each of the INTERVALS.
_COMPOUND_SLOTS = np.array([40, 0.1, 3, 0.1, 22, 0.1, 3, 0.1, 28, 0.1, 3, 0.1])
_COMPOUND_INTERVALS = np.array([0.1, 8, 0.1, 10, 1, 4, 0.1, 2, 0.5, 0.3, 0.05, 0.3, 0.1, 0.05])


class Prior(NamedTuple):
    """A genre's tables for one texture and meter. Arrays are by step of the bar, unless noted."""

    bar: int  # steps
    position: Floats  # the share of the notes that fall there
    reach: Floats  # [from, to]: the interval weights of all ways to get there, however many bars lie between
    habit: Floats  # [step played, step]: what a note adds to the player's habits; the last row is a stray's
    role: Ints  # the step of a 4/4 bar that it behaves like; the last is a stray's
    noise: Floats  # the fields of a Noise
    stray: float  # the share of the onsets that have no place
    # The rest is worked out from those, to be looked up at each onset.
    usual: Floats  # `position`, as a count of onsets to add to the player's habits
    log_variance: Floats  # [field of a Noise, 1]
    log_interval: Floats  # by `interval_index`: its weight, times the chance of not being a stray
    played: Floats  # beats into the bar, at the genre's swing
    tries: Ints  # [TRIED_STEP and so on, try, tick of the bar]: the steps to try for an onset at that tick
    tried_at: Floats  # [try, tick of the bar]: beats from the bar line to each, at the genre's swing
    untimed: Ints  # [TRIED_STEP and so on, try, step of the last note]: what goes in the `UNTIMED` tries
    untimed_beats: Floats  # [try, step of the last note]: beats from that note to each


class TempoPrior(NamedTuple):
    """A normal distribution of the log period."""

    mean: float
    spread: float  # the standard deviation

    def likelihood(self, period: Floats) -> Floats:
        """How likely each period is against the likeliest. It is never quite 0, so its log is finite."""
        return np.exp(-0.5 / self.spread**2 * np.square(np.log(period) - self.mean)) + 1e-20


def tempo_prior(genre: Genre, bpm: float | None) -> TempoPrior:
    """The tempo to expect: near `bpm`, or else in the genre's range, which spans three deviations."""
    if bpm:
        return TempoPrior(math.log(60 / bpm), ASKED_TEMPO_SPREAD)
    slow, fast = (math.log(60 / tempo) for tempo in genre.tempo)
    return TempoPrior((slow + fast) / 2, (slow - fast) / 3)


def setting(prior: Prior, tempo: tuple[float, float], counted: bool) -> Floats:
    """The network's inputs that describe the jam. The first `GENRE_FEATURES` do not depend on its tempo.

    `tempo` is the two numbers of a `TempoPrior`. The constants only bring each input within about ±1.
    """
    share_by_slot = prior.position.reshape(-1, PER_BEAT).sum(axis=0)
    swing, sixteenths, triplets = np.tanh(12 * (share_by_slot[_TELLING_SLOTS] - 0.09))
    is_waltz = prior.bar == 3 * PER_BEAT
    is_free = prior.noise[_SWAY] > RUBATO
    log_period, _ = tempo
    return single([swing, sixteenths, triplets, is_waltz, is_free, log_period + 0.7, counted])


def interval_index(from_step: Ints, stride: Ints) -> Ints:
    """Where an interval of `stride` steps is found in the tables that go by interval."""
    index: Ints = stride * _PER_BEAT + from_step % _PER_BEAT
    return index


def log_transition(prior: Prior, usual: Floats, from_step: Ints, to_step: Ints, interval: Ints) -> Floats:
    """The log chance that the next onset is no stray, and is written at `to_step` of the bar.

    This is the score prior, p(c_k | c_(k-1)): how usual that step is, times the weight of the interval, over
    the same for every step that could be reached. `usual` is [hypothesis, step of the bar], `from_step` is by
    hypothesis, and the last two may have an axis of tries before that. `interval` is an `interval_index`.
    """
    xp = library_of(usual)
    row_starts = multiples(*usual.shape)
    how_usual = usual.take(to_step + row_starts)
    all_reachable = xp.vecdot(usual, prior.reach.take(from_step, 0))
    # A step backwards is clipped to an interval of nothing, which has no weight.
    log_chance: Floats = xp.log(how_usual / all_reachable) + prior.log_interval.take(interval, mode="clip")
    return log_chance


def roles(meter: Meter) -> Ints:
    """For each step of the meter's bar, the step of a 4/4 bar that it behaves like."""
    beats = _BEAT_ROLES[meter.beats]
    return np.array([PER_BEAT * beat + slot for beat in beats for slot in range(PER_BEAT)])


@functools.lru_cache(128)
def lay_out(model: TextureModel, meter: Meter, swing: float) -> Prior:
    """Turn a texture's tables, which are for 4/4, into the Prior of this meter."""
    bar = meter.beats * PER_BEAT
    position = _position_shares(model, meter)
    interval = _interval_weights(model, meter)
    noise = np.array(astuple(model.noise))
    tries = _near_tries(meter)
    untimed = _untimed_tries(meter)
    played = as_played(np.arange(bar), np.array(swing))
    return Prior(
        bar=bar,
        position=position,
        reach=_reach(interval, bar),
        habit=_habits(meter),
        role=np.append(roles(meter), ROLES),
        noise=noise,
        stray=model.stray,
        usual=GENRE_HABIT_ONSETS * position,
        log_variance=2 * np.log(noise + 1e-9)[:, None],
        log_interval=np.log((1 - model.stray) * interval.T + 1e-300).ravel(),
        played=played,
        tries=tries,
        tried_at=as_played(tries[TRIED_STEP], np.array(swing)),
        untimed=untimed,
        untimed_beats=as_played(np.arange(bar) + untimed[TRIED_STEP], np.array(swing)) - played,
    )


def _position_shares(model: TextureModel, meter: Meter) -> Floats:
    weights = np.ravel(model.position)[roles(meter)].reshape(meter.beats, PER_BEAT)
    if meter.compound:
        weights = weights.sum(axis=1, keepdims=True) * _COMPOUND_SLOTS
    shares: Floats = weights.ravel() / weights.sum()
    return shares


def _interval_weights(model: TextureModel, meter: Meter) -> Floats:
    """The weight of each interval, as [slot that it starts from, steps ahead]."""
    table = np.array(model.interval)
    if meter.compound:
        table = np.broadcast_to(_COMPOUND_INTERVALS, table.shape)
    with_no_interval = np.pad(table, ((0, 0), (0, 1)))
    weights: Floats = with_no_interval[ORIGIN[:, None], INTERVAL_COLUMN] * TAPER
    return weights


def _reach(interval_weights: Floats, bar: int) -> Floats:
    steps = np.arange(bar)
    from_step = steps[:, None]
    to_step = (from_step + np.arange(REACH + 1)) % bar
    reach = np.zeros((bar, bar))
    np.add.at(reach, (from_step, to_step), interval_weights[steps % PER_BEAT])
    return reach


def _habits(meter: Meter) -> Floats:
    own_step = np.eye(meter.beats * PER_BEAT)
    every_beat = np.tile(np.eye(PER_BEAT), (meter.beats, meter.beats)) / meter.beats
    habits = (1 - EVERY_BEAT_HABIT_SHARE) * own_step + EVERY_BEAT_HABIT_SHARE * every_beat
    return np.pad(habits, ((0, 1), (0, 0)))  # A stray adds nothing.


@functools.cache
def _near_tries(meter: Meter) -> Ints:
    """The steps near each tick."""
    ticks = np.arange(meter.beats * TICKS + 1)
    first_step = step_before(ticks / TICKS) + 1 - TRIES // 2
    return _tries_of(first_step + np.arange(TRIES)[:, None], meter)


@functools.cache
def _untimed_tries(meter: Meter) -> Ints:
    bar = meter.beats * PER_BEAT
    last_step = np.arange(bar)
    next_beat = (last_step // PER_BEAT + 1) * PER_BEAT
    tries = _tries_of(np.array([next_beat, next_beat + PER_BEAT, np.full(bar, bar), last_step]), meter)
    tries[TRIED_STEP] -= last_step
    tries[_TRIED_SLOT_ODDS, :HESITATIONS] = HESITATION + np.arange(HESITATIONS)[:, None]
    # A stray has no step in the bar, and the network's only odds for it are those of no interval.
    tries[TRIED_IN_BAR, STRAY] = STRAY
    tries[_TRIED_ODDS, STRAY] = NO_INTERVAL
    return tries


def _tries_of(step: Ints, meter: Meter) -> Ints:
    in_bar = step % (meter.beats * PER_BEAT)
    outputs = OUTPUTS_OF_ROLE[:, roles(meter)[in_bar]]
    return np.array([step, in_bar, *outputs, np.zeros_like(step)])

"""Fits a texture's tables of positions and intervals, by counting."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import BEATS, INTERVALS, ORIGINS, Table, Texture
from tempotui.study.fitting.written_rhythm import ANY_MUSIC, Score
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import INTERVAL_COLUMN, ORIGIN, PER_BEAT, REACH, TAPER
from tempotui.tracking.live.prior import roles

BAR_STEPS = len(BEATS) * PER_BEAT
POOLED_ONSETS = 1500  # All genres together count as this many of a genre's own onsets.
MOST_ONSETS = 250  # A performance counts as no more than this, so that busy ones do not rule.
FEWEST_ONSETS = 100  # to count from
SCALING_ROUNDS = 100
# A table of positions is a mixture, with these shares.
COUNTED_SHARE = 0.45  # for the beat's own counts, and again for the mean of all beats
ANY_MUSIC_SHARE = 0.1
# Recordings are busier than people who are practising, so long notes get at least these weights.
_LONG_NOTES = {"1": 8, "2": 3, "4": 3, "1-2": 0.5, "2-4": 0.3, "rest": 0.2}
_BY_ORIGIN = [1, 0.3, 0.1]  # factors for the least weights: from a beat, an off-beat or elsewhere
LEAST_INTERVAL_WEIGHTS = np.outer(_BY_ORIGIN, [_LONG_NOTES.get(name, 1) for name in INTERVALS])


class CountedTables(NamedTuple):
    """The two tables of a TextureModel."""

    position: Table
    interval: Table


def count_tables(scores: Sequence[Score], genre: str, texture: Texture) -> CountedTables | None:
    """Count a genre's tables, pulled towards those of all the `scores`. None if there are too few onsets."""
    scores = [score for score in scores if not score.meter.compound]  # Compound meters have fixed tables.
    moves = [_moves(score, texture) for score in scores]
    sizes = [len(origins) for origins, _ in moves]
    if sum(sizes) < FEWEST_ONSETS:
        return None
    origin = np.concatenate([origins for origins, _ in moves])
    stride = np.concatenate([strides for _, strides in moves]).clip(max=REACH)
    weight = np.repeat([min(1.0, MOST_ONSETS / len(score.step)) for score in scores], sizes)
    is_own = np.repeat([score.genre == genre for score in scores], sizes)
    pooled = POOLED_ONSETS / weight.sum()
    weight = weight * np.where(is_own, 1 + pooled, pooled)
    position = _position_shares((origin + stride) % BAR_STEPS, weight)
    interval = _interval_weights(origin, stride, weight, position)
    return CountedTables(as_table(100 * position.reshape(-1, PER_BEAT)), as_table(interval))


def as_table(values: Floats) -> Table:
    """Round a two-dimensional array as a genre's file has it."""
    return tuple(tuple(round(value, 0 if value >= 10 else 2) for value in row) for row in values.tolist())


def _moves(score: Score, texture: Texture) -> tuple[Ints, Ints]:
    """For each move to a later onset of this texture: the step of the table that it leaves, and its steps."""
    stride = np.diff(score.step)
    counts = (np.array(score.texture[1:]) == texture) & (stride > 0)
    step_in_bar = score.step[:-1][counts] % (score.meter.beats * PER_BEAT)
    return roles(score.meter)[step_in_bar], stride[counts]


def _position_shares(step: Ints, weight: Floats) -> Floats:
    """The share of onsets at each of BAR_STEPS, smoothed across the beats and towards music in general."""
    counts = np.bincount(step, weight, BAR_STEPS).reshape(-1, PER_BEAT)
    shares = counts / counts.sum()
    in_general = ANY_MUSIC_SHARE * ANY_MUSIC / ANY_MUSIC.sum() / len(shares)
    position: Floats = COUNTED_SHARE * (shares + shares.mean(axis=0)) + in_general
    return position.ravel()


def _interval_weights(origin: Ints, stride: Ints, weight: Floats, position: Floats) -> Floats:
    """Find the weights that make each interval as common as it was, by iterative scaling.

    The result is (origin, interval).
    """
    steps = np.arange(BAR_STEPS)
    slots = steps % PER_BEAT
    # These are (step left, stride): a move's index in the flattened table, and the weight of its landing.
    cell = (ORIGIN[:, None] * len(INTERVALS) + INTERVAL_COLUMN % len(INTERVALS))[slots]
    landing = position[(steps[:, None] + np.arange(REACH + 1)) % BAR_STEPS] * TAPER[slots]
    leaving = np.bincount(origin, weight, BAR_STEPS)
    seen = np.bincount(cell[origin, stride], weight, len(ORIGINS) * len(INTERVALS))
    interval = np.ones(len(seen))
    for _ in range(SCALING_ROUNDS):
        odds = interval[cell] * landing
        expected_moves = odds * (leaving / odds.sum(axis=1))[:, None]
        expected = np.bincount(cell.ravel(), expected_moves.ravel())
        interval *= (seen + 1) / (expected + 1)
    table = interval.reshape(len(ORIGINS), len(INTERVALS))
    scaled: Floats = np.maximum(100 * table / table.max(axis=1, keepdims=True), LEAST_INTERVAL_WEIGHTS)
    return scaled

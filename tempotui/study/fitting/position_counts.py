"""Fits a texture's tables of positions and intervals, by counting."""

from collections.abc import Sequence

import numpy as np

from tempotui.music.choices.genre import BEATS, INTERVALS, ORIGINS, Table, Texture
from tempotui.study.fitting.written_rhythm import ANY_MUSIC, Score
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import INTERVAL_COLUMN, ORIGIN, PER_BEAT, REACH, TAPER
from tempotui.tracking.live.prior import roles

BAR = len(BEATS) * PER_BEAT
POOLED_ONSETS = 1500  # all genres together count as this many of a genre's own onsets
MOST_ONSETS = 250  # a performance counts as no more than this, so that busy ones do not rule
FEWEST_ONSETS = 100  # to count from
# Recordings are busier than people who are practising, so long notes get at least these weights.
_LONG = {"1": 8, "2": 3, "4": 3, "1-2": 0.5, "2-4": 0.3, "rest": 0.2}
LEAST_INTERVAL = np.outer([1, 0.3, 0.1], [_LONG.get(name, 1) for name in INTERVALS])


def count(scores: Sequence[Score], genre: str, texture: Texture) -> tuple[Table, Table] | None:
    """A genre's positions and intervals, pulled towards those of all `scores`. None if there are too few."""
    rows = [
        (roles(score.meter)[score.step[:-1][counted] % (score.meter.beats * PER_BEAT)], score, counted)
        for score in scores
        if not score.meter.compound  # its tables are fixed
        for counted in [(np.array(score.texture[1:]) == texture) & (np.diff(score.step) > 0)]
    ]
    if sum(len(origin) for origin, _, _ in rows) < FEWEST_ONSETS:
        return None
    origin = np.concatenate([origin for origin, _, _ in rows])
    stride = np.concatenate([np.diff(score.step)[counted] for _, score, counted in rows]).clip(max=REACH)
    sizes = [len(origin) for origin, _, _ in rows]
    weight = np.repeat([min(1.0, MOST_ONSETS / len(score.step)) for _, score, _ in rows], sizes)
    own = np.repeat([score.genre == genre for _, score, _ in rows], sizes)
    weight = weight * (own + POOLED_ONSETS / weight.sum())
    position = _position((origin + stride) % BAR, weight)
    interval = _interval(origin, stride, weight, position)
    return as_table(100 * position.reshape(-1, PER_BEAT)), as_table(interval)


def as_table(values: Floats) -> Table:
    return tuple(tuple(round(value, 0 if value >= 10 else 2) for value in row) for row in values.tolist())


def _position(step: Ints, weight: Floats) -> Floats:
    """The share of onsets at each step, smoothed across the beats and towards music in general."""
    counts = np.bincount(step, weight, BAR).reshape(-1, PER_BEAT)
    counts = counts / counts.sum()
    position: Floats = 0.45 * (counts + counts.mean(axis=0)) + 0.1 * ANY_MUSIC / ANY_MUSIC.sum() / len(counts)
    return position.ravel()


def _interval(origin: Ints, stride: Ints, weight: Floats, position: Floats) -> Floats:
    """The weights that make each interval as common as it was, by iterative scaling."""
    shape = len(ORIGINS), len(INTERVALS)
    steps = np.arange(BAR)
    cell = (ORIGIN[:, None] * len(INTERVALS) + INTERVAL_COLUMN % len(INTERVALS))[steps % PER_BEAT]
    landing = position[(steps[:, None] + np.arange(REACH + 1)) % BAR] * TAPER[steps % PER_BEAT]
    leaving = np.bincount(origin, weight, BAR)
    seen = np.bincount(cell[origin, stride], weight, shape[0] * shape[1])
    interval = np.ones(len(seen))
    for _ in range(100):
        chance = interval[cell] * landing
        expected = np.bincount(cell.ravel(), (chance * (leaving / chance.sum(axis=1))[:, None]).ravel())
        interval *= (seen + 1) / (expected + 1)
    table = interval.reshape(shape)
    scaled: Floats = np.maximum(100 * table / table.max(axis=1, keepdims=True), LEAST_INTERVAL)
    return scaled

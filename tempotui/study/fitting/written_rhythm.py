"""Finding the written rhythm of a performance whose beats are known."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.maths import traced_back
from tempotui.music.choices.genre import INTERVALS, SWUNG_SLOT, Texture
from tempotui.music.meter import Meter
from tempotui.music.notes import Onset
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.features import FeatureExtractor
from tempotui.tracking.grid import FRACTIONS, INTERVAL_COLUMN, PER_BEAT, REACH, step_before

ANY_MUSIC = np.array([30, 0.3, 1.5, 8, 5, 0.3, 20, 0.3, 10, 8, 1.5, 0.3])  # a rough weight for each slot
FEWEST_ONSETS = 8


class Score(NamedTuple):
    """A performance's onsets, each at its step. A stray has the step of the onset before it."""

    genre: str
    meter: Meter
    time: Floats
    step: Ints
    texture: tuple[Texture, ...]


def score_of(
    onsets: Sequence[Onset], beat_time: Floats, beat: Floats, genre: str, meter: Meter
) -> Score | None:
    """The onsets between the first and last beat, or None if they are too few to learn from."""
    onsets = [onset for onset in onsets if beat_time[0] - 0.05 < onset.time < beat_time[-1]]
    if len(onsets) < FEWEST_ONSETS:
        return None
    time = np.array([onset.time for onset in onsets])
    reader = FeatureExtractor()
    step = quantise(np.interp(time, beat_time, beat), float(np.median(np.diff(beat_time))))
    return Score(genre, meter, time, step, tuple(reader.read(onset)[0] for onset in onsets))


def quantise(position: Floats, period: float, usual: Floats = ANY_MUSIC) -> Ints:
    """The step of each onset: the best path, refined in turn with this player's lag, swing and habits."""
    steps = step_before(position)[:, None] + np.arange(-4, 5)
    slot = steps % PER_BEAT
    # [onset, step of the one before, its own step]
    stride = steps[1:, None, :] - steps[:-1, :, None]
    odd = INTERVAL_COLUMN[slot[:-1, :, None], stride.clip(0, REACH)] == INTERVALS.index("odd")
    gap = np.diff(position)[:, None, None] * period
    as_stray = np.minimum(1 + (gap / 0.055) ** 2, 2 + gap / 0.03)  # cheap for the tail of a strum
    counts = usual
    fractions = FRACTIONS.copy()
    lag = 0.0
    for _ in range(4):
        error = (position[:, None] - steps // PER_BEAT - fractions[slot]) * period - lag
        # A player who is late tends to stay late, so the change in error counts most.
        change = error[1:, None, :] - 0.6 * error[:-1, :, None]
        cost = (
            3 * np.log1p((change / 0.02) ** 2 / 5)
            - 0.6 * np.log(counts / counts.max())[slot[1:, None, :]]
            + 2 * odd
        )
        cost = np.where(stride > 0, cost, np.where(stride == 0, as_stray, 100))
        path = np.arange(len(steps)), _cheapest_path(cost)
        counts = np.bincount(slot[path], minlength=PER_BEAT) + usual / 2
        lag += float(np.median(error[path]))
        swung = error[path][slot[path] == SWUNG_SLOT]
        swing = fractions[SWUNG_SLOT] + swung.sum() / (len(swung) + 10) / period
        fractions[SWUNG_SLOT] = np.clip(swing, 0.6, 0.72)
    return np.maximum.accumulate(steps[path])


def _cheapest_path(cost: Floats) -> list[int]:
    """Viterbi's algorithm over cost[move, from, to]."""
    total = np.zeros(cost.shape[1])
    sources = []
    for move in cost:
        ways = total[:, None] + move
        sources.append(ways.argmin(axis=0))
        total = ways.min(axis=0)
    return traced_back(int(total.argmin()), sources)

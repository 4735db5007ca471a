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
EARLIEST_ONSET_SECONDS = 0.05  # before the first beat
CANDIDATE_STEPS = 4  # on each side of an onset, where it may be written
ROUNDS = 4

# The path with the least cost is chosen. Its errors have Student's distribution.
ERROR_SECONDS = 0.02  # its scale
ERROR_DEGREES_OF_FREEDOM = 5
LASTING_ERROR_SHARE = 0.6  # A player who is late tends to stay late, by this share of it.
RARE_SLOT_COST = 0.6  # for each unit of the log of its rarity
ODD_INTERVAL_COST = 2
BACKWARD_COST = 100

SWING_PRIOR_NOTES = 10  # The swing so far counts as this many swung notes.
SWING_LIMITS = (0.6, 0.72)  # of the beat, so that the swung slot keeps clear of the slots around it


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
    """Write the onsets between the first and last beat as a score. None if they are too few to learn from.

    `beat_time` and `beat` have the time and the position of each beat.
    """
    onsets = [onset for onset in onsets if beat_time[0] - EARLIEST_ONSET_SECONDS < onset.time < beat_time[-1]]
    if len(onsets) < FEWEST_ONSETS:
        return None
    time = np.array([onset.time for onset in onsets])
    period = float(np.median(np.diff(beat_time)))
    step = quantise(np.interp(time, beat_time, beat), period)
    extractor = FeatureExtractor()
    textures = tuple(texture for texture, _ in map(extractor.read, onsets))
    return Score(genre, meter, time, step, textures)


def quantise(position: Floats, period: float, usual: Floats = ANY_MUSIC) -> Ints:
    """Find the step at which each onset is written, from the `position` at which it was played.

    Each round finds the best path, and learns from it this player's lag, swing and use of the slots. `usual`
    has a first weight for each slot.
    """
    # These two are (onset, candidate).
    steps = step_before(position)[:, None] + np.arange(-CANDIDATE_STEPS, CANDIDATE_STEPS + 1)
    slot = steps % PER_BEAT
    # These and the costs are (move, candidate of the onset before, candidate of the onset after).
    stride = steps[1:, None, :] - steps[:-1, :, None]
    is_odd = INTERVAL_COLUMN[slot[:-1, :, None], stride.clip(0, REACH)] == INTERVALS.index("odd")
    odd_cost = np.where(is_odd, ODD_INTERVAL_COST, 0)
    stray_cost = _stray_cost(np.diff(position)[:, None, None] * period)
    standing_cost = np.where(stride == 0, stray_cost, BACKWARD_COST)

    slot_counts = usual
    fractions = FRACTIONS.copy()
    lag = 0.0
    for _ in range(ROUNDS):
        error = (position[:, None] - steps // PER_BEAT - fractions[slot]) * period - lag
        log_commonness = np.log(slot_counts / slot_counts.max())[slot[1:, None, :]]
        moving_cost = _timing_cost(error) - RARE_SLOT_COST * log_commonness + odd_cost
        candidates = _cheapest_path(np.where(stride > 0, moving_cost, standing_cost))
        path = (np.arange(len(steps)), candidates)

        slot_counts = np.bincount(slot[path], minlength=PER_BEAT) + usual / 2
        lag += float(np.median(error[path]))
        swung_errors = error[path][slot[path] == SWUNG_SLOT]
        swing = fractions[SWUNG_SLOT] + swung_errors.sum() / (len(swung_errors) + SWING_PRIOR_NOTES) / period
        fractions[SWUNG_SLOT] = np.clip(swing, *SWING_LIMITS)
    return np.maximum.accumulate(steps[path])


def _timing_cost(error: Floats) -> Floats:
    """The cost of each move between candidates. Their errors are in seconds, as (onset, candidate)."""
    surprise = error[1:, None, :] - LASTING_ERROR_SHARE * error[:-1, :, None]
    power = (ERROR_DEGREES_OF_FREEDOM + 1) / 2
    cost: Floats = power * np.log1p((surprise / ERROR_SECONDS) ** 2 / ERROR_DEGREES_OF_FREEDOM)
    return cost


def _stray_cost(gap_seconds: Floats) -> Floats:
    """The cost of giving an onset the step of the one before. It is cheap for the tail of a strum."""
    in_a_strum = 1 + (gap_seconds / 0.055) ** 2
    as_an_ornament = 2 + gap_seconds / 0.03
    cost: Floats = np.minimum(in_a_strum, as_an_ornament)
    return cost


def _cheapest_path(cost: Floats) -> list[int]:
    """Find the state at each end of the moves by Viterbi's algorithm. `cost` is (move, from, to)."""
    total = np.zeros(cost.shape[1])
    sources = []
    for move in cost:
        ways = total[:, None] + move
        sources.append(ways.argmin(axis=0))
        total = ways.min(axis=0)
    return traced_back(int(total.argmin()), sources)

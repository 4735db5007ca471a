"""Fits the timing noise of a texture, by EM with the score clamped (Cemgil and Kappen 2003)."""

from collections.abc import Sequence
from dataclasses import astuple

import numpy as np

from tempotui.music.choices.genre import SWING_RANGE, SWUNG_SLOT, Noise
from tempotui.study.fitting.written_rhythm import Score
from tempotui.tracking.arrays import Floats
from tempotui.tracking.grid import PER_BEAT, as_played, position_of
from tempotui.tracking.hindsight.smoother import LEFT_OUT, smooth
from tempotui.tracking.tempo_model import drift, initial_state

FIRST_GUESS = Noise(timing=0.015, phase=0.01, tempo=0.008, sway=0.015, lag=0.012)
# Much of what is recorded was played to a click, and nobody is that steady without one.
LEAST = Noise(timing=0.008, phase=0.006, tempo=0.005, sway=0.005, lag=0.004)
ONSETS = 120  # of each performance: plenty for five numbers, and the busy ones do not rule
ROUNDS = 25
STRIDE = 3  # EM creeps, so each step goes this many times as far


def fit_noise(scores: Sequence[Score]) -> Noise:
    time, beats, counts = (np.zeros((ONSETS, len(scores))) for _ in range(3))
    period = np.empty(len(scores))
    for column, score in enumerate(scores):
        played, position = (values[:ONSETS] for values in _written_notes(score))
        count = len(played)
        opening = min(len(played) - 1, 8)
        time[:count, column], beats[1:count, column], counts[1:count, column] = played, np.diff(position), 1
        period[column] = (played[opening] - played[0]) / (position[opening] - position[0])
    start = initial_state(time[0], period, np.outer([0.04, 0.05, 0.0, 0.0], period))

    noise = np.array(astuple(FIRST_GUESS))
    for _ in range(ROUNDS):
        timing = np.where(counts, noise[0] ** 2, LEFT_OUT)
        excess = smooth(start, time, beats, timing, drift(noise[1:, None], period)).excess
        growth = (excess * counts[:, None]).sum(axis=(0, 2)) / counts.sum()
        noise = np.maximum(noise * (growth ** (STRIDE / 2)).clip(0.7, 1.4), astuple(LEAST))
    return Noise(*noise.tolist())


def _written_notes(score: Score) -> tuple[Floats, Floats]:
    """The times and positions of the onsets other than strays, at the player's own swing."""
    step, first = np.unique(score.step, return_index=True)
    time = score.time[first]
    swung = step % PER_BEAT == SWUNG_SLOT
    if not 0 < swung.sum() < len(step) - 1:
        return time, position_of(step)
    between = np.interp(time[swung], time[~swung], position_of(step[~swung])) - step[swung] // PER_BEAT
    position = as_played(step, np.clip(np.median(between), *SWING_RANGE))
    return time, np.maximum.accumulate(position)

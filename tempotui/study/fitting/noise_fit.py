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
LEAST_NOISE = Noise(timing=0.008, phase=0.006, tempo=0.005, sway=0.005, lag=0.004)
MOST_ONSETS = 120  # of each performance: plenty for five numbers, and the busy ones do not rule
OPENING_ONSETS = 8  # over which the first tempo is measured
OPENING_SPREAD_BEATS = (0.04, 0.05, 0.0, 0.0)  # of the first time, period, sway and lag
ROUNDS = 25
STRIDE = 3  # EM creeps, so each step goes this many times as far.
STEP_FACTOR_RANGE = (0.7, 1.4)  # by which a round may change a noise


def fit_noise(scores: Sequence[Score]) -> Noise:
    """Find the one noise that best explains the timing of all these performances."""
    # These are (onset, performance). A short performance is padded with onsets that are left out.
    time = np.zeros((MOST_ONSETS, len(scores)))
    beats_since_last = np.zeros_like(time)
    weight = np.zeros_like(time)  # 1 for an onset that counts
    period = np.empty(len(scores))
    for column, score in enumerate(scores):
        played, position = (values[:MOST_ONSETS] for values in _written_notes(score))
        count = len(played)
        time[:count, column] = played
        beats_since_last[1:count, column] = np.diff(position)
        weight[1:count, column] = 1
        opening = min(count - 1, OPENING_ONSETS)
        period[column] = (played[opening] - played[0]) / (position[opening] - position[0])
    start = initial_state(time[0], period, np.outer(OPENING_SPREAD_BEATS, period))

    noise = np.array(astuple(FIRST_GUESS))  # The timing is first, and the noises of the state follow.
    for _ in range(ROUNDS):
        timing_variance = np.where(weight, noise[0] ** 2, LEFT_OUT)
        smoothed = smooth(start, time, beats_since_last, timing_variance, drift(noise[1:, None], period))
        variance_factor = (smoothed.excess * weight[:, None]).sum(axis=(0, 2)) / weight.sum()
        factor = (variance_factor ** (STRIDE / 2)).clip(*STEP_FACTOR_RANGE)
        noise = np.maximum(noise * factor, astuple(LEAST_NOISE))
    return Noise(*noise.tolist())


def _written_notes(score: Score) -> tuple[Floats, Floats]:
    """The times and positions of the onsets other than strays, at the player's own swing."""
    step, first = np.unique(score.step, return_index=True)
    time = score.time[first]
    swung = step % PER_BEAT == SWUNG_SLOT
    # The swing is measured between the other onsets, so it takes two of those.
    if not swung.any() or np.count_nonzero(~swung) < 2:
        return time, position_of(step)
    swung_position = np.interp(time[swung], time[~swung], position_of(step[~swung]))
    swing = np.clip(np.median(swung_position - step[swung] // PER_BEAT), *SWING_RANGE)
    return time, np.maximum.accumulate(as_played(step, swing))

"""Iterative improvement (Cemgil and Kappen 2003): move one onset at a time to where it fits best.

Each onset is judged against the pulse of all the others, and by the habits of the whole performance.
"""

import numpy as np

from tempotui.tracking.arrays import Ints
from tempotui.tracking.grid import PER_BEAT, as_played, position_of
from tempotui.tracking.hindsight.allowed_slots import nearest_allowed
from tempotui.tracking.hindsight.score_path import ScorePath, log_chance_of_steps
from tempotui.tracking.hindsight.smoother import Smoothed
from tempotui.tracking.live.branching import student_t
from tempotui.tracking.live.prior import Prior
from tempotui.tracking.tempo_model import PERIOD

MOST_SWEEPS = 2
MOVE_STEPS = np.array([0, -1, 1, -2, 2, -3, 3])[:, None]  # as [move, onset]
# A move must gain this much, since the filter had the network's advice and this has not.
LEAST_GAIN_LOG_ODDS = 2.0
EXACT_BEATS = 0.05  # A stray that is so near to a free half beat was meant.


def improve(path: ScorePath, prior: Prior, allowed: Ints) -> ScorePath:
    """Move single onsets to better steps. `allowed` are the slots that the result may use."""
    path = _with_exact_strays_placed(path).with_freer_tempo()
    for _ in range(MOST_SWEEPS):
        smoothed = path.smoothed()
        old_step = path.step
        for parity in (0, 1):  # Neighbours never move at once.
            path = _move_every_other(path, smoothed, prior, parity)
        if (path.step == old_step).all():
            break
    return path._replace(step=nearest_allowed(path.step, allowed))


def _with_exact_strays_placed(path: ScorePath) -> ScorePath:
    """The network can take a chord that is struck again for a learner's fluff, but a fluff is not in time."""
    placed = path.placed
    position = np.interp(path.time, path.time[placed], position_of(path.step[placed]))
    half_beats = np.rint(2 * position).astype(int)
    nearest = half_beats * PER_BEAT // 2
    is_exact = abs(position - half_beats / 2) < EXACT_BEATS
    is_free = (path.step < nearest) & (nearest < np.append(path.step[1:], 0))
    return path._replace(step=np.where(~placed & is_exact & is_free, nearest, path.step))


def _move_every_other(path: ScorePath, smoothed: Smoothed, prior: Prior, parity: int) -> ScorePath:
    """Move the odd or the even onsets, but for the first and the last. Strays go with the onset before."""
    (placed,) = path.placed.nonzero()
    steps = path.step[placed]
    habits = np.bincount(steps % prior.bar, minlength=prior.bar) @ prior.habit[:-1]
    prior = prior._replace(usual=habits + prior.usual)
    moving = np.arange(1 + parity, len(steps) - 1, 2)
    rows = placed[moving]

    tried = steps[moving] + MOVE_STEPS
    beats_moved = as_played(tried, np.array(path.swing)) - path.played[rows]
    error = smoothed.surprise[rows] - beats_moved * smoothed.mean[rows, PERIOD]
    log_timing, _ = student_t(error, smoothed.doubt[rows])
    log_arriving = log_chance_of_steps(steps[moving - 1], tried, prior)
    log_going_on = log_chance_of_steps(tried, steps[moving + 1], prior)
    merit = log_timing - np.where(MOVE_STEPS == 0, 0.0, LEAST_GAIN_LOG_ODDS)
    merit += log_arriving + log_going_on

    steps[moving] += MOVE_STEPS[merit.argmax(axis=0), 0]
    return path._replace(step=steps[path.placed.cumsum() - 1])

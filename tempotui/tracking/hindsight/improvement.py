"""Iterative improvement (Cemgil and Kappen 2003): move one onset at a time to where it fits best.

Each onset is judged against the pulse of all the others, and by the habits of the whole performance.
"""

import numpy as np

from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import PER_BEAT, REACH, as_played
from tempotui.tracking.hindsight.score_path import ScorePath
from tempotui.tracking.hindsight.smoother import Smoothed
from tempotui.tracking.live.branching import student_t
from tempotui.tracking.live.prior import Prior, interval_index, log_transition
from tempotui.tracking.tempo_model import PERIOD

SWEEPS = 2
MOVES = np.array([0, -1, 1, -2, 2, -3, 3])[:, None]  # steps
MARGIN = 2.0  # log odds that a move must gain, since the filter had the network's advice and this has not


def improve(path: ScorePath, prior: Prior, allowed: Ints) -> ScorePath:
    """Move single onsets to better steps. `allowed` are the slots that the result may use."""
    path = path.refitted(path.smoothed())
    for _ in range(SWEEPS):
        smoothed = path.smoothed()
        step = path.step
        for parity in (0, 1):  # neighbours never move at once
            path = _move(path, smoothed, prior, parity)
        if (path.step == step).all():
            break
    return path._replace(step=_nearest(path.step, allowed))


def _move(path: ScorePath, smoothed: Smoothed, prior: Prior, parity: int) -> ScorePath:
    (placed,) = path.placed.nonzero()
    steps = path.step[placed]
    usual = np.bincount(steps % prior.bar, minlength=prior.bar) @ prior.habit[:-1] + prior.usual
    at = np.arange(1 + parity, len(steps) - 1, 2)
    step = steps[at] + MOVES
    rows = placed[at]
    swing = np.array(path.swing)
    error = (
        smoothed.surprise[rows] - (as_played(step, swing) - path.played[rows]) * smoothed.mean[rows, PERIOD]
    )
    merit = student_t(error, smoothed.doubt[rows])[0] - MARGIN * (MOVES != 0)
    merit += _log_chance(steps[at - 1], step, usual, prior) + _log_chance(step, steps[at + 1], usual, prior)
    steps[at] += MOVES[merit.argmax(axis=0), 0]
    return path._replace(step=steps[path.placed.cumsum() - 1])


def _log_chance(before: Ints, step: Ints, usual: Floats, prior: Prior) -> Floats:
    """The score prior for each pair of steps, which all share the performance's habits."""
    before, step = np.broadcast_arrays(before, step)
    interval = interval_index(before, (step - before).clip(0, REACH)).ravel()
    each = np.broadcast_to(usual, (step.size, prior.bar))
    log_chance = log_transition(prior, each, before.ravel() % prior.bar, step.ravel() % prior.bar, interval)
    return log_chance.reshape(step.shape)


def _nearest(step: Ints, allowed: Ints) -> Ints:
    slots = np.append(allowed, PER_BEAT)
    nearest: Ints = slots[np.abs(step[:, None] % PER_BEAT - slots).argmin(axis=1)]
    return step // PER_BEAT * PER_BEAT + nearest

"""How far played beats agree with labelled ones. Times are in seconds and in order; results are shares.

A result is NaN where there is nothing to measure.
"""

import math

import numpy as np

from tempotui.tracking.arrays import Floats, Ints

WINDOW = 0.07  # seconds within which a beat is right
CEMGIL_SPREAD = 0.04  # seconds
CONTINUITY = 0.175  # of a beat: how far phase and period may be off
LURCH = 0.1  # of a beat: a greater change from one to the next is a lurch
SAME_INTERVAL = 0.02  # beats


def f_measure(labelled: Floats, played: Floats) -> float:
    """The harmonic mean of precision and recall, each label matching one played beat at most."""
    matched = 0
    waiting = 0
    labels = labelled.tolist()
    for time in played.tolist():
        while waiting < len(labels) and labels[waiting] < time - WINDOW:
            waiting += 1
        if waiting < len(labels) and labels[waiting] <= time + WINDOW:
            matched = matched + 1
            waiting = waiting + 1
    return 2 * matched / (len(labelled) + len(played)) if matched else 0.0


def cemgil(labelled: Floats, played: Floats) -> float:
    """Like the F-measure, with a Gaussian in place of the window (Cemgil et al. 2001)."""
    closeness = np.exp(-0.5 * (distance(labelled, played) / CEMGIL_SPREAD) ** 2)
    return float(2 * closeness.sum() / max(len(labelled) + len(played), 1))


def cmlt(labelled: Floats, played: Floats) -> float:
    """The beats that are right in both phase and period, at the labelled metrical level."""
    if len(labelled) < 2 or len(played) < 2:
        return 0.0
    own = np.arange(len(played))
    label = nearest(played, labelled)
    back = (own > 0) & (label > 0)  # a first beat is judged by the interval after it
    wanted = _gaps(labelled)[label - back]
    got = _gaps(played)[own - back]
    right = (np.abs(played - labelled[label]) / wanted < CONTINUITY) & (np.abs(1 - got / wanted) < CONTINUITY)
    return len(set(label[right].tolist())) / max(len(labelled), len(played))


def amlt(labelled: Floats, played: Floats) -> float:
    """The same at the best of five levels: as labelled, the off-beats, double time and both half times."""
    if len(labelled) < 2:
        return 0.0
    double = np.interp(np.arange(2 * len(labelled) - 1) / 2, np.arange(len(labelled)), labelled)
    return max(cmlt(level, played) for level in (labelled, double[1::2], double, double[::4], double[2::4]))


def phase_error(labelled: Floats, played: Floats) -> float:
    """The mean distance from a label to the nearest played beat, in beats (Pardo 2004, equation 10).

    Pardo's tracker never stops. A band may, so no label counts for more than one beat.
    """
    return mean(np.minimum(distance(labelled[:-1], played) / np.diff(labelled), 1))


def period_error(labelled: Floats, played: Floats) -> float:
    """The mean distance between each label's period and the nearest played one, in octaves (equation 11)."""
    if len(played) < 2:
        return math.nan
    return mean(np.abs(np.log2(_gaps(played)[nearest(labelled[:-1], played)] / np.diff(labelled))))


def lurch(played: Floats) -> float:
    gaps = np.diff(played)
    return mean(np.abs(np.diff(gaps)) > LURCH * gaps[:-1])


def rhythm_error(positions: Floats, intervals: Floats) -> float:
    """The score's non-zero intervals that were read wrongly.

    For each note, `positions` has its place in the score or NaN, and `intervals` the beats read before it.
    """
    if len(positions) != len(intervals):
        return 1.0
    known = ~np.isnan(positions)
    wanted = np.diff(positions[known])
    got = np.diff(intervals.cumsum()[known])
    return mean(np.abs(wanted - got)[wanted > 1e-3] > SAME_INTERVAL)


def distance(times: Floats, others: Floats) -> Floats:
    """The distance from each time to the nearest of the others."""
    return np.abs(times - others[nearest(times, others)]) if len(others) else np.full(len(times), np.inf)


def mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else math.nan


def nearest(times: Floats, others: Floats) -> Ints:
    """For each time, the index of the nearest of the others."""
    return np.searchsorted((others[:-1] + others[1:]) / 2, times)


def _gaps(times: Floats) -> Floats:
    """The interval after each time. The last has the one before it."""
    return np.pad(np.diff(times), (0, 1), mode="edge")

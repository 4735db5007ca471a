"""How far played beats agree with labelled ones. Times are in seconds and in order; results are shares.

A result is NaN where there is nothing to measure.
"""

import math

import numpy as np

from tempotui.tracking.arrays import Floats, Ints

WINDOW_SECONDS = 0.07  # within which a beat is right
CEMGIL_SPREAD_SECONDS = 0.04
CONTINUITY_BEATS = 0.175  # how far phase and period may be off
LURCH_BEATS = 0.1  # A greater change from one period to the next is a lurch.
RIGHT_INTERVAL_BEATS = 0.02  # within which an interval was read rightly
LEAST_INTERVAL_BEATS = 1e-3  # Notes that are nearer in the score are one chord.


def f_measure(labelled: Floats, played: Floats) -> float:
    """The harmonic mean of precision and recall, each label matching one played beat at most."""
    matched = 0
    next_label = 0
    labels = labelled.tolist()
    for time in played.tolist():
        while next_label < len(labels) and labels[next_label] < time - WINDOW_SECONDS:
            next_label += 1
        if next_label < len(labels) and labels[next_label] <= time + WINDOW_SECONDS:
            matched += 1
            next_label += 1
    return 2 * matched / (len(labelled) + len(played)) if matched else 0.0


def cemgil(labelled: Floats, played: Floats) -> float:
    """Like the F-measure, with a Gaussian in place of the window (Cemgil et al. 2001)."""
    closeness = np.exp(-0.5 * (distance(labelled, played) / CEMGIL_SPREAD_SECONDS) ** 2)
    return float(2 * closeness.sum() / max(len(labelled) + len(played), 1))


def cmlt(labelled: Floats, played: Floats) -> float:
    """The share of beats that are right in both phase and period, at the labelled metrical level."""
    if len(labelled) < 2 or len(played) < 2:
        return 0.0
    own = np.arange(len(played))
    label = nearest(played, labelled)
    # A beat is judged by the interval before it, or by the one after if it or its label is the first.
    back = np.where((own > 0) & (label > 0), 1, 0)
    wanted = _gaps(labelled)[label - back]
    got = _gaps(played)[own - back]
    in_phase = np.abs(played - labelled[label]) / wanted < CONTINUITY_BEATS
    in_tempo = np.abs(1 - got / wanted) < CONTINUITY_BEATS
    right_labels = set(label[in_phase & in_tempo].tolist())
    return len(right_labels) / max(len(labelled), len(played))


def amlt(labelled: Floats, played: Floats) -> float:
    """The best `cmlt` at five levels: as labelled, the off-beats, double time and both half times."""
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
    played_periods = _gaps(played)[nearest(labelled[:-1], played)]
    return mean(np.abs(np.log2(played_periods / np.diff(labelled))))


def lurch(played: Floats) -> float:
    """The share of beats whose period jumps from that of the beat before."""
    gaps = np.diff(played)
    return mean(np.abs(np.diff(gaps)) > LURCH_BEATS * gaps[:-1])


def rhythm_error(positions: Floats, intervals: Floats) -> float:
    """The share of the score's non-zero intervals that were read wrongly.

    For each note, `positions` has its place in the score or NaN, and `intervals` the beats read before it.
    """
    if len(positions) != len(intervals):
        return 1.0
    known = ~np.isnan(positions)
    wanted = np.diff(positions[known])
    got = np.diff(intervals.cumsum()[known])
    return mean(np.abs(wanted - got)[wanted > LEAST_INTERVAL_BEATS] > RIGHT_INTERVAL_BEATS)


def distance(times: Floats, others: Floats) -> Floats:
    """The distance from each time to the nearest of the others."""
    if not len(others):
        return np.full(len(times), np.inf)
    return np.abs(times - others[nearest(times, others)])


def mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else math.nan


def nearest(times: Floats, others: Floats) -> Ints:
    """For each time, the index of the nearest of the others."""
    return np.searchsorted((others[:-1] + others[1:]) / 2, times)


def _gaps(times: Floats) -> Floats:
    """The interval after each time. The last has the one before it."""
    return np.pad(np.diff(times), (0, 1), mode="edge")

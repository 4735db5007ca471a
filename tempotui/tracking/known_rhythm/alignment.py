"""Reading a whole performance of a known rhythm."""

import math
from collections.abc import Sequence

import numpy as np

from tempotui.music.notes import Onset
from tempotui.music.readings import Hindsight, PlacedOnset, Reading, SmoothBeat
from tempotui.music.timeline import Timeline
from tempotui.music.written.rhythm import Rhythm
from tempotui.music.written.tempo_map import TempoMap
from tempotui.tracking.arrays import Floats
from tempotui.tracking.known_rhythm.kalman import TimeAndPeriod, predict, residual, update
from tempotui.tracking.known_rhythm.rhythm_follower import (
    TIMING_SECONDS,
    RhythmFollower,
    nearest_place,
    wander,
)

CONFIDENCE_ONSETS = 4  # to either side of a beat: the share of them that are written is the confidence in it


def align(
    onsets: Sequence[Onset], rhythm: Rhythm, bpm: float, given: Timeline | None, genre: str
) -> Hindsight:
    """Read the onsets by the follower's best alignment, traced back from the end. Extra notes are strays."""
    written = _written_positions(onsets, RhythmFollower(rhythm, bpm, given))
    opening = given or Timeline(onsets[0].time, rhythm.position(0), 60 / bpm)
    pulse = _pulse_of(onsets, written, opening)
    positions = _shown_positions(onsets, written, pulse)

    placed = []
    before = positions[0]
    for onset, position, written_at in zip(onsets, positions, written, strict=True):
        lateness = onset.time - pulse.time_of(position)
        reading = Reading(position, position - before, lateness, stray=written_at is None)
        placed.append(PlacedOnset(onset, reading))
        before = position

    beats = []
    whole = range(math.floor(positions[0]), math.floor(positions[-1]) + 2)
    for beat, next_onset in zip(whole, np.searchsorted(positions, whole).tolist(), strict=True):
        around = written[max(0, next_onset - CONFIDENCE_ONSETS) : next_onset + CONFIDENCE_ONSETS]
        beats.append(SmoothBeat(pulse.time_of(beat), beat, confidence=1 - around.count(None) / len(around)))
    return Hindsight(tuple(placed), tuple(beats), genre)


def _written_positions(onsets: Sequence[Onset], follower: RhythmFollower) -> list[float | None]:
    """The written position of each onset; None for an extra one."""
    history = []
    for onset in onsets:
        follower.track(onset)
        assert follower.alignments
        history.append(follower.alignments)
    written: list[float | None] = []
    best = 0
    for alignments in reversed(history):
        written.append(float(alignments.position[best]) if alignments.matched[best] else None)
        best = alignments.parent[best]
    return written[::-1]


def _shown_positions(
    onsets: Sequence[Onset], written: Sequence[float | None], pulse: TempoMap
) -> list[float]:
    """A position for every onset. An extra one is where it fell, but never beyond a written neighbour."""
    fell = [
        nearest_place(pulse.position_at(onset.time)) if position is None else position
        for onset, position in zip(onsets, written, strict=True)
    ]
    is_extra = [position is None for position in written]
    written_before = np.maximum.accumulate(np.where(is_extra, -math.inf, fell))
    written_after = np.minimum.accumulate(np.where(is_extra, math.inf, fell)[::-1])[::-1]
    positions: list[float] = np.clip(fell, written_before, written_after).tolist()
    return positions


def _pulse_of(onsets: Sequence[Onset], written: Sequence[float | None], opening: Timeline) -> TempoMap:
    """The pulse behind the written notes. If there are none, it is the `opening`."""
    positions = [position for position in written if position is not None]
    times = [onset.time for onset, position in zip(onsets, written, strict=True) if position is not None]
    if not positions:
        return _smoothed([opening.position], [opening.time], opening.period)
    return _smoothed(positions, times, opening.period)


def _smoothed(positions: Sequence[float], times: Sequence[float], period: float) -> TempoMap:
    """The pulse behind notes at these positions and times, by Rauch, Tung and Striebel's smoother."""
    intervals = np.diff(positions, prepend=positions[0]).tolist()
    # Next to nothing is known at first: the time to within a second, and the period to within itself.
    state = TimeAndPeriod(*np.array([times[0], period, 1.0, 0.0, period**2]))
    predicted = []
    filtered = []
    for beats, time in zip(intervals, times, strict=True):
        prediction = predict(state, beats, *wander(beats, state.period))
        state = update(prediction, *residual(prediction, time, TIMING_SECONDS**2))
        predicted.append(prediction)
        filtered.append(state)

    mean = _mean(state)
    smoothed_times = [float(state.time)]
    for note in reversed(range(len(times) - 1)):
        prediction = predicted[note + 1]
        transposed_step = np.array([[1, 0], [intervals[note + 1], 1]])
        gain = _covariance(filtered[note]) @ transposed_step @ np.linalg.inv(_covariance(prediction))
        mean = _mean(filtered[note]) + gain @ (mean - _mean(prediction))
        smoothed_times.append(float(mean[0]))
    beat_after = float(state.time + state.period)
    return TempoMap((*positions, positions[-1] + 1), (*reversed(smoothed_times), beat_after))


def _mean(state: TimeAndPeriod) -> Floats:
    return np.array([state.time, state.period])


def _covariance(state: TimeAndPeriod) -> Floats:
    return np.array([[state.time_var, state.covar], [state.covar, state.period_var]])

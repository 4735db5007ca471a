"""Reading a whole performance of a known rhythm."""

import math
from collections.abc import Sequence

import numpy as np

from tempotui.music.notes import Onset
from tempotui.music.readings import Hindsight, PlacedOnset, Reading, SmoothBeat
from tempotui.music.timeline import Timeline
from tempotui.music.written.rhythm import Rhythm
from tempotui.music.written.tempo_map import TempoMap
from tempotui.tracking.known_rhythm.kalman import TimeAndPeriod, predict, residual, update
from tempotui.tracking.known_rhythm.rhythm_follower import TIMING, RhythmFollower, nearest_place, wander

NEIGHBOURS = 4  # onsets to either side of a beat, whose fit is the confidence in it


def align(
    onsets: Sequence[Onset], rhythm: Rhythm, bpm: float, given: Timeline | None, genre: str
) -> Hindsight:
    """The follower's best alignment, traced back from the end. Extra notes are strays."""
    written = _trace_back(onsets, RhythmFollower(rhythm, bpm, given))
    known = [(p, onset.time) for p, onset in zip(written, onsets, strict=True) if p is not None]
    line = given or Timeline(onsets[0].time, rhythm.position(0), 60 / bpm)
    pulse = _smoothed(known or [(line.position, line.time)], line.period)

    # An extra note is shown where it fell, but never beyond the written notes on either side of it.
    fell = [
        nearest_place(pulse.position_at(o.time)) if p is None else p
        for p, o in zip(written, onsets, strict=True)
    ]
    floor = np.maximum.accumulate([-math.inf if p is None else p for p in written])
    ceiling = np.minimum.accumulate([math.inf if p is None else p for p in reversed(written)])[::-1]
    positions = np.clip(fell, floor, ceiling).tolist()
    placed = tuple(
        PlacedOnset(onset, Reading(at, at - before, onset.time - pulse.time_of(at), stray=p is None))
        for onset, p, at, before in zip(onsets, written, positions, [positions[0], *positions], strict=False)
    )

    def beat(position: int) -> SmoothBeat:
        at = int(np.searchsorted(places, position))
        around = written[max(0, at - NEIGHBOURS) : at + NEIGHBOURS]
        return SmoothBeat(pulse.time_of(position), position, 1 - around.count(None) / len(around))

    places = np.array(positions)
    whole = range(math.floor(positions[0]), math.floor(positions[-1]) + 2)
    return Hindsight(placed, tuple(map(beat, whole)), genre)


def _trace_back(onsets: Sequence[Onset], follower: RhythmFollower) -> list[float | None]:
    """The written position of each onset; None for an extra one."""
    steps = []
    for onset in onsets:
        follower.track(onset)
        assert follower.alignments
        steps.append(follower.alignments)
    written: list[float | None] = []
    best = 0
    for step in reversed(steps):
        written.append(float(step.position[best]) if step.matched[best] else None)
        best = step.parent[best]
    return written[::-1]


def _smoothed(known: Sequence[tuple[float, float]], period: float) -> TempoMap:
    """The pulse behind (position, time) pairs, by Rauch, Tung and Striebel's smoother."""
    positions = [position for position, _ in known]
    steps = np.diff(positions, prepend=positions[0]).tolist()
    state = TimeAndPeriod(*np.array([known[0][1], period, 1.0, 0.0, period**2]))
    expected = []
    filtered = []
    for beats, (_, time) in zip(steps, known, strict=True):
        expected.append(predict(state, beats, *wander(beats, state.period)))
        state = update(expected[-1], *residual(expected[-1], time, TIMING**2))
        filtered.append(state)

    def covariance(s: TimeAndPeriod) -> np.ndarray:
        return np.array([[s.time_var, s.covar], [s.covar, s.period_var]])

    means = [np.array(state[:2])]
    for was, then, beats in zip(filtered[-2::-1], expected[:0:-1], steps[:0:-1], strict=True):
        gain = covariance(was) @ np.array([[1, 0], [beats, 1]]) @ np.linalg.inv(covariance(then))
        means.append(np.array(was[:2]) + gain @ (means[-1] - then[:2]))
    times = [float(mean[0]) for mean in reversed(means)]
    return TempoMap((*positions, positions[-1] + 1), (*times, float(means[0].sum())))

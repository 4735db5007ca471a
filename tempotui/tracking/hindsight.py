"""Reading a whole performance."""

import math
from collections.abc import Sequence

import numpy as np

from tempotui.music.hindsight import Hindsight, SmoothBeat
from tempotui.music.notes import Onset
from tempotui.music.setup import Setup
from tempotui.music.timeline import Heard, Reading
from tempotui.tracking.trackers import counted_in, start_tracker


def read_back(onsets: Sequence[Onset], setup: Setup, finest: int | None = None) -> Hindsight:
    """The best reading of one or more onsets, dividing a beat into at most `finest` parts."""
    tracker, found, confidence = start_tracker(setup, counted_in(setup)), [], []
    for onset in onsets:
        found.append(tracker.hear(onset).position)
        assert tracker.timeline
        confidence.append(tracker.timeline.confidence)
    assert tracker.timeline
    time, period = np.array([onset.time for onset in onsets]), tracker.timeline.period
    position = np.maximum.accumulate(np.rint(np.array(found) * (finest or 24)) / (finest or 24))
    whole = np.arange(math.floor(position[0]), math.floor(position[-1]) + 2)
    offset = time - position * period
    near = np.exp(-np.abs(whole[:, None] - position).clip(max=500))
    beat_time = whole * period + near @ offset / near.sum(axis=1)
    late, interval = time - np.interp(position, whole, beat_time), np.diff(position, prepend=position[0])
    readings = map(Reading, position.tolist(), interval.tolist(), late.tolist())
    beats = map(
        SmoothBeat, beat_time.tolist(), whole.tolist(), np.interp(beat_time, time, confidence).tolist()
    )
    return Hindsight(tuple(map(Heard, onsets, readings)), tuple(beats), setup.genre.name)

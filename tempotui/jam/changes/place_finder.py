"""Finds where in the chart the player is, as the band goes through it."""

import functools
from collections import deque
from collections.abc import Sequence

import numpy as np

from tempotui.jam.changes.bar_line_check import BarLineCheck
from tempotui.music.harmony.beat_evidence import Evidence
from tempotui.music.harmony.form import Chart, Place
from tempotui.music.harmony.place_belief import PlaceBelief
from tempotui.music.harmony.recent_notes import RecentNotes
from tempotui.music.harmony.recognition import (
    FEATURE_COUNT,
    Scores,
    features_from_c,
    place_of,
    weights_by_feature,
)
from tempotui.music.timeline import Timeline
from tempotui.tracking.arrays import Floats


class PlaceFinder:
    """Listens to each of the band's bars, and starts afresh with another chart."""

    def __init__(self, notes: RecentNotes, beats: int) -> None:
        """A bar has so many `beats`."""
        self.bar_line = BarLineCheck(beats)
        self._notes = notes
        self._beats = beats
        self._beat_times: deque[float] = deque(maxlen=beats)
        self._belief: PlaceBelief | None = None

    def listen(self, beat: Timeline, place: Place | None) -> int | None:
        """Take in a beat of the band's. In the last of a bar, return the bar that the player will play next.

        There is none in any other beat, nor in a short bar, nor if the player gave no chords in this one.
        """
        beat_of_bar = round(beat.position) % self._beats
        if beat_of_bar == 0:
            self._beat_times.clear()
        self._beat_times.append(beat.time)
        if not (place and place.chorus_bar and beat_of_bar == self._beats - 1):
            return None
        is_short = place.chart.beats_in(place.bar, self._beats) < self._beats
        if len(self._beat_times) < self._beats and not is_short:
            return None
        chart = place.chart
        if not (self._belief and _is_same_song(chart, self._belief.chart)):
            self._belief = PlaceBelief(chart, self._beats)
        if chart.later_keys:
            self._belief.set_keys(place.bar, chart.later_keys[-1], chart.key, chart.later_keys[0])
        times = [*self._beat_times, beat.time + beat.period]
        evidence = None if is_short else self._notes.describe_bar(times)
        scores = _scores_of_bar(evidence) if evidence else None
        self.bar_line.add_bar(self._belief.bars, place.bar, scores)
        self._belief.add_bar(place.bar, place.has_leapt, scores)
        return self._belief.next_bar if scores else None


def _is_same_song(chart: Chart, other: Chart) -> bool:
    """Whether they are one chart, or two choruses of one that goes round the keys."""
    return chart.bars == other.bars and set(chart.keys) == set(other.keys)


def _scores_of_bar(evidence: Sequence[Evidence]) -> list[Scores]:
    """What `scores_of` gives for each beat. A jam may load numpy, which makes that one quick product."""
    features = np.zeros((len(evidence), FEATURE_COUNT))
    for index, beat in enumerate(evidence):
        if beat.features:
            features[index] = features_from_c(evidence, index, place_of(index, len(evidence)))
    scores: list[Scores] = features.dot(_weights_of(evidence[0].source)).tolist()
    return scores


@functools.cache
def _weights_of(source: str) -> Floats:
    return np.array(weights_by_feature(source))

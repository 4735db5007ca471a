"""The beats that the beat network finds, and the ways between beats and the frames of its grid."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import Texture
from tempotui.music.notes import Onset
from tempotui.music.readings import Hindsight
from tempotui.music.timeline import Timeline
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.hindsight.bar_lines import BarLineMove
from tempotui.tracking.hindsight.beats.beat_grid import FRAME
from tempotui.tracking.hindsight.score_path import FAR_BEATS

LEAST_BEATS_IN_FRAME = 0.05  # A path that stands still at either end is carried on at this rate.


class FoundBeats(NamedTuple):
    """An unbroken count of beats, from before the first onset to after the last."""

    time: Floats
    position: Ints
    confidence: Floats
    texture: Texture  # the commonest in the take
    moves: Sequence[BarLineMove] = ()


class BeatColumns(NamedTuple):
    """A reading's beats, with an array for each field."""

    time: Floats
    position: Ints
    confidence: Floats


def beat_columns(reading: Hindsight) -> BeatColumns:
    return BeatColumns(
        np.array([beat.time for beat in reading.beats]),
        np.array([beat.position for beat in reading.beats]),
        np.array([beat.confidence for beat in reading.beats]),
    )


def frames_over(onsets: Sequence[Onset], given: Timeline | None) -> Floats:
    """The times of the grid's frames. They cover the onsets and any count-in's beat one, with a margin."""
    began = min(onsets[0].time, given.time) if given else onsets[0].time
    return np.arange(began - FRAME, onsets[-1].time + 3 * FRAME, FRAME)


def beats_at(time: Floats, beat_times: Floats) -> Floats:
    """How many beats after the first each time is. Beyond either end, the tempo there goes on."""
    count = len(beat_times)
    long_before = beat_times[0] - FAR_BEATS * (beat_times[1] - beat_times[0])
    long_after = beat_times[-1] + FAR_BEATS * (beat_times[-1] - beat_times[-2])
    known_times = [long_before, *beat_times, long_after]
    known_beats = [-FAR_BEATS, *range(count), count - 1 + FAR_BEATS]
    beats: Floats = np.interp(time, known_times, known_beats)
    return beats


def whole_beats(frames: Floats, beats: Floats) -> tuple[Ints, Floats]:
    """Each whole beat and its time, given the `beats` gone at each frame. They reach beyond both ends."""
    whole = np.arange(math.floor(beats[0]), math.ceil(beats[-1]) + 1)
    first_rate, last_rate = np.diff(beats)[[0, -1]].clip(LEAST_BEATS_IN_FRAME)
    known_beats = [beats[0] - 1, *beats, beats[-1] + 1]
    known_times = [frames[0] - FRAME / first_rate, *frames, frames[-1] + FRAME / last_rate]
    time: Floats = np.interp(whole, known_beats, known_times)
    return whole, time

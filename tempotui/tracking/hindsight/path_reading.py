"""Turns a path through the score into a reading: every onset's place and lateness, and the beats."""

import math
from collections.abc import Sequence

import numpy as np

from tempotui.music.choices.genre import SLOTS
from tempotui.music.notes import Onset
from tempotui.music.readings import Hindsight, PlacedOnset, Reading, SmoothBeat
from tempotui.music.timeline import Timeline
from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import position_of
from tempotui.tracking.hindsight.score_path import ScorePath, curve_of
from tempotui.tracking.hindsight.smoother import LEFT_OUT
from tempotui.tracking.tempo_model import PERIOD

OPENING_ONSETS = 8  # after which the smoothed tempo is the player's, rather than the one first expected


def reading_of(
    path: ScorePath, onsets: Sequence[Onset], given: Timeline | None, allowed: Ints, genre: str
) -> Hindsight:
    """Read the onsets along the path's smoothed pulse.

    The path has the last of them. Any before those, in a count-in or a lead-in, are written where they fell.
    """
    # The network expects some notes early or late. That helps to read them, but the pulse is where they fell.
    path = path._replace(offset=np.zeros_like(path.offset))
    path = _with_played_opening(path, counted_in=given is not None)
    path = path.with_played_swing()
    pulse = curve_of(path)

    time = np.array([onset.time for onset in onsets])
    first = 1 if given else 0  # The last click of a count-in is on the path, but is no onset.
    written = position_of(path.step[first:])
    early_time = time[: len(time) - len(written)]
    early = _rounded(pulse.position_at(early_time), allowed)
    if len(written):
        early = np.minimum(early, written[0])
    position = np.append(early, written)
    lateness = time - pulse.time_of(np.append(early, path.played[first:]))

    whole = _whole_beats_around(position, counted_in=given is not None)
    confidence = np.interp(whole, path.played, path.confidence).clip(0, 1)
    beats = map(SmoothBeat, pulse.time_of(whole.astype(float)).tolist(), whole.tolist(), confidence.tolist())
    return Hindsight(placed_onsets(onsets, position, lateness), tuple(beats), genre)


def placed_onsets(onsets: Sequence[Onset], position: Floats, lateness: Floats) -> tuple[PlacedOnset, ...]:
    """Give each onset its reading. One at the position of the onset before it is a stray."""
    interval = np.diff(position, prepend=position[0])
    stray = np.append(False, interval[1:] == 0)
    readings = map(Reading, position.tolist(), interval.tolist(), lateness.tolist(), stray.tolist())
    return tuple(map(PlacedOnset, onsets, readings))


def _with_played_opening(path: ScorePath, counted_in: bool) -> ScorePath:
    """Let the notes set the opening tempo, rather than a count-in or the filter's first guess."""
    if len(path.step) <= OPENING_ONSETS:
        return path
    period = float(path.smoothed().mean[OPENING_ONSETS, PERIOD])
    if not counted_in:
        return path._replace(period=period)
    click_time = path.time[1] - period * (path.played[1] - path.played[0])
    return path._replace(
        time=np.append(click_time, path.time[1:]), timing=np.append(LEFT_OUT, path.timing[1:]), period=period
    )


def _rounded(position: Floats, allowed: Ints) -> Floats:
    """Round to sixteenths if they are allowed, and else to beats."""
    parts = 4 if SLOTS.index(1 / 4) in allowed else 1
    return np.rint(position * parts) / parts


def _whole_beats_around(position: Floats, counted_in: bool) -> Ints:
    """The beats from the first position to after the last. A count-in's beat one is always among them."""
    first = min(position[0], 0) if counted_in else position[0]
    last = max(position[-1], 0)
    return np.arange(math.floor(first), math.floor(last) + 2)

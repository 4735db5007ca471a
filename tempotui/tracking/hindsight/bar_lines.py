"""Bar lines that move in the middle of a take, because the player added or dropped some beats."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from tempotui.music.readings import Hindsight
from tempotui.tracking.arrays import Floats, Ints

LASTS = 4  # bars for which the old bar line and the new must each hold
SURE = 0.5  # the mean confidence needed over those


class BarLineMove(NamedTuple):
    """A bar line that came early. Positions here count every beat that was played."""

    position: int  # of the first new downbeat
    skipped: int  # beats that the bar before it lacks


def lasting_moves(
    position: Floats, shift: Ints, confidence: Floats, beats: int
) -> tuple[list[BarLineMove], int]:
    """The moves that were really played, and the beats to add to every position before the first.

    Each onset has a position in an unbroken count, and the beats by which the tracker's count was ahead of
    that. A bar line that the tracker held only briefly, or in doubt, is taken for its own mistake.
    """
    held = []
    for ahead, group in itertools.groupby(range(len(shift)), (shift % beats).tolist().__getitem__):
        rows = list(group)
        if position[rows[-1]] - position[rows[0]] >= LASTS * beats and confidence[rows].mean() >= SURE:
            held.append((math.ceil(position[rows[0]]), ahead))
    moves = [
        BarLineMove(first + -(first + ahead) % beats, (ahead - before) % beats)
        for (_, before), (first, ahead) in itertools.pairwise(held)
        if ahead != before
    ]
    return moves, held[0][1] if held else int(shift[-1] % beats)


def with_short_bars(reading: Hindsight, moves: Sequence[BarLineMove]) -> Hindsight:
    """The same reading, with its count leaping to the next bar at each move."""
    if not moves:
        return reading
    places = [move.position for move in moves]
    skipped = np.cumsum([0, *(move.skipped for move in moves)])

    def leap(position: float) -> int:
        return int(skipped[np.searchsorted(places, position, "right")])

    placed = (
        replace(
            each, reading=replace(each.reading, position=each.reading.position + leap(each.reading.position))
        )
        for each in reading.placed
    )
    beats = (replace(beat, position=beat.position + leap(beat.position)) for beat in reading.beats)
    return replace(reading, placed=tuple(placed), beats=tuple(beats))

"""Strings and frets for a guitar or a bass: shapes that a hand can hold, near each other."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from tempotui.music.instruments.instrument import FINGERS, HIGHEST_FRET, Fret, Fretboard

STRETCH_FRETS = 4  # the most between the lowest finger and the highest
NARROW_FROM_FRET = 7  # From here up, one more fret can be reached.
EASY_STRETCH_FRETS = 2
OPEN_POSITION_FRETS = 3  # With the hand further up, open strings are awkward.
BODY_FRET = 12  # Above it, the body of the guitar is in the way.
SMALL_BARRE_STRINGS = 3  # that a finger other than the first can hold down

# These bound the search.
MOST_PITCHES = 8  # of a chord, from its top
MOST_SHAPES = 8  # that are tried for each chord
MOST_SHIFTS = 4  # the cheapest positions from which the hand may move to the next chord

# The fingering with the least total cost is chosen.
SHIFT_COST = 1.0  # for moving the hand at all
SHIFT_COST_PER_FRET = 0.3
STRETCH_COST = 0.7  # times the square of the frets beyond an easy stretch
POSITION_COST_PER_FRET = 0.01
HIGH_POSITION_COST_PER_FRET = 0.1  # above BODY_FRET
SKIPPED_STRING_COST = 0.4
AWKWARD_OPEN_STRING_COST = 0.8
OUTER_NOTE_REWARD = 9  # for keeping a chord's lowest note, and again for its highest


Shape = dict[int, Fret]  # by pitch; a note that cannot be played with the others is left out


class _Way(NamedTuple):
    """The best way through the chords so far that leaves the first finger at some fret."""

    cost: float
    shape: Shape
    before: "_Way | None"


def fingerings(chords: Sequence[Sequence[int]], fretboard: Fretboard) -> list[Shape]:
    """Choose a shape for each chord, such that the shapes are easy and the hand moves little."""
    ways = dict.fromkeys(range(1, HIGHEST_FRET + 1), _Way(0.0, {}, None))
    for chord in chords:
        ways = _extended(ways, _shapes(tuple(sorted(set(chord))), fretboard))
    shapes = []
    way = min(ways.values(), key=lambda way: way.cost)
    while way.before:
        shapes.append(way.shape)
        way = way.before
    return shapes[::-1]


def _extended(earlier: dict[int, _Way], shapes: Sequence[Shape]) -> dict[int, _Way]:
    """Take the best ways on to one of a chord's shapes. Ways are kept by the first finger's fret."""

    def cost_to_reach(position: int, start: int) -> float:
        return earlier[start].cost + _shift_cost(start, position)

    cheapest = sorted(earlier, key=lambda position: earlier[position].cost)[:MOST_SHIFTS]
    ways: dict[int, _Way] = {}
    for shape in shapes:
        for position in _positions(shape):
            starts = {*cheapest, position} & earlier.keys()
            start = min(starts, key=functools.partial(cost_to_reach, position))
            cost = cost_to_reach(position, start) + _difficulty(shape, position)
            if position not in ways or cost < ways[position].cost:
                ways[position] = _Way(cost, shape, earlier[start])
    return ways


def can_be_held(pitches: Sequence[int], fretboard: Fretboard) -> bool:
    """Whether some shape has every one of these pitches."""
    distinct = tuple(sorted(set(pitches)))
    return len(_shapes(distinct, fretboard)[0]) == len(distinct)


def is_playable(shape: Shape, fretboard: Fretboard) -> bool:
    """Whether one hand has the reach and the fingers for a shape."""
    stopped = {place for place in shape.values() if place.fret}
    if not stopped:
        return True
    low = min(place.fret for place in stopped)
    high = max(place.fret for place in stopped)
    fingers = len(stopped)
    # The first finger may bar its fret, if no string under it is to ring open.
    barred = [place.string for place in stopped if place.fret == low]
    if not any(place.fret == 0 and place.string < max(barred) for place in shape.values()):
        fingers -= len(barred) - 1
    if high > low and _has_small_barre(stopped, high, len(fretboard.strings)):
        fingers -= SMALL_BARRE_STRINGS - 1
    reach = STRETCH_FRETS + 1 if low >= NARROW_FROM_FRET else STRETCH_FRETS
    return high - low <= reach and fingers <= FINGERS


def _has_small_barre(stopped: set[Fret], fret: int, strings: int) -> bool:
    """Whether three neighbouring strings, not counting the lowest, are all stopped at this fret."""
    for first in range(1, strings - SMALL_BARRE_STRINGS + 1):
        if all(Fret(string, fret) in stopped for string in range(first, first + SMALL_BARRE_STRINGS)):
            return True
    return False


@functools.lru_cache(4096)
def _shapes(rising: tuple[int, ...], fretboard: Fretboard) -> list[Shape]:
    """The easiest of the shapes that have the most of these pitches. Inner notes are left out first."""
    in_range = [pitch for pitch in rising if pitch in fretboard.pitches]
    pitches = in_range[-MOST_PITCHES:]

    def cost(shape: Shape) -> float:
        total = _difficulty(shape, _positions(shape)[-1])
        for outer in (pitches[0], pitches[-1]):
            if outer in shape:
                total -= OUTER_NOTE_REWARD
        return total

    for count in range(min(len(pitches), len(fretboard.strings)), 0, -1):
        shapes = [
            shape
            for some in itertools.combinations(pitches, count)
            for shape in _completions({}, some, fretboard)
            if is_playable(shape, fretboard)
        ]
        if shapes:
            return sorted(shapes, key=cost)[:MOST_SHAPES]
    return [{}]


def _completions(shape: Shape, pitches: tuple[int, ...], fretboard: Fretboard) -> Iterator[Shape]:
    """Every way to add these pitches to a shape, each on a free string and within the widest stretch."""
    if not pitches:
        yield shape
        return
    for string, open_pitch in enumerate(fretboard.strings, 1):
        place = Fret(string, pitches[0] - open_pitch)
        if 0 <= place.fret <= fretboard.frets and not any(_clash(place, other) for other in shape.values()):
            yield from _completions(shape | {pitches[0]: place}, pitches[1:], fretboard)


def _clash(place: Fret, other: Fret) -> bool:
    if place.string == other.string:
        return True
    are_both_stopped = place.fret > 0 and other.fret > 0
    return are_both_stopped and abs(place.fret - other.fret) > STRETCH_FRETS + 1


def _positions(shape: Shape) -> range:
    """The frets at which the first finger may be, with a finger to each fret."""
    frets = [place.fret for place in shape.values() if place.fret]
    if not frets:
        return range(1, HIGHEST_FRET + 1)
    highest = min(frets)
    lowest = min(highest, max(frets) - (FINGERS - 1))
    return range(max(1, lowest), highest + 1)


def _shift_cost(start: int, position: int) -> float:
    return 0.0 if start == position else SHIFT_COST + SHIFT_COST_PER_FRET * abs(start - position)


def _difficulty(shape: Shape, position: int) -> float:
    """The cost of holding a shape with the first finger at this fret."""
    frets = [place.fret for place in shape.values() if place.fret]
    strings = [place.string for place in shape.values()]
    stretch = max(0, max(frets, default=0) - min(frets, default=0) - EASY_STRETCH_FRETS)
    skipped_strings = max(strings) - min(strings) + 1 - len(strings) if strings else 0
    awkward_open_strings = len(strings) - len(frets) if position > OPEN_POSITION_FRETS else 0
    return (
        STRETCH_COST * stretch**2
        + POSITION_COST_PER_FRET * position
        + HIGH_POSITION_COST_PER_FRET * max(0, position - BODY_FRET)
        + SKIPPED_STRING_COST * skipped_strings
        + AWKWARD_OPEN_STRING_COST * awkward_open_strings
    )

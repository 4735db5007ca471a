"""Strings and frets for a guitar in standard tuning: shapes that a hand can hold, near each other."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

STRINGS = (64, 59, 55, 50, 45, 40)  # from the first, which is the highest
FRETS = 22
STRETCH, WIDE_FROM = 4, 7  # frets between the fingers; and the fret from which one more can be reached
FINGERS = 4
MOST_SHAPES = 8  # that are tried for each chord
SHIFT, EACH_FRET = 1.0, 0.3  # the cost of moving the hand at all, and of how far


class Fret(NamedTuple):
    string: int  # from 1
    fret: int


Shape = dict[int, Fret]  # by pitch; a note that cannot be played with the others is left out


class _Way(NamedTuple):
    """The best way through the chords so far that leaves the first finger at some fret."""

    cost: float
    shape: Shape
    before: "_Way | None"


def fingerings(chords: Sequence[Sequence[int]]) -> list[Shape]:
    """A shape for each chord, such that the hand moves least."""
    ways = dict.fromkeys(range(1, FRETS + 1), _Way(0.0, {}, None))
    for chord in chords:
        earlier = ways
        ways = {}
        cheapest = sorted(earlier, key=lambda position: earlier[position].cost)[:4]
        for shape in _shapes(tuple(sorted(set(chord)))):
            for position in _positions(shape):
                start = min(
                    {*cheapest, position} & earlier.keys(),
                    key=lambda at: earlier[at].cost + _shift(at, position),
                )
                cost = earlier[start].cost + _shift(start, position) + _difficulty(shape, position)
                if position not in ways or cost < ways[position].cost:
                    ways[position] = _Way(cost, shape, earlier[start])
    shapes = []
    way = min(ways.values(), key=lambda way: way.cost)
    while way.before:
        shapes.append(way.shape)
        way = way.before
    return shapes[::-1]


def can_be_held(pitches: Sequence[int]) -> bool:
    return len(_shapes(tuple(sorted(set(pitches))))[0]) == len(set(pitches))


def is_playable(shape: Shape) -> bool:
    """The first finger may bar its fret, if no string under it is to ring open, and another may bar three."""
    stopped = [place for place in shape.values() if place.fret]
    if not stopped:
        return True
    low = min(place.fret for place in stopped)
    high = max(place.fret for place in stopped)
    barred = [place.string for place in stopped if place.fret == low]
    can_bar = not any(place.fret == 0 and place.string < max(barred) for place in shape.values())
    fingers = len(stopped) - can_bar * (len(barred) - 1)
    fingers -= 2 * any(
        {Fret(string + n, high) for n in range(3)} <= {*stopped} for string in range(1, 4) if high > low
    )
    return high - low <= STRETCH + (low >= WIDE_FROM) and fingers <= FINGERS


@functools.lru_cache(4096)
def _shapes(pitches: tuple[int, ...]) -> list[Shape]:
    """The easiest that have the most of the notes. Inner notes are the first to be left out."""
    pitches = tuple(pitch for pitch in pitches if STRINGS[-1] <= pitch <= STRINGS[0] + FRETS)[
        -len(STRINGS) - 2 :
    ]
    for count in range(min(len(pitches), len(STRINGS)), 0, -1):
        shapes = [
            shape
            for some in itertools.combinations(pitches, count)
            for shape in _placed(some, {})
            if is_playable(shape)
        ]
        if shapes:
            shapes.sort(
                key=lambda s: (
                    _difficulty(s, _positions(s)[-1]) - 9 * (pitches[0] in s) - 9 * (pitches[-1] in s)
                )
            )
            return shapes[:MOST_SHAPES]
    return [{}]


def _placed(pitches: tuple[int, ...], shape: Shape) -> Iterator[Shape]:
    if not pitches:
        yield shape
        return
    for string, open_pitch in enumerate(STRINGS, 1):
        fret = pitches[0] - open_pitch
        fits = (
            place.string != string and not (fret and place.fret and abs(fret - place.fret) > STRETCH + 1)
            for place in shape.values()
        )
        if 0 <= fret <= FRETS and all(fits):
            yield from _placed(pitches[1:], shape | {pitches[0]: Fret(string, fret)})


def _positions(shape: Shape) -> range:
    """The frets at which the first finger may be, with a finger to each fret."""
    frets = [place.fret for place in shape.values() if place.fret]
    return range(max(1, min(min(frets), max(frets) - 3)), min(frets) + 1) if frets else range(1, FRETS + 1)


def _shift(start: int, position: int) -> float:
    return 0.0 if start == position else SHIFT + EACH_FRET * abs(start - position)


def _difficulty(shape: Shape, position: int) -> float:
    """Wide stretches, high frets, skipped strings, and open strings away from the nut each add to it."""
    frets = [place.fret for place in shape.values() if place.fret]
    strings = [place.string for place in shape.values()]
    stretch = max(0, max(frets, default=0) - min(frets, default=0) - 2)
    skipped = max(strings) - min(strings) + 1 - len(strings) if strings else 0
    ringing = (len(strings) - len(frets)) * (position > 3)
    return 0.7 * stretch**2 + 0.01 * position + 0.1 * max(0, position - 12) + 0.4 * skipped + 0.8 * ringing

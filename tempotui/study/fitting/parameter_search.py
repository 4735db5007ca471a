"""Searching named, bounded parameters for the highest merit.

Each search yields the best so far after every try, the first try being the start. Stop it with `islice`.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from random import Random
from typing import NamedTuple

from tempotui.music.choices.tracker_parameters import Parameter

FIRST_STRIDE = 1 / 4  # of a parameter's range
LAST_STRIDE = 1 / 64

Point = Mapping[str, float]
Space = Mapping[str, Parameter]
Merit = Callable[[Point], float]


class Best(NamedTuple):
    point: Point
    merit: float


def random_search(merit: Merit, space: Space, start: Point, seed: int = 0) -> Iterator[Best]:
    """Draw every parameter afresh for each try, for ever (Pardo 2004). Names outside `space` stay fixed."""
    random = Random(seed)
    best = Best(start, merit(start))
    while True:
        yield best
        drawn = {name: _value(parameter, random.random()) for name, parameter in space.items()}
        best = _better(best, {**start, **drawn}, merit)


def local_search(merit: Merit, space: Space, start: Point, seed: int = 0) -> Iterator[Best]:
    """Move one parameter at a time, in shorter strides whenever no move helps (Woskob 2019).

    Woskob tries every move before he takes one. Taking each one that helps needs far fewer tries.
    """
    random = Random(seed)
    best = Best(start, merit(start))
    stride = FIRST_STRIDE
    yield best
    tried = [start]
    while stride >= LAST_STRIDE:
        before = best
        for name in random.sample(list(space), len(space)):
            for move in random.sample([stride, -stride], 2):
                share = _share(space[name], best.point[name]) + move
                point = {**best.point, name: _value(space[name], share)}
                if point in tried:
                    continue
                tried.append(point)
                best = _better(best, point, merit)
                yield best
                if best.point is point:
                    break
        if best is before:
            stride /= 2


def _better(best: Best, point: Point, merit: Merit) -> Best:
    """Try a point, and return it if it beats the best so far."""
    found = merit(point)
    return Best(point, found) if found > best.merit else best


def _value(parameter: Parameter, share: float) -> float:
    """The value at a share of the range, to three figures, so that a genre holds just what was tried."""
    low = parameter.low
    high = parameter.high
    value = low * (high / low) ** share if parameter.by_ratio else low + share * (high - low)
    rounded = float(f"{value:.3g}")
    return float(min(max(rounded, low), high))


def _share(parameter: Parameter, value: float) -> float:
    """How far through its range a value lies, from 0 to 1."""
    low = parameter.low
    high = parameter.high
    return math.log(value / low, high / low) if parameter.by_ratio else (value - low) / (high - low)

"""Searching named, bounded parameters for the highest merit.

Each search yields the best so far after every try, the first try being the start. Stop it with `islice`.
"""

import math
from collections.abc import Callable, Iterator, Mapping
from random import Random
from typing import NamedTuple

from tempotui.music.choices.tracker_parameters import Parameter

FIRST_STRIDE, LAST_STRIDE = 1 / 4, 1 / 64  # as shares of a parameter's range

Point = Mapping[str, float]
Space = Mapping[str, Parameter]
Merit = Callable[[Point], float]


class Best(NamedTuple):
    point: Point
    merit: float


def random_search(merit: Merit, space: Space, start: Point, seed: int = 0) -> Iterator[Best]:
    """Draws every parameter afresh for each try, for ever (Pardo 2004). Names outside `space` stay fixed."""
    random = Random(seed)
    best = Best(start, merit(start))
    while True:
        yield best
        point = {**start, **{name: _value(parameter, random.random()) for name, parameter in space.items()}}
        if (found := merit(point)) > best.merit:
            best = Best(point, found)


def local_search(merit: Merit, space: Space, start: Point, seed: int = 0) -> Iterator[Best]:
    """Moves one parameter at a time, in shorter strides whenever no move helps (Woskob 2019).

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
                if (point := {**best.point, name: _value(space[name], share)}) in tried:
                    continue
                tried.append(point)
                if (found := merit(point)) > best.merit:
                    best = Best(point, found)
                yield best
                if best.point is point:
                    break
        if best is before:
            stride /= 2


def _value(parameter: Parameter, share: float) -> float:
    """The value at a share of the range, to three figures, so that a profile holds just what was tried."""
    low = parameter.low
    high = parameter.high
    value = low * (high / low) ** share if parameter.by_ratio else low + share * (high - low)
    return float(min(max(float(f"{value:.3g}"), low), high))


def _share(parameter: Parameter, value: float) -> float:
    low = parameter.low
    high = parameter.high
    return math.log(value / low, high / low) if parameter.by_ratio else (value - low) / (high - low)

import math
from itertools import islice

import pytest

from tempotui.music.choices.tracker_parameters import Parameter
from tempotui.study.fitting.parameter_search import local_search, random_search

SPACE = {"plain": Parameter(0, -1, 1), "scale": Parameter(1, 0.001, 1000, by_ratio=True)}
START = {"plain": 0, "scale": 1, "fixed": 7}
each_search = pytest.mark.parametrize("search", [random_search, local_search])


def hill(point):
    return -((point["plain"] - 0.6) ** 2) - math.log10(point["scale"] / 0.02) ** 2 / 9


@each_search
def test_a_search_climbs_to_the_top_and_never_goes_down(search):
    path = list(islice(search(hill, SPACE, START), 500))
    assert path[0] == (START, hill(START))
    assert [best.merit for best in path] == sorted(hill(best.point) for best in path)
    assert path[-1].point == pytest.approx({"plain": 0.6, "scale": 0.02, "fixed": 7}, rel=0.4)


@each_search
def test_the_seed_decides_the_search(search):
    first, again, other = (list(islice(search(hill, SPACE, START, seed), 9)) for seed in (1, 1, 5))
    assert first == again != other


@each_search
def test_each_result_costs_one_new_try_within_the_bounds(search):
    tried = []

    def slope(point):
        tried.append((point["plain"], point["scale"]))
        return point["plain"] - point["scale"]

    assert len(list(islice(search(slope, SPACE, START), 60))) == len(set(tried)) == len(tried)
    assert all(-1 <= plain <= 1 and 0.001 <= scale <= 1000 for plain, scale in tried)


def test_local_search_ends_where_it_began_if_nothing_is_better():
    assert list(local_search(lambda point: 0, SPACE, START))[-1].point == START

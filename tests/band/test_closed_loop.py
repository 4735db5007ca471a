"""The hardest corners of the table that benchmarks/closed_loop.py prints."""

import pytest

from tests.bandmate import Bandmate, change_missed, furthest_tempo, play_along

EARLY, LATE = Bandmate(0.6, 0.1, -0.030, 0.025), Bandmate(0.2, 0.1, 0.020, 0.010)


@pytest.mark.parametrize("player", [EARLY, LATE, Bandmate(0.6, 0, -0.030, 0.010)], ids=str)
def test_the_tempo_holds_for_five_minutes(player):
    beats = play_along(player, 300)
    assert beats[-1] > 300
    assert abs(furthest_tempo(beats)) < 0.05


@pytest.mark.parametrize(("player", "change"), [(Bandmate(0.6, 0.1, -0.030, 0.010), 1.1), (LATE, 0.9)])
def test_a_change_that_is_meant_is_followed(player, change):
    assert abs(change_missed(play_along(player, 150, change=change), change)) < 0.02

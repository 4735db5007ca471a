import pytest

from tempotui.music.written.tempo_map import TempoMap

SHORT_BAR = TempoMap((0, 1, 2, 3, 4, 5, 8, 9), tuple(n / 2 for n in range(8)), skipped=(6, 7))


@pytest.mark.parametrize(
    ("position", "time"), [(-1, -0.5), (5, 2.5), (5.5, 2.75), (8, 3), (8.5, 3.25), (12, 5)]
)
def test_time_and_position_go_both_ways_round_a_short_bar(position, time):
    assert (SHORT_BAR.time_of(position), SHORT_BAR.position_at(time)) == pytest.approx((time, position))


def test_the_beats_that_a_short_bar_lacks_take_no_time_and_leave_the_tempo_alone():
    assert [SHORT_BAR.time_of(position) for position in (6, 6.5, 7, 7.9)] == pytest.approx([3] * 4)
    assert [SHORT_BAR.bpm(*span) for span in ((4, 8), (5, 6), (0, 9))] == pytest.approx([120] * 3)

"""Each way in which a reading's pulse is corrected, and each case in which it is left alone."""

from dataclasses import replace

import pytest

from simulation.players import EIGHTHS, QUARTERS, repeat, setup_for
from tempotui.music.written.tempo_map import TempoMap
from tempotui.review.own_pulse import on_own_pulse
from tests.review.planted import late_at, planted, read_as


def on_pulse(hindsight, **choices):
    return on_own_pulse(hindsight, setup_for(**choices).song)


def shifts_ms(hindsight, **choices):
    """The distinct numbers of milliseconds by which the beats are moved."""
    pairs = zip(hindsight.beats, on_pulse(hindsight, **choices).beats, strict=True)
    return {round(1000 * (new.time - old.time), 3) for old, new in pairs}


def clinging(bars=12):
    """A reading whose pulse has bent all the way to a beat three that is always 30 ms late."""
    positions = repeat(QUARTERS, bars)
    take, _ = planted(positions, habit=late_at(0.03, [2]))
    return read_as(take, positions, TempoMap(tuple(positions), tuple(note.time for note in take.notes)))


def test_a_bend_that_comes_in_every_bar_is_taken_out():
    assert shifts_ms(clinging()) == {0, -30}


def test_in_free_time_the_bend_is_kept():
    assert shifts_ms(clinging(), genre="classical") == {0}


def test_the_musics_own_beat_is_not_straightened():
    assert shifts_ms(replace(clinging(), lag=0.0)) == {0}


def test_a_bend_in_a_few_bars_is_kept():
    assert shifts_ms(clinging(bars=3)) == {0}


def test_a_steady_change_of_tempo_moves_no_beat():
    _, hindsight = planted(repeat(QUARTERS, 12), bpms=range(80, 128))
    assert shifts_ms(hindsight) == {0}


def test_the_pulse_moves_to_the_notes_on_the_beat():
    _, hindsight = planted(repeat(EIGHTHS, 4), habit=late_at(0.02, [0], every=1))
    assert shifts_ms(hindsight) == {20}
    assert [placed.reading.lateness for placed in on_pulse(hindsight).placed[:2]] == pytest.approx([0, -0.02])


def test_with_no_notes_on_the_beat_it_moves_to_the_others():
    _, hindsight = planted([0.5, 1.5, 2.5, 3.5], habit=lambda _: 0.02)
    assert shifts_ms(hindsight) == {20}


def test_strays_do_not_move_it():
    _, hindsight = planted(range(16), habit=late_at(0.1, [5], every=16), strays=[5])
    assert shifts_ms(hindsight) == {0}


def test_doubtful_bars_do_not_move_it():
    _, hindsight = planted(range(16), habit=late_at(0.1, [4, 5, 6, 7], every=16), unsure=[4])
    assert shifts_ms(hindsight) == {0}


def test_if_every_bar_is_doubtful_their_notes_on_the_beat_move_it():
    _, hindsight = planted(repeat(EIGHTHS, 4), habit=late_at(0.02, [0], every=1), unsure=range(17))
    assert shifts_ms(hindsight) == {20}


@pytest.mark.parametrize(("beats", "seconds"), [([2], 0.04), ([0], -0.04), ([1, 3], 0.04), ([1, 3], -0.04)])
def test_beats_that_are_plainly_out_do_not_move_it(beats, seconds):
    """When half of them differ from the other half, it is the half with beat one that is right."""
    _, hindsight = planted(repeat(QUARTERS, 12), habit=late_at(seconds, beats))
    assert shifts_ms(hindsight) == {0}


def test_a_reading_of_the_musics_beat_keeps_how_far_behind_it_the_player_sits():
    _, hindsight = planted(range(16), habit=lambda _: 0.04)
    assert on_pulse(replace(hindsight, lag=0.0)).lag == pytest.approx(0.04)
    assert on_pulse(hindsight).lag is None

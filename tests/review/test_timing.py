from dataclasses import replace

import numpy as np
import pytest

from simulation.players import EIGHTHS, QUARTERS, SHUFFLE, repeat
from tempotui.music.written.tempo_map import TempoMap
from tempotui.review.figures.tempo_drift import measure_drift
from tempotui.review.report import sentences
from tests.review.planted import band_along, planted, pulse, read_as, reviewed

CHORUSES = repeat(EIGHTHS, 37)


def test_an_even_performance_draws_no_remark():
    for seed in range(60):
        bars = (6, 13, 37)[seed % 3]
        rhythm = (EIGHTHS, SHUFFLE)[seed % 2]
        take, hindsight = planted(repeat(rhythm, bars), timing=0.02, seed=seed)
        take = replace(take, band=band_along(pulse([100]), range(4 * bars)))
        review = reviewed(take, hindsight, key="A")
        assert review.remarks == ()
    assert review.timing.own.spread == pytest.approx(0.02, rel=0.1)
    assert sentences(review) == ["No habit of rushing or dragging stands out."]


@pytest.mark.parametrize(
    ("habit", "remark"),
    [
        (lambda p: 0.025 * (p % 4 == 1), "You drag beat 2 by 25 ms"),
        (lambda p: -0.03 * (p % 4 == 0), "You rush beat 1 by 30 ms"),
        (lambda p: 0.02 * (p % 2 == 1), "You drag beats 2 and 4 by 20 ms"),
        (lambda p: -0.02 * (p % 1 == 0.5), "You rush the “and” by 20 ms"),
    ],
)
def test_a_habit_is_named_and_no_other(habit, remark):
    assert reviewed(*planted(CHORUSES, habit=habit)).remarks == (f"{remark}, against your own pulse.",)
    (found,) = reviewed(*planted(CHORUSES, habit=habit, timing=0.012)).remarks
    assert found.startswith(remark[:-6])


def test_a_habit_is_found_even_if_the_pulse_has_followed_it():
    positions = repeat(QUARTERS, 24)
    take, _ = planted(positions, habit=lambda p: 0.03 * (p % 4 == 2))
    clinging = TempoMap(tuple(positions), tuple(note.time for note in take.notes))
    timing = reviewed(take, read_as(take, positions, clinging)).timing
    assert [round(1000 * place.own.mean) for place in timing.beats] == [0, 0, 30, 0]


@pytest.mark.parametrize(
    ("rhythm", "share", "ratio"), [(SHUFFLE, 0.6, 1.5), (SHUFFLE, 0.75, 3), (EIGHTHS, 0.5, 1)]
)
def test_the_swing_ratio_is_recovered(rhythm, share, ratio):
    review = reviewed(
        *planted(repeat(rhythm, 24), habit=lambda p: 0.6 * (share - p % 1) * (p % 1 > 0), timing=0.005)
    )
    assert review.timing.swing == pytest.approx(ratio, rel=0.04)
    assert review.remarks == ()


def test_the_band_and_the_own_pulse_are_measured_apart():
    take, hindsight = planted(CHORUSES)
    review = reviewed(replace(take, band=band_along(pulse([100]), range(8, 148), late=0.022)), hindsight)
    assert review.timing.own.mean == pytest.approx(0, abs=1e-9)
    assert review.timing.band.mean == pytest.approx(-0.022)
    assert review.remarks == ("You play 22 ms ahead of the band.",)
    assert {attack.band_lateness for attack in review.sheet.bars[0].attacks} == {None}
    assert reviewed(take, hindsight).timing.band is None


def tempo_remarks(bpm_of_bar, **choices):
    bpms = np.repeat([bpm_of_bar(bar) for bar in range(38)], 4)
    return reviewed(*planted(CHORUSES, bpms), **choices).remarks


def test_a_habit_of_each_chorus_is_found():
    assert tempo_remarks(lambda bar: 104 if bar % 12 >= 8 else 100, key="A") == (
        "You speed up 4 % in bars 9–12 of each chorus.",
    )
    assert tempo_remarks(lambda bar: 95 if bar % 8 >= 6 else 100) == (
        "You slow down 5 % in bars 7–8 of every 8.",
    )


def test_a_steady_drift_is_not_taken_for_a_habit_of_the_chorus():
    assert tempo_remarks(lambda bar: 100 * 1.004**bar, key="A") == (
        "You speed up 14 % over the take, from 101 to 114 BPM.",
    )


def test_what_happens_once_is_not_called_a_habit():
    assert tempo_remarks(lambda bar: 106 if 20 <= bar < 24 else 100, key="A") == (
        "You speed up 6 % in bars 21–24, and then come back.",
    )


def test_drift_is_given_by_chorus():
    drift = reviewed(*planted(CHORUSES, np.repeat([100, 102, 97, 97], 48)), key="A").drift
    assert [(c.first, c.last, round(c.change, 3)) for c in drift.choruses] == [
        (1, 12, 0),
        (13, 24, 0.02),
        (25, 36, -0.03),
    ]


def test_doubtful_bars_are_flagged_and_left_out():
    take, hindsight = planted(CHORUSES, habit=lambda p: 0.1 * (8 <= p < 16), unsure=range(8, 16))
    review = reviewed(
        replace(take, band=band_along(pulse([100]), range(148), unlocked=(0, 1, 41))), hindsight
    )
    assert review.timing.own.spread == pytest.approx(0, abs=1e-9)
    assert sentences(review)[1:] == [
        "In doubt, and left out of the figures: bars 3–4.",
        "The band lost its lock in bar 11.",
    ]


def test_a_reading_that_is_mostly_in_doubt_is_not_judged():
    review = reviewed(*planted(CHORUSES, habit=lambda p: 0.03 * (p % 4 == 1), unsure=range(90)))
    assert review.remarks == ()
    assert "not judged" in sentences(review)[0]


def test_one_note_can_be_reviewed():
    assert sentences(reviewed(*planted([0]))) == ["There are too few notes to judge your timing."]


@pytest.mark.parametrize("length", range(1, 18))
def test_a_chart_of_any_length_is_judged_within_its_own_bars(length):
    rushing = np.tile(np.repeat([100] * (length - 1) + [110], 4), 3)
    sheet = reviewed(*planted(repeat(QUARTERS, 3 * length), rushing)).sheet
    recurring = measure_drift(sheet.bars, length).recurring
    assert recurring is None or recurring.last <= length

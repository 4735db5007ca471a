from dataclasses import replace

import numpy as np
import pytest

from simulation.players import EIGHTHS, QUARTERS, repeat
from tempotui.drills.backbeat import Backbeat
from tempotui.drills.gap import Gap
from tempotui.drills.hold import Hold
from tempotui.drills.ladder import Ladder
from tempotui.drills.table import parse_drill
from tempotui.errors import UserError
from tests.review.planted import START, band_along, planted, pulse, reviewed


def score(drill, take, hindsight):
    return reviewed(take, hindsight, drill=drill, tempo=100, start=START).drill


@pytest.mark.parametrize("text", ["gap:4:8", "ladder:5:4", "backbeat", "hold", "rhythm:8:0,3/2,16/3"])
def test_a_drill_is_its_text(text):
    assert str(parse_drill(text)) == text


@pytest.mark.parametrize(
    "text",
    [
        "",
        "gaps",
        "gap:0",
        "gap:1:2:3",
        "ladder:x",
        "hold:1",
        "rhythm",
        "rhythm:4:4",
        "rhythm:4:1/0",
        "rhythm:4:2,1",
    ],
)
def test_a_wrong_drill_is_refused(text):
    with pytest.raises(UserError, match="drill"):
        parse_drill(text)


def test_a_gap_is_scored_by_how_far_off_the_return_was():
    # Each gap is played 2 % fast, and the time made up in the bar after it.
    rushed = 60 / (0.6 * 0.98)
    recovered = 60 / (0.6 * 1.04)
    bpms = [100] * 16 + ([rushed] * 8 + [recovered] * 4 + [100] * 12) * 2
    result = score(Gap(), *planted(repeat(QUARTERS, 15), bpms))
    assert result.rows == ({"bar": 7, "late_ms": -96}, {"bar": 13, "late_ms": -96})
    assert result.verdict.startswith("Over 2 gaps you were 96 ms early on average")


def test_a_drift_of_most_of_a_beat_is_not_taken_for_a_small_one():
    result = score(Gap(), *planted(repeat(QUARTERS, 8), [100] * 16 + [60 / 0.66] * 8 + [100] * 8))
    assert result.verdict == "When the band came back you were 480 ms late."


def test_a_ladder_says_where_the_player_came_loose():
    bpms = np.repeat([100, 110, 120, 120], 16)
    result = score(Ladder(10, 4), *planted(repeat(EIGHTHS, 16), bpms, timing=0.01))
    assert [row["held"] for row in result.rows][:4] == [True, True, True, False]
    assert result.verdict == "You held the ladder up to 120 BPM, and came loose at 130."
    assert reviewed(*planted(repeat(EIGHTHS, 16), bpms), drill=Ladder(10, 4), tempo=100).remarks == ()


def test_the_backbeat_drill_notices_the_beat_turning_round():
    assert score(Backbeat(), *planted(repeat(QUARTERS, 8), habit=lambda _: 0.015)).verdict == (
        "You were 15 ms behind the click, with a spread of 0 ms."
    )
    slipping = [100] * 16 + [80] * 4 + [100] * 12
    assert score(Backbeat(), *planted(repeat(QUARTERS, 8), slipping)).verdict.endswith("1 and 3 in bars 6–8.")


def test_holding_says_how_far_the_band_was_led():
    bpms = np.repeat([100, 107, 103, 103], 16)
    take, hindsight = planted(repeat(QUARTERS, 13), bpms)
    result = score(Hold(), replace(take, band=band_along(pulse(bpms), range(52), late=0.001)), hindsight)
    assert [row["off_percent"] for row in result.rows] == [0, 7, 3]
    assert result.verdict.startswith("You led the band as far as 107 BPM (+7.0 %) around bar 5")
    assert score(Hold(), *planted(repeat(QUARTERS, 13))).verdict == "You held 100 BPM to within 1 %."


@pytest.mark.parametrize("drill", [Gap(), Ladder(), Backbeat(), Hold()])
def test_a_drill_that_was_cut_short_is_not_scored(drill):
    assert "too short" in score(drill, *planted([0])).verdict

import numpy as np
import pytest

from simulation.players import boogie, repeat, taps
from tempotui.drills.backbeat import Backbeat
from tempotui.drills.ladder import Ladder
from tempotui.music.choices.options import Choices
from tempotui.review.figures.clean_takes import Flaw, flaws
from tempotui.review.figures.progress import summarise
from tests.review.planted import START, planted, reviewed

EIGHTHS = repeat([n / 2 for n in range(8)], 12)


def semitone_sharp(position):
    return [(pitch + 1, velocity, channel) for pitch, velocity, channel in boogie(position)]


def test_good_playing_is_clean_at_its_tempo():
    summary = summarise(reviewed(*planted(EIGHTHS, timing=0.015, voice=boogie), key="A"))
    assert (summary.is_clean, summary.clean_bpm, summary.flaws, summary.bars) == (True, 100, "", 12)
    assert (summary.changes_met, summary.changes, summary.by_microphone) == (6, 6, False)
    assert summary.praise
    assert summary.advice
    assert isinstance(summary.practice, Choices)


@pytest.mark.parametrize(
    ("flaw", "positions", "playing"),
    [
        (Flaw.SHORT, EIGHTHS[:40], {}),
        (Flaw.SHORT, repeat([0], 12), {}),
        (Flaw.UNCLEAR, EIGHTHS, {"unsure": range(20)}),
        (Flaw.UNEVEN, EIGHTHS, {"timing": 0.05}),
        (Flaw.UNEVEN, repeat([0, 0.5, 1, 4 / 3, 2, 2.5, 3, 3.5], 12), {}),
        (Flaw.WANDERING, EIGHTHS, {"bpms": np.linspace(90, 120, 50)}),
        (Flaw.NOTES, EIGHTHS, {"voice": semitone_sharp}),
    ],
)
def test_each_flaw_spoils_a_take(flaw, positions, playing):
    review = reviewed(*planted(positions, **{"voice": boogie, **playing}), key="A")
    assert flaws(review) == [flaw]
    assert not summarise(review).is_clean


@pytest.mark.parametrize(("late", "found"), [(0.02, []), (0.08, [Flaw.SCORE])])
def test_a_drill_is_clean_by_its_score(late, found):
    take = planted(EIGHTHS, habit=lambda _: late, voice=taps)
    assert flaws(reviewed(*take, drill=Backbeat(), tempo=100, start=START)) == found


def test_a_ladder_is_clean_at_the_highest_rung_that_was_held():
    bpms = np.repeat([100, 110, 120, 120], 16)
    take = planted(repeat([n / 2 for n in range(8)], 16), bpms)
    summary = summarise(reviewed(*take, drill=Ladder(10, 4), tempo=100, start=START))
    assert summary.clean_bpm == 120
    assert summary.bpm < 120

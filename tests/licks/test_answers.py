"""Right answers pass, however a person or a microphone blurs them, and wrong ones do not."""

import itertools
from fractions import Fraction

import numpy as np
import pytest

from simulation.practice.lick_players import answer, delayed, with_wrong_notes
from tempotui.files.lick_files import load_lick
from tempotui.music.licks.answers import PlayedNote, score_answer
from tests.licks.test_shipped import LICKS

LICK = load_lick("bend-to-the-fifth")  # D4 bent to E4, and then E4 A4 G4 E4 A4
RIGHT = [PlayedNote(LICK.played_at(note.position), note.pitch) for note in LICK.notes]


def scored(played, by_microphone=False, lick=LICK):
    return score_answer(lick, played, lick.tempo, by_microphone)


def human(lick):
    return answer(lick, lick.tempo, spread=0.025, random=np.random.default_rng(0))


def test_every_lick_passes_with_human_timing():
    assert [lick.name for lick in LICKS if not scored(human(lick), lick=lick).passed] == []


@pytest.mark.parametrize("by_microphone", [False, True])
def test_no_lick_passes_an_eighth_late_and_that_is_laid_to_its_rhythm(by_microphone):
    for lick in LICKS:
        score = scored(human(delayed(lick, Fraction(1, 2))), by_microphone, lick)
        assert not score.passed, lick.name
        assert score.rhythm < score.notes, lick.name


def test_no_easy_lick_passes_for_another():
    easy = [lick for lick in LICKS if lick.grade == 1]
    for asked, played in itertools.permutations(easy, 2):
        assert not scored(human(played), by_microphone=True, lick=asked).passed, (asked.name, played.name)


def test_wrong_notes_in_time_are_laid_to_the_notes():
    score = scored(human(with_wrong_notes(LICK, 2, np.random.default_rng(0))))
    assert (score.notes, score.rhythm, score.passed) == (pytest.approx(4 / 6), 1, False)


def test_each_note_may_be_in_any_octave():
    assert scored([note._replace(pitch=note.pitch - 12 * (n % 3)) for n, note in enumerate(RIGHT)]).notes == 1


@pytest.mark.parametrize(
    "bend", [[(0, 62)], [(0, 64)], [(0, 62), (0.3, 64)], [(0, 62), (0.2, 63), (0.4, 64)]]
)
def test_a_bend_may_arrive_as_one_note_or_as_several(bend):
    score = scored([*(PlayedNote(*note) for note in bend), *RIGHT[1:]])
    assert (score.notes, score.rhythm) == (1, 1)


@pytest.mark.parametrize(
    "played",
    [
        pytest.param(RIGHT[:3] + RIGHT[4:], id="missed"),
        pytest.param([*RIGHT, PlayedNote(2.2, 67), PlayedNote(4.3, 81)], id="doubled"),
        pytest.param([*RIGHT, PlayedNote(5, None), PlayedNote(6, None)], id="noises"),
        pytest.param([*RIGHT[:-1], PlayedNote(4, None)], id="no pitch"),
    ],
)
def test_only_a_microphone_is_forgiven_its_usual_faults(played):
    assert scored(played, by_microphone=True).passed
    assert not scored(played).passed


@pytest.mark.parametrize(
    "played",
    [
        pytest.param(RIGHT[:3], id="half"),
        pytest.param([PlayedNote(n / 3, 57 + n % 12) for n in range(24)], id="every note in turn"),
        pytest.param(
            [PlayedNote(x.position, pitch) for x in RIGHT for pitch in range(60, 72)], id="fistfuls"
        ),
    ],
)
def test_not_even_a_microphone_passes_a_guess(played):
    assert not scored(played, by_microphone=True).passed


def test_noises_and_notes_outside_its_bars_are_no_answer():
    assert scored([PlayedNote(-1, 62), PlayedNote(2, None), PlayedNote(8, 64)], by_microphone=True).is_silent
    assert not scored(RIGHT[:1]).is_silent

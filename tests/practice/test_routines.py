"""Routines as files, and the way through one."""

import pytest

from simulation.players import unexpected
from tempotui.cli.main import main
from tempotui.errors import UserError
from tempotui.files.routine_files import all_routines, load_routine, step_setups
from tempotui.music.choices.options import Choices
from tempotui.music.instruments.instrument import Family
from tempotui.music.what_to_play.aids import Aid
from tempotui.practice.lesson import Lesson
from tempotui.practice.routine import first_routine
from tempotui.review.figures.progress import Summary
from tools.fuzz.readers import LATER_SAMPLES

CLEAN = Summary(60, 80, clean_bpm=80)
ROUGH = Summary(60, 80)


def lesson_from(path):
    routine = load_routine(str(path))
    return Lesson(routine, step_setups(routine, Choices(tuning="drop-d", mute="bass"), unexpected))


@pytest.fixture
def written(tmp_path):
    def write(text):
        path = tmp_path / "mine.toml"
        path.write_text(f"version = 1\n{text}", encoding="utf-8")
        return path

    return write


@pytest.fixture
def sample():
    return lesson_from(LATER_SAMPLES / "routines" / "mine.toml")


def test_each_shipped_routine_can_be_played_in_ten_to_twenty_minutes(cli_json):
    rows = cli_json("routines")
    assert len(rows) == 12
    assert {row["instrument"] for row in rows} == {"guitar", "keyboard", "bass", "drums", "any"}
    assert [row["name"] for row in rows if not 10 <= row["minutes"] <= 20] == []


def test_a_newcomer_gets_the_easiest_for_their_instrument():
    routines = all_routines(unexpected)
    names = [
        first_routine(routines, family).name for family in (Family.GUITAR, Family.BASS, Family.LINE, None)
    ]
    assert names == ["first-shuffle", "first-bass-lines", "keeping-time", "keeping-time"]


def test_version_1_opens_whole(sample):
    rhythm, gap = sample.routine.steps
    assert (sample.routine.title, sample.routine.instrument) == ("For Tuesday", Family.GUITAR)
    assert (rhythm.until_clean, rhythm.show, gap.until_score) == (True, Aid.SHAPES, 40)
    first, second = (setup.choices for setup in sample.setups)
    assert (first.key, first.tempo, first.choruses) == ("E", 80, 3)
    assert (second.key, second.drill, second.choruses) == ("E", "gap:2:4", 4)
    assert (first.tuning, first.mute) == ("drop-d", "")


def test_a_step_that_is_not_clean_comes_slower_until_its_tries_are_used(sample):
    sample.finish_step(ROUGH)
    assert (sample.index, sample.setup.song.tempo) == (0, 76)
    sample.finish_step(ROUGH)
    assert (sample.index, sample.setup.song.tempo) == (1, 84)


@pytest.mark.parametrize(("score", "is_over"), [(39, True), (40, True), (41, False), (None, False)])
def test_a_score_is_judged_on_its_drills_scale(sample, score, is_over):
    sample.finish_step(CLEAN)
    sample.finish_step(Summary(60, 84, score=score))
    assert sample.is_over == is_over


def test_next_skips_only_a_step_that_was_begun_and_again_returns_to_it(sample):
    sample.go_on()
    assert sample.index == 0
    sample.begin_step()
    sample.go_on()
    sample.go_on()
    assert sample.index == 1
    sample.go_back()
    assert sample.index == 0


def test_a_step_with_chords_of_its_own_leaves_the_routines_song_behind(written):
    steps = "[[step]]\ntitle = 'a'\ndrill = 'lick'\n[[step]]\ntitle = 'b'\nsong = 'canon'\n"
    licks, canon = lesson_from(written(f"form = 'jazz'\nkey = 'F'\nchoruses = 2\n{steps}")).setups
    assert licks.song.choruses is None
    assert (canon.song.form.title, canon.song.choruses) == ("Canon changes", 2)


@pytest.mark.parametrize(
    ("step", "complaint"),
    [
        ("", "step 1: It needs a length"),
        ("minutes = 1\nchoruses = 1", "not both"),
        ("minutes = 1\ntries = 3", "tries are for a goal"),
        ("minutes = 1\nuntil = 30", "Only a drill has a score"),
        ("minutes = 1\nuntil = 'good'", 'must be "clean" or a drill\'s score'),
        ("minutes = 1\ndrill = 'gap'\nuntil = '30'", "quotes"),
        ("minutes = 1\ndrill = 'lick'", "ends by itself"),
        ("minutes = 1\ntempo = 500", "step 1: The tempo must be from"),
        ("minutes = 1\nsong = 'no such'", "no such"),
        ("minuts = 1", "Did you mean 'minutes'"),
    ],
)
def test_a_fault_is_named_with_its_step(written, step, complaint):
    with pytest.raises(UserError, match=complaint):
        lesson_from(written(f"[[step]]\ntitle = 'a'\n{step}"))


@pytest.mark.parametrize(
    ("text", "complaint"), [("[step]\ntitle = 'a'", "two brackets"), ("[[step]]\n" * 101, "over 100 steps")]
)
def test_it_has_from_one_step_to_a_hundred(written, text, complaint):
    with pytest.raises(UserError, match=complaint):
        load_routine(str(written(text)))


def test_a_routine_that_cannot_be_played_is_refused_on_the_command_line(written, capsys):
    assert main(["practice", str(written("[[step]]\ntitle = 'a'"))]) == 1
    assert main(["practice", "first-shufle"]) == 1
    errors = capsys.readouterr().err
    assert "needs a length" in errors
    assert "first-shuffle" in errors

import pytest

from tempotui.files.resolve_setup import resolve, resolve_changes
from tempotui.music.choices.options import Choices
from tempotui.music.choices.setup import ChoicesChange
from tempotui.music.take import Take


@pytest.mark.parametrize(
    ("asked", "earlier", "expected"),
    [
        (Choices("blues"), Choices(), "blues shuffle 4/4"),
        (Choices("blues", meter="12/8"), Choices(), "blues slow-blues 12/8"),
        (Choices("jazz", meter="3/4"), Choices(), "jazz jazz-waltz 3/4"),
        (Choices("classical", meter="3/4"), Choices(), "classical click 3/4"),
        (Choices("blues", "slow-blues"), Choices(), "blues slow-blues 12/8"),
        (Choices("blues", "slow-blues", "4/4"), Choices(), "blues slow-blues 4/4"),
        (Choices(), Choices("rock", "funk"), "rock funk 4/4"),
        (Choices("jazz"), Choices("rock", "funk"), "jazz swing 4/4"),
        (Choices(meter="5/4"), Choices("rock", "funk"), "rock five 5/4"),
        (Choices(loop="waltz"), Choices("rock", "rock", "4/4"), "rock waltz 3/4"),
        (Choices(loop="click"), Choices("jazz", "five", "5/4"), "jazz click 5/4"),
    ],
)
def test_open_choices_are_filled_as_a_musician_would_expect(asked, earlier, expected):
    setup = resolve(asked, earlier, pytest.fail)
    assert f"{setup.song.genre.name} {setup.band.loop.name} {setup.song.meter}" == expected


@pytest.mark.parametrize("earlier", [Choices("gone"), Choices("blues", "gone")])
def test_an_earlier_choice_that_has_gone_is_only_a_warning(earlier):
    warnings = []
    assert resolve(Choices(), earlier, warnings.append, "blues").band.loop.name == "shuffle"
    assert len(warnings) == 1
    assert "'gone'" in warnings[0]


def test_a_broken_loop_is_told_of_once(home):
    (home / "drumloops").mkdir()
    (home / "drumloops" / "shuffle.mid").write_text("not MIDI")
    said = []
    assert resolve(Choices(), Choices("blues", "shuffle"), said.append).band.loop.is_click
    assert len(said) == 1


def test_a_broken_genre_is_told_of_once(home):
    (home / "genres").mkdir()
    (home / "genres" / "blues.toml").write_text("not = TOML")
    said = []
    assert resolve(Choices(), Choices("blues"), said.append, "blues").song.genre.name == "blues"
    assert len(said) == 1


def test_the_changes_in_a_take_do_not_repeat_a_warning():
    gone = Choices("gone")
    said = []
    changes = ChoicesChange(1, gone), ChoicesChange(2, Choices("lost")), ChoicesChange(3, Choices("lost"))
    first = resolve(Choices(), gone, said.append)
    assert len(resolve_changes(Choices(), Take((), choices=gone, controls=changes), first, said.append)) == 3
    assert [text.split("'")[1] for text in said] == ["gone", "lost"]

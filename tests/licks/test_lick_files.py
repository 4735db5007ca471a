from fractions import Fraction

import pytest

from tempotui.errors import UserError
from tempotui.files.catalogue import all_licks
from tempotui.files.lick_files import lick_from, load_lick, stored_lick
from tests.licks.test_shipped import LICKS
from tools.fuzz.readers import LATER_SAMPLES

LEAST = {"version": 1, "key": "A", "feel": "swung", "chords": "A7 | D7", "notes": "A3 C4 | D4"}


def test_the_sample_of_version_1_opens_whole():
    lick = load_lick(str(LATER_SAMPLES / "licks" / "mine.toml"))
    assert (lick.title, lick.genre, lick.grade, lick.tempo) == ("Over the bar line", "blues", 3, 84)
    assert (str(lick.key), str(lick.meter), lick.swung) == ("E", "4/4", True)
    assert lick.tip == "Hold the bend into the second bar."
    assert [lick.form.chart(lick.key).names(bar) for bar in (0, 1)] == ["E7", "A7 B7"]
    half = Fraction(1, 2)
    third = Fraction(1, 3)
    assert lick.notes == (
        (half, half, 64, 0),
        (1, third, 67, 0),
        (1 + third, third, 64, 0),
        (2 - third, third, 62, 0),
        (3, 2, 57, 2),
        (5, half, 55, 0),
        (5.5, half, 56, 0),
        (6, 1.5, 59, 0),
    )


def test_every_lick_is_the_same_once_stored():
    assert [lick_from(stored_lick(lick), lick.name, "") for lick in LICKS] == LICKS


@pytest.mark.parametrize(
    ("change", "complaint"),
    [
        ({"version": 2}, "needs a newer tempotui"),
        ({"grade": 6}, "grade must be a whole number from 1 to 5"),
        ({"fell": "swung"}, "Did you mean 'feel'"),
        ({"title": "x" * 201}, "title is too long"),
        ({"chords": "A7 | Q7"}, "'Q7' is not a chord"),
        ({"chords": "A7 | | A7"}, "each bar of chords needs from 1 to 4"),
        ({"chords": "A7 |" * 9}, "9 bars, and the limit is 8"),
        ({"notes": "A3 C4"}, "notes has 1 bar, but chords has 2"),
        ({"notes": "A3 C | D4"}, "'C' is not a note"),
        ({"notes": "A3 C4 D4 E4 G4 | A4"}, "bar 1 of notes has more than its 4 beats"),
        ({"notes": "A3:5 | D4"}, "beat 1 of bar 2 begins before the last has ended"),
        ({"notes": "A3 | D4:5"}, "lasts beyond the last bar"),
        ({"notes": "A3:0 | D4"}, "no length"),
        ({"notes": "A3:0.33 | D4"}, "divided too finely"),
        ({"notes": "C0 | D4"}, "beyond a piano's"),
        ({"notes": "E4^D4 | D4"}, "not a bend"),
        ({"notes": "E4^ | D4"}, "not a bend"),
        ({"notes": "r | r"}, "from 1 to 128 notes, and this has 0"),
        ({"notes": "A3:1/48 " * 128 + "| D4"}, "this has 129"),
    ],
)
def test_a_fault_is_named(change, complaint):
    with pytest.raises(UserError, match=f"^mine.toml.*{complaint}"):
        lick_from(LEAST | change, "mine", "mine.toml")


def test_a_broken_lick_hides_no_other(home):
    (home / "licks").mkdir(parents=True)
    (home / "licks" / "broken.toml").write_text("version = 1")
    (home / "licks" / "Mine.toml").write_bytes((LATER_SAMPLES / "licks" / "mine.toml").read_bytes())
    warnings = []
    assert {lick.name for lick in all_licks(warnings.append)} == {"mine", *(lick.name for lick in LICKS)}
    assert len(warnings) == 1
    assert "broken.toml: key is missing" in warnings[0]

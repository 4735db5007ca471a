import pytest

from tempotui.drills.table import parse_drill
from tempotui.errors import UserError, not_found


def test_the_nearest_name_is_suggested_only_if_it_is_near():
    assert str(not_found("genre", "BLEUS", ["blues", "jazz"])) == (
        "There is no genre called 'BLEUS'. Did you mean 'blues'?\nChoose from: blues, jazz."
    )
    assert "Did you mean" not in str(not_found("genre", "polka", ["blues", "jazz"]))


def test_a_name_can_neither_add_lines_nor_steer_the_terminal():
    assert str(UserError("a\x1b[2Jb\udcfc\rc")) == "a [2Jb  c"
    with pytest.raises(UserError, match=r"^Cannot make a drill of 'rhythm:r h'.\nWrite [^\n]*$"):
        parse_drill("rhythm:r\nh")

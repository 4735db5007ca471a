import pytest

from tempotui.errors import UserError
from tempotui.files.catalogue import all_styles
from tempotui.files.common import folders
from tempotui.files.style_reader import load_style
from tempotui.music.choices.parts import Program
from tempotui.music.choices.style import Feel, Variation
from tempotui.music.drums import Drum
from tests.band.rehearsal import SMALL_STYLE, save_style
from tools.fuzz.readers import READERS


def test_version_1_opens_whole(tmp_path):
    style = load_style(save_style(tmp_path, READERS["style"].sample.decode()))
    assert (style.description, style.genres, style.usual, str(style.meter)) == (
        "Mine",
        ("blues",),
        True,
        "3/4",
    )
    assert (style.feel, style.loops, style.keys) == (Feel.SWUNG, ("jazz-waltz", "waltz"), Program.ORGAN)
    assert (style.chromatic, style.variety, style.crash) == (True, 0.25, Drum.RIDE)
    assert (style.cymbals, style.fills) == ((Drum.RIDE, Drum.CLOSED_HAT), (("ksr", "hmf"), ("cl",)))
    assert style.answers == (("123", "456", "789", "vud", ">--", "..."),)
    assert set(style.variations) == set(Variation)
    assert style.variations[Variation.MEDIUM]["bass"] == (("w-x", "u-d", "v->"), ("1", "3", "5"))


@pytest.mark.parametrize(
    ("old", "new", "says"),
    [
        ("version = 1", "version = 2", "needs a newer tempotui"),
        ("swung", "swing", "Did you mean 'swung'"),
        ("kick", "kik", "Did you mean 'kick'"),
        ("[medium]", "[loud]", "medium is missing"),
        ("1-- 3-- 5-- 6--", "1-- 3-- 5--", "medium.bass, in '1-- 3-- 5--': a bar has too few beats"),
        ("1-- 3-- 5-- 6--", "1 3 5 | 6 1 3 5 6", "too few beats or too many"),
        ("1-- 3-- 5-- 6--", "1 3 5 q", "'q' means nothing here"),
        ("1-- 3-- 5-- 6--", "1 3 5 " + "6" * 13, "12 notes a beat"),
        ("1-- 3-- 5-- 6--", "1 3 5 6 " * 33, "32 bars"),
        ('"sss"', "[]", "fills is empty"),
    ],
)
def test_a_mistake_is_named_and_hides_no_other_style(old, new, says):
    path = save_style(folders.data_folder() / "styles", SMALL_STYLE.replace(old, new))
    with pytest.raises(UserError, match=says):
        load_style("mine")
    warnings = []
    assert "shuffle" in [style.name for style in all_styles(warnings.append)]
    assert [path in warning for warning in warnings] == [True]

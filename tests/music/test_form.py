import pytest

from simulation.players import setup_for
from tempotui.errors import UserError
from tempotui.music.harmony.chords import parse_key
from tempotui.music.meter import METERS


def names(key, form=None):
    chart = setup_for(key=key, form=form).song.chart
    return tuple(map(chart.names, range(len(chart.bars))))


@pytest.mark.parametrize(
    ("key", "chords"),
    [("A", "A7 D7 E7"), ("Bb", "Bb7 Eb7 F7"), ("bb", "Bb7 Eb7 F7"), ("b", "B7 E7 F#7"), ("F", "F7 Bb7 C7"),
     ("C#", "C#7 F#7 G#7"), ("Gm", "Gm7 Cm7 D7"), ("F♯m", "F#m7 Bm7 C#7")],
)  # fmt: skip
def test_the_chart_is_spelt_as_its_key_is(key, chords):
    one, four, five = chords.split()
    assert names(key) == (one, one, one, one, four, four, one, one, five, four, one, five)


def test_an_unknown_key_lists_the_keys():
    with pytest.raises(UserError, match="Bb"):
        parse_key("H")


def test_the_form_comes_round():
    assert setup_for(key="A").song.chart.names(16) == "D7"


def test_compound_meters_beat_in_dotted_quarters():
    assert [meter.beats for meter in METERS.values()] == [2, 3, 4, 5, 2, 4]


def test_a_pickup_is_in_bar_zero():
    assert METERS["3/4"].bar_and_beat(-0.5) == (0, 3)


@pytest.mark.parametrize(
    ("key", "form", "chart"),
    [("E", "quick-change", "E7|A7|E7|E7|A7|A7|E7|E7|B7|A7|E7|B7"),
     ("C", "minor", "Cm7|Cm7|Cm7|Cm7|Fm7|Fm7|Cm7|Cm7|Ab7|G7|Cm7|G7"),
     ("F", "jazz", "F7|Bb7|F7|Cm7 F7|Bb7|Bdim7|F7|D7|Gm7|C7|F7 D7|Gm7 C7"),
     ("Cm", "jazz", "Cm7|Dm7b5 G7b9|Cm7|Gm7b5 C7b9|Fm7|Fm7|Cm7|Cm7|Ab7|G7b9|Cm7|Dm7b5 G7b9")],
)  # fmt: skip
def test_the_forms(key, form, chart):
    assert "|".join(names(key, form)) == chart

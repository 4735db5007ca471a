"""The scale, the note to aim for, and the position of the hand."""

from pathlib import Path

import pytest

from simulation.players import setup_for
from tempotui.music.harmony.chords import KEY_NAMES, parse_key
from tempotui.music.harmony.form import FORMS, Chart, Place, plain_bars
from tempotui.music.harmony.symbols import parse_chord
from tempotui.music.instruments.instrument import Fret, Fretboard
from tempotui.music.instruments.tunings import STANDARD_BASS, TUNINGS
from tempotui.music.what_to_play.chord_advice import advice_at
from tempotui.music.what_to_play.hand_positions import home_position, places_at, position_after
from tempotui.music.written.chord_scales import scales_of

CHARTS = sorted((Path(__file__).parents[2] / "charts").glob("*.txt"))
GUITAR = Fretboard()


def chart_of(key, text):
    key = parse_key(key)
    return Chart(key, plain_bars([parse_chord(name, key) for name in bar.split()] for bar in text.split("|")))


def advised(chart, bar, beat=0):
    return advice_at(Place(chart, 1, bar), beat, 4)


@pytest.mark.parametrize(
    ("key", "chords", "scales"),
    [
        ("A", "A7 | A7 | D7 | E7", "A blues, A blues, A blues, A blues"),
        ("C", "Dm7 | G7 | Cmaj7 | A7", "C major, C major, C major, A Mixolydian b6"),
        ("Dm", "Dm7 | Dm7 | Ebm7", "D Dorian, D Dorian, Eb Dorian"),
        ("Am", "Am | G | F | E7", "A minor, A minor, A minor, E Phrygian dominant"),
        ("D", "D | C | G", "D Mixolydian, D Mixolydian, D Mixolydian"),
        ("C", "C | C#dim7 | Dm7 | G7", "C major, C# diminished, C major, C major"),
        ("C", "Dm7 | G7alt | Cmaj7", "C major, G altered, C major"),
    ],
)
def test_the_scales_are_those_that_are_taught(key, chords, scales):
    chart = chart_of(key, chords)
    assert ", ".join(str(advised(chart, bar).scale) for bar in chart.numbers) == scales


def test_every_shipped_chord_has_a_scale_that_the_review_accepts():
    blueses = [form.chart(parse_key(key)) for form in FORMS.values() for key in KEY_NAMES[::5]]
    for chart in (*blueses, *(setup_for(form=str(path)).song.chart for path in CHARTS)):
        places = {(chart.names(bar), chart.names(bar + 1)): bar for bar in range(len(chart.bars))}
        advice = [advised(chart, bar, beat) for bar in places.values() for beat in (0, 3)]
        accepted = scales_of(advice[0].tonality.changes)
        for each in advice:
            assert each.scale.names.keys() <= accepted[each.chord].scale
            assert each.scale.kind == "blues" or each.scale.names.keys() >= set(each.chord.telling_notes)
            assert all(parse_key(each.name_of(pitch)).pitch_class == pitch for pitch in range(12))


def test_the_target_is_the_note_that_tells_of_the_change():
    chart = chart_of("A", "A7 | A7 | D7 | Bm7 E7")
    found = [advised(chart, bar, beat) for bar, beat in ((0, 0), (2, 3), (3, 1), (3, 2))]
    assert [(each.following.spell(each.targets[0]), each.bars_to_change) for each in found] == [
        ("F#", 2),
        ("B", 1),
        ("G#", 0),
        ("C#", 1),
    ]


def test_one_chord_has_no_target_and_a_break_looks_ahead():
    assert advised(chart_of("E", "E9 | E9"), 0).targets == []
    assert advised(chart_of("E", "E7 | N.C. | A7"), 1).chord.name == "A7"
    assert advised(chart_of("E", "N.C."), 0) is None


def test_the_last_bar_of_a_chorus_aims_for_the_next_key():
    advice = advised(setup_for(key="C", keys="fourths").song.chart, 11)
    assert (advice.following.name, str(advice.following_tonality.mode.root)) == ("F7", "F")


def test_the_hand_begins_where_the_key_is_first_learnt():
    assert [home_position(parse_key(key).pitch_class, GUITAR) for key in "AGEC"] == [5, 3, 1, 8]
    assert home_position(0, Fretboard(STANDARD_BASS)) == 3
    assert places_at(5, GUITAR)[63] == Fret(3, 8)  # The blue note is not reached back for.


@pytest.mark.parametrize("tuning", TUNINGS.values(), ids=TUNINGS)
def test_every_place_under_the_hand_sounds_its_pitch(tuning):
    fretboard = Fretboard(tuning)
    for position in (1, 8, 15):
        places = places_at(position, fretboard)
        frets = range(position - 1, position + 4)
        assert places.keys() == {string + fret for string in tuning.strings for fret in frets}
        assert all(tuning.strings[-string] + fret == pitch for pitch, (string, fret) in places.items())


def positions_through(pitches):
    positions = [5]
    for count in range(1, len(pitches) + 1):
        positions.append(position_after(pitches[:count], positions[-1], 5, GUITAR))
    return list(dict.fromkeys(positions)), positions[-1]


def test_the_hand_stays_put_for_a_slip_or_a_misheard_octave():
    box = [57, 60, 62, 64, 67, 69, 72]
    assert positions_through([*box, 81, *box, 40, 84, *box, 20, 110, 110, 110]) == ([5], 5)


def test_the_hand_follows_up_the_neck_and_comes_home():
    high = [69, 72, 74, 76, 79, 76, 74, 72] * 3
    assert positions_through(high) == ([5, 12], 12)
    assert positions_through([*high, 57, 55, 52, 50, 48, 45, 48, 45, 48, 45]) == ([5, 12], 5)

"""The band ends after so many choruses, and goes round the keys."""

import itertools

import pytest

from simulation.players import beats_of, setup_for
from tempotui.band.players import bassist, pianist
from tempotui.errors import UserError
from tempotui.files.resolve_setup import resolve
from tempotui.jam.core import run_through
from tempotui.music.choices.controls import Action
from tempotui.music.choices.options import Choices
from tempotui.music.choices.parts import Part
from tempotui.music.harmony.chords import Key
from tempotui.music.harmony.form import Place
from tempotui.music.notes import Note
from tempotui.music.take import Take
from tests.band.rehearsal import STEADY, part, rehearse
from tests.band.test_whole_songs import TUNE
from tests.jam.changes.songs import chords

WHOLE_SONG = "Key: C\nIntro:\n| F | G |\nVerse:\n| C | Am | 2/4 F | 4/4 G |\nCoda:\n| Ab | Cmaj7 |\n"


@pytest.fixture
def song(tmp_path):
    (tmp_path / "song.txt").write_text(WHOLE_SONG, encoding="utf-8")
    return str(tmp_path / "song.txt")


def keys_for(**choices):
    return " ".join(map(str, setup_for(**choices).song.chart.keys))


@pytest.mark.parametrize(
    ("choices", "keys"),
    [
        ({"keys": "fourths"}, "C F Bb Eb Ab Db F# B E A D G"),
        ({"keys": "Semitones", "key": "Am"}, "Am Bbm Bm Cm C#m Dm Ebm Em Fm F#m Gm G#m"),
        ({"keys": "e, a,gb"}, "E A Gb"),
        ({"keys": "A,D", "key": "Am"}, "Am Dm"),
        ({"keys": "random"}, "C E Ab F# Eb A F Bb D G Db B"),  # Stored takes depend on this order.
    ],
)
def test_the_orders_of_the_keys(choices, keys):
    assert keys_for(**choices) == keys


def test_each_shuffle_has_every_key_once_and_is_kept_in_the_choices():
    setups = [setup_for(keys="random", key="E", shuffle=number) for number in range(3)]
    assert len({setup.song.chart.keys for setup in setups}) == 3
    for setup in setups:
        assert sorted(key.pitch_class for key in setup.song.chart.keys) == list(range(12))
        assert resolve(Choices(), setup.choices, pytest.fail).song.chart == setup.song.chart


@pytest.mark.parametrize(
    ("choices", "complaint"),
    [
        ({"keys": "fifths"}, "or a list of keys such as C,F,Bb, not 'fifths'"),
        ({"keys": "C,H"}, "not 'H'"),
        ({"keys": ","}, "not ','"),
        ({"keys": "C,Am"}, "all major or all minor"),
        ({"keys": "C," * 101}, "at most 100"),
        ({"keys": "fourths", "key": "none"}, "--key none"),
        ({"keys": "fourths", "form": "learn"}, "needs a chart"),
        ({"choruses": 0}, "from 1 to 999, not 0"),
    ],
)
def test_what_cannot_be_played_is_refused(choices, complaint):
    with pytest.raises(UserError, match=complaint):
        setup_for(**choices)


def test_a_list_outranks_a_key_that_comes_with_it_but_not_one_that_is_picked_later():
    warnings = []
    listed = resolve(Choices(key="A", keys="C,F"), Choices(), warnings.append)
    assert listed.song.key == Key("C")
    assert warnings == ["--keys names every key, so the band begins in C, and not in A."]
    assert resolve(Choices(key="A"), listed.choices, pytest.fail).song.chart.keys == (Key("A"),)


def test_the_intro_is_in_the_first_key_and_the_coda_in_the_last(song):
    events = rehearse(16, form=song, keys="fourths", choruses=2)
    assert chords(events) == ["F", "G", "C", "Am", "F", "G", "F", "Dm", "Bb", "C", "Db", "Fmaj7"]
    assert [beat.key for beat in beats_of(events) if beat.beat == 1] == ["C"] * 6 + ["F"] * 6


def test_a_drill_has_the_coda_too(song):
    notes = [Note(beat / 2, 62) for beat in range(40)]
    events = rehearse(12, notes=notes, form=song, keys="D,E", choruses=2, drill="changes", follow=None)
    assert chords(events) == ["D", "Bm", "G", "A", "E", "C#m", "A", "B", "C", "Emaj7"]


def test_the_last_melody_and_its_pickup_are_in_the_last_key(tmp_path):
    (tmp_path / "tune.txt").write_text(TUNE, encoding="utf-8")
    events = rehearse(8, form=str(tmp_path / "tune.txt"), keys="C,F,D", choruses=3, count_in="1")
    head = [55, 59, 60, 62, 64, 65, 67, 69]
    assert [pitch for _, pitch, _ in part(events, Part.MELODY)] == head + [pitch + 2 for pitch in head]


def test_the_final_chord_belongs_to_the_last_chorus_and_its_key():
    events = rehearse(8, key="Am", bars="9-10", keys="fourths", choruses=2)
    assert chords(events) == ["E7", "Dm7", "A7", "Gm7", "Dm"]
    assert beats_of(events)[-1].chorus == 2


@pytest.mark.parametrize(("genre", "bars"), [("blues", 24), ("rock", 16)])
def test_with_no_chart_a_chorus_is_as_long_as_in_the_review(genre, bars):
    setup = setup_for(genre, choruses=2, **STEADY)
    events = run_through(Take((Note(-9.0),), end=60.0), setup)
    assert beats_of(list(events))[-1].bar == bars + 1


def test_a_called_intro_is_no_chorus():
    events = rehearse(12, [(1, Action.INTRO)], key="C", bars="9-12", keys="C,D", choruses=1)
    assert chords(events) == ["G7", *["G7", "F7", "C7", "G7"] * 2, "C7"]


def test_a_call_for_the_top_takes_the_chorus_again_in_its_key():
    events = rehearse(11, [(21, Action.TOP)], key="C", bars="9-12", keys="C,D,E")
    assert chords(events)[4:] == ["A7", "G7", "A7", "G7", "D7", "A7", "B7"]


def test_keys_that_are_picked_in_a_jam_go_on_from_the_key_that_it_is_in():
    events = rehearse(8, changes=[(9, {"keys": "fourths"})], key="C", bars="1-2")
    assert chords(events) == ["C7"] * 4 + ["F7"] * 2 + ["Bb7"] * 2


def test_the_bass_walks_into_each_new_key_and_the_parts_stay_in_range():
    events = rehearse(25, keys="random", bars="11-12", style="walking")
    bass = {position: pitch for position, pitch, _ in part(events, Part.BASS)}
    keys = setup_for(keys="random").song.chart.keys
    for top, key in zip(range(8, 97, 8), (*keys[1:], keys[0]), strict=True):
        assert bass[top] % 12 == key.pitch_class
        assert abs(bass[top] - bass[top - 1]) <= 2
    assert all(bassist.LOWEST_PITCH <= pitch <= bassist.HIGHEST_PITCH for pitch in bass.values())
    assert all(pianist.LOWEST_PITCH <= pitch < 88 for _, pitch, _ in part(events, Part.KEYS))


def test_the_next_key_is_known_a_line_ahead_but_not_after_the_last_chorus():
    chart = setup_for(keys="fourths").song.chart
    places = itertools.islice(chart.place_after(0).onwards(), 7, 13)
    assert [str(place.coming_key or "") for place in places] == ["", "F", "F", "F", "F", ""]
    assert Place(chart, 1, 10, is_last_chorus=True).coming_key is None
    assert str(Place(chart.transposed(2), 1, 10).coming_key) == "G"

"""A player who goes round the keys is found, waited for and reviewed in each of them."""

import itertools
from xml.etree import ElementTree

import pytest

from simulation.players import setup_for
from tempotui.files.exports.musicxml import musicxml
from tempotui.files.exports.review_json import review_json
from tempotui.jam.demo_player import demo_player
from tempotui.music.notes import Note
from tempotui.music.take import Take
from tempotui.music.written.note_fits import Fit
from tempotui.review.figures.pitches.missed_changes import missed_by_comping
from tempotui.review.report import turns_named
from tests.jam.changes.songs import VERSE, chart_file, chords, hesitant, in_order, strummed
from tests.review.test_truth import recorded, review_of

IN_E = ["E", "C#m", "A", "B", "E", "G#m", "F#m", "B"]
IN_A_FLAT = ["Ab", "Fm", "Db", "Eb", "Ab", "Cm", "Bbm", "Eb"]
ROUND = VERSE + IN_E + IN_A_FLAT


@pytest.fixture
def choices(tmp_path):
    return {"genre": "pop", "form": chart_file(tmp_path, VERSE), "keys": "C,E,Ab", "tempo": 120, "start": 3.0}


def meant(review):
    return [bar.chords[0] for bar in review.sheet.bars]


def test_a_take_that_is_played_rightly_is_not_faulted_and_is_written_in_each_key(choices):
    review = review_of(recorded(strummed(ROUND, 3.0), **choices), **choices)
    assert meant(review) == ROUND
    assert not turns_named(review)
    assert {each.fit for each in review.note_choice.fitted.values()} == {Fit.CHORD}
    assert [beat["key"] for beat in review_json(review, "")["beats"][:96:32]] == ["C", "E", "Ab"]
    measures = ElementTree.fromstring(musicxml(review, "")).find("part")
    keys = {each.get("number"): each.findtext("attributes/key/fifths") for each in measures}
    assert {bar: fifths for bar, fifths in keys.items() if fifths} == {"1": "0", "9": "4", "17": "-4"}
    assert not measures.findall(".//accidental")


@pytest.mark.parametrize("has_band", [True, False])
def test_a_player_who_comes_early_to_the_new_key_is_found_there(choices, has_band):
    played = VERSE[:6] + IN_E + IN_A_FLAT[:4]
    notes = strummed(played, 3.0)
    take = recorded(notes, **choices) if has_band else Take(in_order(notes))
    review = review_of(take, **choices)
    assert meant(review) == played
    assert [(bar.number, bar.chart_bar) for bar in review.sheet.bars if bar.turned_from] == [(7, 1)]
    if has_band:
        assert chords(take.band)[10:18] == played[10:]


def test_what_is_played_after_the_ending_is_held_to_no_key(choices):
    choices |= {"bars": "1-2", "choruses": 1}
    review = review_of(recorded(strummed(["C", "Am", "C", "C", "C"], 3.0), **choices), **choices)
    assert [any(bar.chords) for bar in review.sheet.bars] == [True] * 3 + [False] * 2


def test_the_demo_goes_round_the_keys_and_stops_with_the_band():
    song = setup_for(keys="C,D", bars="1").song
    played = demo_player(song.key, song.meter, 60, 0.0, chart=song.chart, choruses=3)
    roots = [event.pitch for event in played if isinstance(event, Note) and event.pitch < 52]
    assert [pitch for pitch, _ in itertools.groupby(roots)] == [48, 50, 48]


def test_notes_are_spelt_as_their_chord_names_them(choices, tmp_path):
    choices |= {"form": chart_file(tmp_path, ["C", "C/F#", "G7b13", "A7#9"]), "keys": None, "key": "C"}
    notes = [Note(3.0 + beat / 2, (60, 66, 63, 72)[beat // 4]) for beat in range(16)]
    spelling = review_of(Take(tuple(notes)), **choices).spelling
    assert [spelling[note].name for note in notes[::4]] == ["C", "F#", "Eb", "C"]


def test_a_band_that_waits_does_so_for_the_new_key(choices):
    take = recorded(hesitant(ROUND[:10], 3.0, {8: 1.5}), follow="wait", **choices)
    assert [wait.chord for wait in take.waits] == ["E"]


def test_a_change_that_is_missed_in_each_key_is_one_fault(choices):
    played = ROUND[:16]
    played[2::8] = played[1::8]
    choice = review_of(Take(in_order(strummed(played, 3.0))), **choices).note_choice
    (missed,) = missed_by_comping(choice.comping.judged, choice.scales)
    assert [bar.number for bar in missed.bars] == [3, 11]
    assert missed.is_in_several_keys

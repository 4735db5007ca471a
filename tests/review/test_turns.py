"""The review names each turn out of the chart's order, and has the chords that the player meant."""

from dataclasses import replace

import pytest

from tempotui.files.exports.review_json import review_json
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.take import Take
from tempotui.review.report import sentences, turns_named
from tests.jam.changes.songs import BRIDGE, SONG, VERSE, chart_file, strummed
from tests.review.test_truth import recorded, review_of

SKIPPING = SONG[:4] + SONG[6:] + VERSE
SKIPPED = "In bar 5 you went to bar 7 of the chart, when bar 5 was due."


@pytest.fixture
def choices(tmp_path):
    return {"genre": "pop", "form": chart_file(tmp_path, SONG), "tempo": 120, "start": 3.0}


def meant(review):
    return [bar.chords[0] for bar in review.sheet.bars]


def test_the_turn_is_named_where_it_was_taken_and_not_where_the_band_noticed(choices):
    review = review_of(recorded(strummed(SKIPPING, 3.0), **choices), **choices)
    assert meant(review) == SKIPPING
    assert f"{SKIPPED} The band joined you in bar 9." in sentences(review)
    found = review_json(review, "")
    assert found["turns"] == [{"bar": 5, "due": 5, "played": 7}]
    places = [(beat["chorus"], beat["chart_bar"]) for beat in found["beats"][::4]]
    assert places[:14] == [(1, bar) for bar in (1, 2, 3, 4, *range(7, 17))]
    assert places[14:] == [(2, bar) for bar in range(1, len(places) - 13)]


def test_a_player_who_comes_back_to_a_steady_band_takes_two_turns(choices):
    played = SKIPPING[:10] + SONG[10:]
    review = review_of(recorded(strummed(played, 3.0), follow="steady", **choices), **choices)
    assert meant(review) == played
    assert turns_named(review) == [SKIPPED, "In bar 11 you came back to the band, at bar 11 of the chart."]


def test_a_recording_with_no_band_may_begin_in_mid_song(choices, tmp_path):
    (tmp_path / "song.txt").write_text(f"Verse:\n{' | '.join(VERSE)}\nBridge:\n{' | '.join(BRIDGE)}\n")
    review = review_of(Take(tuple(strummed(BRIDGE + SONG, 3.0))), **choices)
    assert meant(review) == BRIDGE + SONG
    assert turns_named(review) == ["You began at bar 9 of the chart (Bridge)."]
    assert [bar.chorus for bar in review.sheet.bars] == [1] * 8 + [2] * 16


def test_a_turn_that_could_be_at_either_of_two_bars_is_put_at_the_start_of_a_line(choices):
    review = review_of(Take(tuple(strummed(VERSE[:2] + BRIDGE, 3.0))), **choices)
    assert turns_named(review) == ["In bar 3 you went to bar 9 of the chart, when bar 3 was due."]


def test_a_take_from_before_the_band_kept_its_bar_is_judged_too(choices):
    take = recorded(strummed(SKIPPING[:14], 3.0), follow="steady", **choices)
    band = [replace(beat, chart_bar=None, leapt=None) for beat in take.beats]
    assert turns_named(review_of(replace(take, band=tuple(band)), **choices)) == [SKIPPED]


def test_a_turn_in_a_learnt_chart_is_named(choices):
    choices["form"] = "learn"
    played = VERSE * 4 + VERSE[2:] + VERSE
    review = review_of(recorded(strummed(played, 3.0), **choices), **choices)
    assert [(bar.number, bar.chart_bar) for bar in review.sheet.bars if bar.turned_from] == [(33, 3)]


def test_wrong_chords_and_a_call_for_the_top_are_no_turns(choices):
    played = [*VERSE[:2], "Bb", "Eb", *VERSE[4:], *SONG]
    take = recorded(strummed(played, 3.0), [ControlEvent(18.0, Action.TOP)], **choices)
    review = review_of(take, **choices)
    assert meant(review) == VERSE + SONG
    assert [bar.chorus for bar in review.sheet.bars] == [1] * 8 + [2] * 16
    assert not turns_named(review)

"""The band as the coach and a drummer need it."""

import pytest

from simulation.players import (
    EIGHTHS,
    beat_times,
    beats_of,
    comping,
    drumming,
    hits_of,
    jam,
    perform,
    repeat,
    setup_for,
)
from tempotui.errors import UserError
from tempotui.music.choices.parts import CHANNELS, Part
from tempotui.music.drum_loop import click
from tempotui.music.drums import DRUM_CHANNEL, Drum
from tempotui.music.meter import COMMON_TIME

CLICK = {stroke.pitch for stroke in click(COMMON_TIME).strokes}


def playing(voice, **choices):
    notes = perform(repeat(EIGHTHS, 8), beat_times([100] * 32, 3), voice)
    return jam(notes, "rock", tempo=100, start=3, **choices)


def drums_of(events):
    return {hit.pitch for hit in hits_of(events) if 6 < hit.time < 20 and hit.channel == DRUM_CHANNEL}


def test_a_drummer_gets_a_click_and_no_second_drummer():
    assert drums_of(playing(drumming)) == CLICK
    assert Drum.SNARE in drums_of(playing(comping))


def test_with_a_chart_a_drummer_gets_the_bass():
    events = playing(drumming, key="A")
    assert drums_of(events) == set()
    assert sum(hit.channel == CHANNELS[Part.BASS] for hit in hits_of(events)) >= 32


def test_a_drummer_who_asks_for_a_loop_gets_it():
    assert Drum.SNARE in drums_of(playing(drumming, loop="rock"))


def test_a_range_of_bars_goes_round():
    beats = beats_of(playing(comping, key="A", bars="9-11", follow="steady"))
    assert [beat.chord for beat in beats if beat.beat == 1][:7] == ["E7", "D7", "A7"] * 2 + ["E7"]


@pytest.mark.parametrize(
    ("choices", "cause"),
    [
        ({"bars": "9-12"}, "needs --key"),
        ({"key": "A", "bars": "9-13"}, "within 1-12"),
        ({"key": "A", "bars": "4-2"}, "within 1-12"),
        ({"key": "A", "bars": "end"}, "not 'end'"),
        ({"drill": "changes"}, "needs --key"),
    ],
)
def test_what_cannot_be_practised_is_refused(choices, cause):
    with pytest.raises(UserError, match=cause):
        setup_for(**choices)

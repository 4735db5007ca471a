from dataclasses import replace

import pytest

from simulation.players import QUARTERS, repeat, taps
from tempotui.music.band_events import Hit
from tempotui.music.notes import Note, Release
from tempotui.review.passage import band_of, passage
from tests.review.planted import band_along, late_at, planted, pulse, reviewed, with_short_bar

TAKE, HINDSIGHT = planted(repeat(QUARTERS, 4), habit=late_at(-0.03, [0]), lengths=[0.9] * 16)
WITH_BAND = reviewed(replace(TAKE, band=band_along(pulse([100]), range(16), late=0.02)), HINDSIGHT)


def times(review, kind, quantised, with_band):
    loop = passage(review, review.sheet.bars[1:2], quantised, with_band)
    assert loop.seconds == pytest.approx(2.4)
    assert all(0 <= sound.time < loop.seconds for sound in loop.sounds)
    return pytest.approx([sound.time for sound in loop.sounds if isinstance(sound, kind)])


def test_as_played_keeps_an_early_first_note_and_the_band_where_it_was():
    assert times(WITH_BAND, Note, False, True) == [0, 0.63, 1.23, 1.83]
    assert times(WITH_BAND, Release, False, True) == [0.56, 1.16, 1.76, 2.36]
    assert times(WITH_BAND, Hit, False, True) == [0.05, 0.65, 1.25, 1.85]
    assert times(WITH_BAND, Hit, False, False) == []


def test_quantised_puts_player_and_band_on_the_pulse():
    assert times(WITH_BAND, Note, True, True) == [0, 0.6, 1.2, 1.8]
    assert times(WITH_BAND, Hit, True, True) == [0, 0.6, 1.2, 1.8]


def test_a_recording_gets_a_drummer_and_taps_get_a_sound():
    assert times(reviewed(TAKE, HINDSIGHT, loop="click"), Hit, True, True) == [0, 0.6, 1.2, 1.8]
    assert times(reviewed(*planted([0, 4, 5.5, 8], voice=taps)), Hit, False, False) == [0, 0.9]


def test_a_hit_just_before_the_bar_line_belongs_to_the_next_bar():
    pushed = Hit(pulse([100]).time_of(3.95), 49, 100)
    review = replace(WITH_BAND, take=replace(WITH_BAND.take, band=(*WITH_BAND.take.band, pushed)))
    assert pushed not in band_of(review, 0, 4, quantised=False)
    assert pushed in band_of(review, 4, 8, quantised=False)


def test_quantising_leaves_a_stray_where_it_was_played():
    ornamented = planted([0, 4, 5, 5.5, 6, 8], habit=late_at(-0.1, [1.5]), strays=[3])
    assert times(reviewed(*ornamented), Note, True, False) == [0, 0.6, 0.8, 1.2]


def test_a_drummer_skips_the_beats_that_a_short_bar_lacks():
    review = reviewed(*with_short_bar(), loop="click")
    assert len(list(band_of(review, 4, 8, quantised=False))) == 2

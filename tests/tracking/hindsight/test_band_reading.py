"""Reading a take along its band's beats, on playing that goes wrong without each rule."""

from types import SimpleNamespace

import numpy as np
import pytest

from simulation.players import EIGHTHS, SHUFFLE, boogie, comping, melody, perform, repeat
from tempotui.music.readings import TakeReader
from tempotui.tracking.hindsight.with_band import along_band
from tests.tracking.hindsight.generated_takes import (
    BEATS,
    COUNTED,
    band_on,
    latenesses,
    licks,
    read,
    share_on,
    share_written,
    solo,
    usual_confidence,
)

BAND = band_on(BEATS)


def read_on_band(positions, beats, genre, timing):
    """Read a line that is too far from the band's beats for the particles to have them."""
    reading = read(perform(positions, beats, melody, timing), genre, BAND, **COUNTED)
    assert reading.reader is TakeReader.BAND
    return reading


def test_a_player_who_sways_around_the_band_is_measured_by_their_own_pulse():
    swaying = BEATS + 0.03 * np.sin(np.arange(len(BEATS)) / 5)
    notes = perform(repeat(EIGHTHS, 12), swaying, comping, timing=0.003)
    assert latenesses(read(notes, "pop", BAND, **COUNTED)).std() < 0.005


def test_particles_that_have_the_bands_beats_are_as_sure_as_it():
    reading = read(solo(seed=0, timing=0.012), "blues", BAND, **COUNTED)
    assert reading.reader is TakeReader.PARTICLES
    assert usual_confidence(reading) == 1


@pytest.mark.parametrize("was_sure", [True, False])
def test_slight_evidence_parts_a_player_from_a_band_only_if_that_was_unsure(was_sure):
    sweep = SimpleNamespace(odds_of_reference=lambda: np.full(200, -0.85))
    together = along_band._frames_together(sweep, np.full(200, True), np.full(200, was_sure))
    assert together[-1] == was_sure


def test_a_steady_band_has_the_beat_even_in_a_genre_of_free_time():
    assert share_on(BEATS, read(solo(seed=0), "classical", BAND, **COUNTED)) == 1


def test_a_drill_that_tests_the_players_own_beat_does_not_take_the_bands():
    behind = BEATS + 0.1
    notes = perform(repeat(EIGHTHS, 8), behind, comping)
    assert share_on(behind, read(notes, "pop", BAND, drill="gap", **COUNTED)) == 1


def test_the_bar_lines_of_a_band_that_was_counted_in_stand_against_added_beats():
    positions = repeat(SHUFFLE, 17)[:-4]
    notes = perform(positions, BEATS, lambda at: boogie(at - 2 if at >= 32 else at))
    assert share_written(positions, read(notes, "blues", BAND, **COUNTED)) == 1


def test_the_bar_lines_of_a_band_that_guessed_them_give_way_to_the_players():
    positions = repeat(EIGHTHS, 12)
    a_beat_ahead = band_on(BEATS[8:50], range(9, 51))
    assert share_written(positions, read(perform(positions, BEATS, comping), "pop", a_beat_ahead)) == 1


def test_where_the_band_cut_a_bar_short_so_does_the_reading():
    counted = [*range(30), *range(32, 72)]
    reading = read(solo(seed=0), "blues", band_on(BEATS[:70], counted), **COUNTED)
    assert [beat.position for beat in reading.beats[:48]] == counted[:48]


def test_a_soloist_far_behind_the_beat_is_written_on_it():
    positions = licks(seed=1)
    assert share_written(positions, read_on_band(positions, BEATS + 0.075, "blues", timing=0.015)) > 0.95


def test_a_lag_that_comes_and_goes_is_not_written_into_the_rhythm():
    positions = licks(seed=1)
    leaning = BEATS + 0.075 * np.sin(np.arange(len(BEATS)) / 2)
    assert share_written(positions, read_on_band(positions, leaning, "blues", timing=0.008)) > 0.95


def test_a_players_habits_settle_their_loose_notes():
    positions = repeat((0, 0.75), 32, beats=1)
    assert share_written(positions, read_on_band(positions, BEATS + 0.06, "generic", timing=0.025)) > 0.85


def test_lightly_swung_notes_are_no_earlier_than_the_rest():
    positions = np.array(licks(seed=0))
    is_swung = np.isclose(positions % 1, 2 / 3)
    positions[is_swung] += 0.6 - 2 / 3
    reading = read_on_band(positions, BEATS + 0.06, "blues", timing=0.01)
    assert latenesses(reading)[is_swung].mean() == pytest.approx(0.06, abs=0.01)

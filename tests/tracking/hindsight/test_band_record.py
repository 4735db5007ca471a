"""What the review makes of a band that stopped, was corrected, or is overruled."""

from dataclasses import replace

import numpy as np
import pytest

from simulation.players import QUARTERS, beat_times, melody, perform, repeat, setup_for
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.take import Take
from tempotui.tracking.hindsight.with_band.band_record import band_beats_of
from tests.tracking.hindsight.generated_takes import BEATS, COUNTED, START, band_on

NOTES = tuple(perform(repeat(QUARTERS, 16), BEATS, melody))


def beats_for_review(band, cues=(), played_with=None, **corrections):
    setup = setup_for(**(played_with or {}))
    take = Take(NOTES, band, setup.choices, controls=tuple(cues))
    return band_beats_of(take, replace(setup.song, **corrections))


def halved_after(beats):
    """The times of a band that goes into half time after so many beats, and the cue that asked for it."""
    times = beat_times([100] * beats + [50] * 8, START)
    return times, ControlEvent(times[beats] - 0.1, Action.HALF)


def test_a_band_that_played_under_two_bars_is_no_evidence():
    assert beats_for_review(band_on(BEATS[:7])) is None
    assert beats_for_review(band_on(BEATS[:8])) is not None


@pytest.mark.parametrize("correction", [{"tempo": 50}, {"start": START + 0.3}])
def test_another_tempo_or_beat_one_for_the_review_overrules_the_band(correction):
    assert beats_for_review(band_on(BEATS), played_with=COUNTED, **correction) is None


def test_nearly_the_same_tempo_does_not_overrule_it():
    assert beats_for_review(band_on(BEATS), played_with=COUNTED, tempo=102) is not None


def test_the_beats_are_filled_in_where_the_band_had_stopped():
    band = beats_for_review(band_on(BEATS[:16]) + band_on(BEATS[32:48]))
    assert band.time[2:66] == pytest.approx(BEATS[:64])
    assert band.time[band.played] == pytest.approx([*BEATS[:16], *BEATS[32:48]])


def test_a_corrected_meter_counts_straight_through_the_bands_short_bars():
    record = band_on(BEATS[:16], [*range(6), *range(8, 18)])
    band = beats_for_review(record, meter=setup_for(meter="3/4").song.meter)
    assert band.position[band.played].tolist() == list(range(16))


def test_an_early_cue_puts_the_bands_guess_right_from_the_start():
    times, cue = halved_after(16)
    band = beats_for_review(band_on(times), [cue])
    assert np.diff(band.time[band.played]) == pytest.approx(1.2)


def test_a_late_cue_is_a_change_in_the_music():
    times, cue = halved_after(200)
    band = beats_for_review(band_on(times), [cue])
    assert band.time[band.played] == pytest.approx(times)


@pytest.mark.parametrize(
    ("played_with", "count_off"),
    [(COUNTED, []), ({"count_in": "taps"}, []), ({}, [ControlEvent(START - 0.6, Action.COUNT_OFF)])],
    ids=["clicks", "taps", "a count on a pedal"],
)
def test_a_band_that_was_counted_in_made_no_guess_for_a_cue_to_put_right(played_with, count_off):
    times, cue = halved_after(16)
    band = beats_for_review(band_on(times), [*count_off, cue], played_with)
    assert band.time[band.played] == pytest.approx(times)


def test_the_beats_after_the_band_has_stopped_go_on_at_its_last_tempo():
    times = beat_times([100] * 16 + [120] * 24, START)
    band = beats_for_review(band_on(times))
    assert np.diff(band.time[band.time >= times[-1]]) == pytest.approx(0.5)

import itertools
from dataclasses import replace

import pytest

from simulation.players import EIGHTHS, repeat, setup_for
from tempotui.drills.gap import Gap
from tempotui.music.band_events import Beat
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.meter import COMMON_TIME
from tempotui.music.written.tempo_map import pulse_of
from tempotui.review.corrections import Corrections
from tempotui.review.take_review import review_take
from tests.review.planted import START, band_along, planted, pulse, reviewed, with_short_bar

TAKE, HINDSIGHT = planted(repeat(EIGHTHS, 4), timing=0.01)


@pytest.mark.parametrize(
    ("corrections", "opening", "bpm"),
    [
        (Corrections(tempo=110), [0, 0.5, 1], 100),
        (Corrections(tempo=190), [0, 1, 2], 200),
        (Corrections(tempo=50), [0, 0.25, 0.5], 50),
        (Corrections(start=START + 0.62), [-1, -0.5, 0], 100),
        (Corrections(start=START + 0.3), [-0.5, 0, 0.5], 100),
        (Corrections(tempo=50, start=START - 0.6), [0.5, 0.75, 1], 50),
    ],
)
def test_a_correction_changes_the_count_and_not_the_notes(corrections, opening, bpm):
    review = reviewed(TAKE, HINDSIGHT, corrections)
    attacks = review.sheet.attacks
    pulse = review.sheet.pulse
    assert [attack.position for attack in attacks[:3]] == opening
    assert review.bpm == pytest.approx(bpm)
    assert [tone.note for attack in attacks for tone in attack.tones] == TAKE.notes
    assert [pulse.time_of(float(a.position)) + a.lateness for a in attacks] == pytest.approx(
        [a.time for a in attacks]
    )


def test_the_finest_value_is_in_the_corrected_beats():
    asked = []

    def read_back(take, setup, finest):
        asked.append(finest)
        return HINDSIGHT

    review_take(TAKE, setup_for(), Corrections(finest=2, tempo=200), read_back)
    assert asked[-1] == 4


def band_counting_from(first_beat, beats):
    """The band's beats at these positions of the player's, if its bar one began on `first_beat`."""
    return tuple(
        Beat(pulse([100]).time_of(at), *COMMON_TIME.bar_and_beat(at - first_beat), bpm=100, locked=True)
        for at in beats
    )


def first_position(take, corrections=None, **choices):
    return reviewed(take, HINDSIGHT, corrections, **choices).sheet.attacks[0].position


def test_bars_are_numbered_as_the_band_counted_them():
    band = [replace(beat, bar=beat.bar - 1) for beat in band_along(pulse([100]), range(4, 16))[::2]]
    counted_off = replace(TAKE, band=tuple(band))
    assert [bar.number for bar in reviewed(counted_off, HINDSIGHT).sheet.bars] == [0, 1, 2, 3]


def test_a_band_with_other_bar_lines_does_not_number_the_bars():
    assert first_position(replace(TAKE, band=band_counting_from(2, range(2, 16)))) == 0


def test_a_band_that_kept_changing_its_count_does_not_number_the_bars():
    band = band_counting_from(4, range(4, 9)) + band_counting_from(1, range(9, 13))
    assert first_position(replace(TAKE, band=band + band_counting_from(2, range(13, 16)))) == 0


@pytest.mark.parametrize("action", [Action.HALF, Action.DOUBLE])
def test_a_band_that_was_cued_to_another_rate_does_not_number_the_bars(action):
    cued = replace(TAKE, band=band_counting_from(4, range(4, 16)), controls=(ControlEvent(START, action),))
    assert first_position(cued) == 0


def test_a_beat_one_that_the_musician_gave_overrules_the_bands():
    take = replace(TAKE, band=band_counting_from(4, range(4, 16)))
    assert first_position(take) == -4
    assert first_position(take, tempo=100, start=START) == 0
    assert first_position(take, Corrections(start=START + 0.6)) == -1


def test_a_beat_one_near_a_beat_is_put_on_it():
    assert first_position(TAKE, Corrections(start=START + 0.6 * 1.1)) == -1


@pytest.mark.parametrize(("tempo", "bpm"), [(30, 50), (320, 200)])
def test_a_reading_is_at_most_halved_or_doubled(tempo, bpm):
    assert reviewed(TAKE, HINDSIGHT, Corrections(tempo=tempo)).bpm == pytest.approx(bpm)


def test_the_pulse_goes_forward_where_the_reading_went_back():
    beats = list(HINDSIGHT.beats)
    beats[5] = replace(beats[5], time=beats[3].time)
    times = pulse_of(replace(HINDSIGHT, beats=tuple(beats))).times
    assert all(before < after for before, after in itertools.pairwise(times))


def test_a_short_bar_stays_short_when_beat_one_moves():
    sheet = reviewed(*with_short_bar(), Corrections(start=START + 0.6)).sheet
    assert sheet.pulse.skipped == (5, 6)
    assert [bar.bpm for bar in sheet.bars] == pytest.approx([100] * len(sheet.bars))


def test_a_drill_is_scored_in_the_beats_that_it_was_played_to():
    late_return = planted(repeat(EIGHTHS, 8), [100] * 16 + [98] * 8 + [100] * 8)

    def score(corrections):
        return reviewed(*late_return, corrections, Gap(), tempo=100, start=START).drill

    assert score(Corrections(tempo=200)) == score(Corrections())

"""The review of a take in which the band lost the player, or only seemed to."""

from dataclasses import replace

import numpy as np
import pytest

from simulation.players import EIGHTHS, comping, melody, perform, repeat, setup_for
from tempotui.music.take import Take
from tempotui.review.report import coached
from tempotui.tracking.hindsight.allowed_slots import allowed_slots
from tempotui.tracking.hindsight.with_band.band_or_alone import borne_out, doubted, was_lost
from tempotui.tracking.hindsight.with_band.band_record import band_beats_of
from tests.review.planted import band_along, planted, pulse, reviewed
from tests.tracking.hindsight.generated_takes import BEATS, COUNTED, band_on, latenesses, read, share_on

BARS = 10
SETUP = setup_for("pop", **COUNTED)
# From the fourth bar this band runs on, until it is half a beat ahead of the player.
STRAYING = BEATS[: 4 * BARS] - np.interp(np.arange(4 * BARS), [12, 24], [0, 0.3])


def unlocked_from(first, times):
    return tuple(replace(beat, locked=index < first) for index, beat in enumerate(band_on(times)))


def beats_of(take, band):
    return band_beats_of(Take(take.played, band, SETUP.choices), SETUP.song)


def unsure_beats(reading):
    return [beat.position for beat in reading.beats if beat.confidence < 0.5]


@pytest.mark.parametrize("voice", [comping, melody])
def test_the_beats_do_not_go_with_a_band_that_lost_the_player(voice):
    notes = perform(repeat((0, 1, 1.5, 2, 3), BARS), BEATS, voice, timing=0.01)
    reading = read(notes, "pop", unlocked_from(14, STRAYING), **COUNTED)
    assert share_on(BEATS, reading) == 1
    assert latenesses(reading).std() == pytest.approx(latenesses(read(notes, "pop", **COUNTED)).std())


@pytest.mark.parametrize(
    ("times", "first_unlocked", "is_lost"),
    [(STRAYING, 14, True), (STRAYING, 4 * BARS, False), (BEATS[: 4 * BARS], 14, False)],
)
def test_a_band_was_lost_only_if_it_was_both_unsure_and_off_the_notes(times, first_unlocked, is_lost):
    take, alone = planted(repeat((0, 1, 1.5, 2, 3), BARS), timing=0.01)
    band = beats_of(take, unlocked_from(first_unlocked, times))
    onsets = [placed.onset for placed in alone.placed]
    assert was_lost(band, alone, onsets, SETUP.song, allowed_slots(None)) == is_lost


def test_the_beats_of_an_unsure_band_are_in_doubt_where_the_notes_alone_have_others():
    take, alone = planted(range(4 * BARS))
    _, on_band = planted(range(4 * BARS - 1), 60 / np.diff(STRAYING))
    assert unsure_beats(doubted(on_band, beats_of(take, unlocked_from(28, STRAYING)), alone))[0] == 28
    assert unsure_beats(doubted(on_band, beats_of(take, unlocked_from(0, STRAYING)), alone))[0] == 17


def test_a_locked_band_settles_a_doubt_about_the_beat_but_none_about_the_rhythm():
    def ambiguous_in_bar_three(at):
        return 0.07 if at == 9.5 else 0.0

    take, alone = planted(repeat(EIGHTHS, BARS), habit=ambiguous_in_bar_three, timing=0.01, unsure=(5, 8, 33))
    assert unsure_beats(borne_out(alone, beats_of(take, unlocked_from(32, BEATS[: 4 * BARS])))) == [8, 33]


@pytest.mark.parametrize(("beats_apart", "bars"), [(4, []), (8, [5, 6])])
def test_leaning_far_back_for_one_bar_of_a_take_is_not_coming_apart(beats_apart, bars):
    take, hindsight = planted(repeat(EIGHTHS, BARS))
    band = ()
    for beat in range(4 * BARS):
        band += band_along(pulse([100]), [beat], late=-0.15 if 0 <= beat - 16 < beats_apart else 0.0)
    sheet = reviewed(replace(take, band=band), hindsight).sheet
    assert [bar.number for bar in sheet.bars if bar.adrift] == bars


def test_a_tempo_that_came_back_before_the_end_is_no_change_over_the_take():
    bpms = np.repeat([100] * 8 + [110] * 6 + [100] * 3, 4)
    assert reviewed(*planted(repeat(EIGHTHS, 17), bpms)).drift.overall is None


@pytest.mark.parametrize(("unsure", "is_said"), [(range(60, 64), True), (range(60, 96), False)])
def test_no_closing_tempo_is_given_for_a_take_whose_close_is_in_doubt(unsure, is_said):
    bpms = np.interp(np.arange(96), [24, 96], [100, 84])
    take, hindsight = planted(repeat(EIGHTHS, 24), bpms, unsure=unsure)
    review = reviewed(replace(take, band=band_along(pulse(bpms), range(96))), hindsight)
    assert (review.drift.overall is not None) == is_said


@pytest.mark.parametrize(("rhythm", "lacking"), [((0, 0.5), "triplets"), ((0, 1 / 3, 2 / 3), "sixteenths")])
def test_a_take_with_nothing_else_to_learn_is_given_a_division_that_it_lacks(rhythm, lacking):
    positions = repeat(rhythm, 12, beats=1)
    _, advice = coached(reviewed(*planted(positions, voice=comping, timing=0.005)))
    assert advice.startswith(f"Next: You hardly play {lacking}.")

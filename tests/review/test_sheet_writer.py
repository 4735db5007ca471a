"""What the sheet says of each bar, and of the band beside it."""

from dataclasses import replace

import pytest

from simulation.players import QUARTERS, SHUFFLE, repeat, setup_for
from tempotui.music.band_events import Beat
from tempotui.music.choices.options import Choices, Follow
from tempotui.music.drums import DRUM_CHANNEL
from tempotui.music.notes import Chroma, Heard
from tempotui.review.sheet_writer import write_sheet
from tests.review.planted import band_along, planted, pulse, reviewed, with_short_bar

TRUE = pulse([100])
TAKE, HINDSIGHT = planted(repeat(QUARTERS, 4))


def bars_with(band, take=TAKE, hindsight=HINDSIGHT, **choices):
    return reviewed(replace(take, band=tuple(band)), hindsight, **choices).sheet.bars


def band_latenesses(bars):
    return [attack.band_lateness for bar in bars for attack in bar.attacks]


def test_a_silent_band_is_neither_measured_against_nor_apart():
    for late in (0.02, 0.25):
        bars = bars_with(event for event in band_along(TRUE, range(16), late) if isinstance(event, Beat))
        assert set(band_latenesses(bars)) == {None}
        assert not any(bar.adrift for bar in bars)


def test_a_band_on_another_beat_is_apart_and_not_measured_against():
    bars = bars_with(band_along(TRUE, range(16), late=0.25))
    assert set(band_latenesses(bars)) == {None}
    assert all(bar.adrift for bar in bars)


def test_the_bands_tempo_is_not_carried_on_past_its_last_beat():
    bars = bars_with(band_along(pulse([101]), range(8)), *planted([*range(8), 7.5]))
    on_last_beat, after_it = band_latenesses(bars)[-2:]
    assert after_it == pytest.approx(on_last_beat)


def test_a_player_who_rests_is_not_adrift():
    resting = planted([0, 1, 2, 3, 8, 9, 10, 11])
    bars = bars_with(band_along(TRUE, range(12), late=0.25), *resting)
    assert [bar.adrift for bar in bars] == [True, False, True]


def test_a_player_who_is_known_to_lay_far_back_is_not_adrift():
    take, hindsight = planted(repeat(QUARTERS, 4), habit=lambda _: 0.15)
    bars = bars_with(band_along(TRUE, range(16)), take, replace(hindsight, lag=0.0))
    assert not any(bar.adrift for bar in bars)
    assert band_latenesses(bars) == pytest.approx([0.15] * 16)


@pytest.mark.parametrize(
    ("unlocked", "choices", "lost"),
    [
        ([2, 14], {}, [1, 4]),
        ([2, 14], {"follow": "steady"}, []),  # It follows nobody.
        ([0, 1, 2], {}, []),  # It is still listening.
        ([6, 7], {}, []),  # It is coasting through the rest.
    ],
)
def test_the_band_is_lost_only_while_it_should_be_following(unlocked, choices, lost):
    resting = planted([0, 1, 2, 3, *range(8, 16)])
    bars = bars_with(band_along(TRUE, range(16), unlocked=unlocked), *resting, **choices)
    assert [bar.number for bar in bars if bar.lost] == lost


def test_many_strays_put_a_bar_in_doubt_but_one_of_two_does_not():
    bars = reviewed(*planted([0, 1, 2, 3, 4, 6], strays=[1, 2, 3, 5])).sheet.bars
    assert [bar.doubtful for bar in bars] == [True, False]


def test_the_chords_are_the_bands_unless_the_review_is_in_another_key():
    band = [replace(beat, chorus=1, chord="A9") for beat in band_along(TRUE, range(16))[::2]]
    take = replace(TAKE, choices=Choices(key="A"))
    first_chords = [bars_with(band, take, key=key)[0].chords[0] for key in ("A", None, "E")]
    assert first_chords == ["A9", "A9", "E7"]


def test_a_bar_in_which_the_band_had_no_chords_gets_none_from_the_chart():
    bars = bars_with(band_along(TRUE, range(4)), replace(TAKE, choices=Choices(key="A")), key="A")
    assert [bar.chords for bar in bars[:2]] == [(), ("A7",) * 4]


def test_a_pickup_has_no_chord():
    assert reviewed(*planted([-1, 0, 1]), key="A").sheet.bars[0].chords == ()


def test_the_whole_sound_names_the_chords_rather_than_the_notes_heard_in_it():
    take, hindsight = planted(range(8), voice=lambda _: [(54, 80, 0)])
    c_major = tuple(90 if pitch % 12 in (0, 4, 7) else 5 for pitch in range(36))
    chroma = tuple(Chroma(TRUE.time_of(beat + 0.5), c_major) for beat in range(8))
    heard = tuple(Heard(note.time + 0.1, note) for note in take.notes)
    sheet = write_sheet(replace(take, chroma=chroma, heard=heard), hindsight, setup_for().song, Follow.STEADY)
    assert sheet.bars[0].suggested == ("C",) * 4


def test_no_chord_is_suggested_for_the_beats_that_a_short_bar_lacks():
    short_bar = reviewed(*with_short_bar()).sheet.bars[1]
    assert [name is not None for name in short_bar.suggested] == [True, True, False, False]


def test_thirds_are_no_swing_in_a_compound_meter():
    shuffle = planted(repeat(SHUFFLE, 2))
    assert reviewed(*shuffle).sheet.swung
    assert not reviewed(*shuffle, meter="12/8").sheet.swung


def test_a_drum_does_not_last_beyond_its_beat():
    attacks = reviewed(*planted([0, 2, 4], voice=lambda _: [(38, 80, DRUM_CHANNEL)])).sheet.attacks
    assert [attack.tones[0].end for attack in attacks] == [1, 3, 5]

from dataclasses import replace
from fractions import Fraction

import pytest

from simulation.players import SHUFFLE, taps
from tempotui.music.notes import ControlChange, Note, Release
from tempotui.review.note_ends import SoundingEnd, sounding_ends
from tests.review.planted import planted, pulse, reviewed


def lengths(review):
    return [str(attack.tones[0].end - attack.position) for attack in review.sheet.attacks]


def test_the_pedal_holds_a_note_until_it_lifts_or_the_note_is_struck_again():
    played = [
        *(Note(0, 60), Note(0, 64), Note(0, 67), Note(0, 50, channel=1), ControlChange(0.1, 64, 127)),
        *(Release(0.2, 60), Release(0.2, 64), Release(0.3, 50, channel=1), Note(1, 64)),
        *(ControlChange(2, 64, 20), Release(3, 67), Note(4)),
    ]
    assert sounding_ends(played) == [
        SoundingEnd(2, True),
        SoundingEnd(1, True),
        SoundingEnd(3),
        SoundingEnd(0.3),
        None,
        None,
    ]


@pytest.mark.parametrize("share", [0.8, 0.95, 1.04])
def test_ends_are_written_as_they_were_meant(share):
    positions = [0, 1, 1.5, 2, 2.25, 2.5, 3, 4, 8]
    meant = [1, 0.5, 0.5, 0.25, 0.25, 0.5, 1, 2, 3]
    held = [length - (1 - share) * min(length, 1) for length in meant]
    review = reviewed(*planted(positions, lengths=held, voice=lambda p: [(60 + round(4 * p), 80, 0)]))
    assert lengths(review) == [str(Fraction(length)) for length in meant]


def test_short_notes_leave_rests_and_swung_ones_keep_the_swing():
    assert lengths(reviewed(*planted([0, 1, 2], lengths=[0.3] * 3))) == ["1/2"] * 3
    assert lengths(reviewed(*planted(SHUFFLE, lengths=[0.5, 0.2] * 4))) == ["2/3", "1/3"] * 4


def test_a_pedal_changed_just_after_the_bar_line_holds_notes_to_the_bar_line():
    take, hindsight = planted(
        [0, 1, 2, 3, 4, 4.5], lengths=[0.3] * 6, voice=lambda p: [(60 + round(2 * p), 80, 0)]
    )
    time = pulse([100]).time_of
    played = sorted(
        [*take.played, ControlChange(time(0.1), 64, 127), ControlChange(time(4.2), 64, 0)],
        key=lambda e: e.time,
    )
    assert lengths(reviewed(replace(take, played=tuple(played)), hindsight))[:4] == ["4", "3", "2", "1"]


def test_a_tap_lasts_until_the_next_but_not_through_a_long_rest():
    assert lengths(reviewed(*planted([0, 2, 3.5, 5, 16], voice=taps))) == ["2", "3/2", "3/2", "3", "1"]

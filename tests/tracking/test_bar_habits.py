"""A player's own pattern shows their bar line."""

import numpy as np
import pytest

from tempotui.tracking.bar_habits import Accompaniment
from tempotui.tracking.features import Marks

BASS = Marks(is_in_bass=True, is_new_bass=True)


def after_bars_with_bass_on(beats, bars=6):
    accompaniment = Accompaniment(4)
    for position in range(4 * bars):
        accompaniment.odds(np.array([float(position)]), BASS if position % 4 in beats else Marks())
    return accompaniment


@pytest.mark.parametrize("beats", [[0], [2], [0, 2]])
def test_a_bass_note_favours_the_beats_on_which_the_player_has_had_them(beats):
    odds = after_bars_with_bass_on(beats).odds(np.arange(24, 28) - 0.05, BASS)
    assert np.flatnonzero(odds > 0.9).tolist() == beats
    assert np.delete(odds, beats).max() < 0.1


def test_an_onset_with_no_mark_favours_nothing():
    assert after_bars_with_bass_on([0]).odds(np.arange(24.0, 28.0), Marks()) == pytest.approx(1)


def test_a_first_bass_note_favours_nothing():
    assert Accompaniment(4).odds(np.arange(4.0), BASS) == pytest.approx(1)

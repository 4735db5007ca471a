"""The beat network's second opinion on a take with no band, on playing that goes wrong without it."""

import numpy as np
import pytest

from tempotui.music.readings import TakeReader
from tests.tracking.hindsight.generated_takes import (
    BEATS,
    COUNTED,
    latenesses,
    read,
    share_on,
    solo,
    usual_confidence,
)

READ_AT_ANOTHER_TEMPO = pytest.mark.xfail(
    strict=True, reason="licks with no accents drift off the counted tempo"
)


@READ_AT_ANOTHER_TEMPO
def test_the_network_keeps_the_beat_of_a_loose_solo_that_the_particles_lose():
    reading = read(solo(seed=4, timing=0.03), "blues", **COUNTED)
    assert share_on(BEATS, reading) > 0.95
    assert reading.reader is TakeReader.NETWORK


@pytest.mark.parametrize("seed", [0, 3])
def test_the_network_is_sure_of_a_sparse_solo_that_the_particles_doubt(seed):
    reading = read(solo(seed, timing=0.018), "blues", **COUNTED)
    assert share_on(BEATS, reading) > 0.95
    assert usual_confidence(reading) > 0.8


@READ_AT_ANOTHER_TEMPO
def test_the_count_in_holds_the_network_to_the_beat_when_the_first_licks_avoid_it():
    reading = read(solo(seed=1, timing=0.018), "blues", **COUNTED)
    assert [beat.time for beat in reading.beats[:16]] == pytest.approx(BEATS[:16], abs=0.07)


def test_particles_that_the_network_confirms_keep_their_exact_pulse_and_gain_its_confidence():
    reading = read(solo(seed=3, timing=0), "blues", **COUNTED)
    assert np.abs(latenesses(reading)).max() < 0.002
    assert usual_confidence(reading) > 0.8

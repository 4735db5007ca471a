from dataclasses import replace

import pytest

from simulation.players import EIGHTHS, repeat, setup_for
from tempotui.review.corrections import Corrections
from tempotui.review.take_review import review_take
from tests.review.planted import START, band_along, planted, pulse, reviewed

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


def test_bars_are_numbered_as_the_band_counted_them():
    band = [replace(beat, bar=beat.bar - 1) for beat in band_along(pulse([100]), range(4, 16))[::2]]
    counted_off = replace(TAKE, band=tuple(band))
    assert [bar.number for bar in reviewed(counted_off, HINDSIGHT).sheet.bars] == [0, 1, 2, 3]

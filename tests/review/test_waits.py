"""The review of a take in which the band waited."""

import pytest

from tempotui.files.exports.review_json import review_json
from tempotui.review.report import sentences
from tests.jam.changes.songs import VERSE, chart_file, hesitant, in_order, pitches_of, struck
from tests.review.test_truth import recorded, review_of

PAUSES = {2: 1.7, 6: 0.6, 10: 3.1}


@pytest.fixture(params=[0.0, 0.15], ids=["before the change", "after its first beat"])
def review(request, tmp_path):
    choices = {"genre": "pop", "form": chart_file(tmp_path, VERSE), "tempo": 120, "start": 3.0}
    choices |= {"follow": "wait", "latency": request.param}
    fluffs = [event for time in (7.0, 7.4, 7.9) for event in struck(pitches_of("Fm"), time, 0.2)]
    return review_of(recorded(in_order([*hesitant(VERSE * 2, 3.0, PAUSES), *fluffs]), **choices), **choices)


def test_the_waits_take_no_beats_and_are_no_fault_of_timing(review):
    bars = review.sheet.bars
    assert [bar.chords for bar in bars] == [(name,) * 4 for name in VERSE * 2]
    assert [attack.position for attack in review.sheet.judged] == list(range(64))
    assert [bar.bpm for bar in bars] == pytest.approx([120] * 16, abs=1)
    assert not [bar for bar in bars if bar.doubtful or bar.adrift or bar.lost]
    assert [attack.position for attack in review.sheet.attacks if attack.stray] == [8, 8, 8]
    assert not review.remarks
    assert review.timing.band.spread < 0.015


def test_the_chords_that_were_waited_for_are_named_and_the_slowest_is_coached(review):
    assert "The band waited 5.4 s in all, for F (bars 3, 11), Dm (bar 7)." in sentences(review)
    assert review.coaching.advice.text.startswith("The change to F took you longest.")
    assert review.practice.bars == "2-3"


def test_the_json_has_the_takes_own_times_and_every_note(review):
    found = review_json(review, "")
    assert found["waits"][0] == {
        "bar": 3,
        "chord": "F",
        "time": pytest.approx(7.0, abs=0.02),
        "seconds": pytest.approx(1.7, abs=0.02),
    }
    assert [beat["time"] for beat in found["beats"][7:10]] == pytest.approx([6.5, 8.7, 9.2], abs=0.02)
    assert [note["time"] for note in found["notes"]] == pytest.approx(
        [note.time for note in review.take.notes]
    )

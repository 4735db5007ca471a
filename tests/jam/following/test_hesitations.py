"""A learner stops before a hard chord, and goes on. The band comes back to them, and the review says so."""

from dataclasses import replace

import numpy as np
import pytest

from simulation.players import beats_of, jam
from tempotui.files.exports.review_json import review_json
from tempotui.music.notes import Note
from tempotui.music.take import Take
from tempotui.review.report import sentences
from tests.jam.changes.songs import chart_file, pitches_of, struck
from tests.review.test_truth import recorded, review_of

CHART = ["C", "Am", "F", "G"]
START = 3.0
PERIOD = 0.6
BARS = 16
FLUFF_ON_BEAT = pytest.mark.xfail(
    strict=True, reason="a fluff near the beat passes for the chord, for a third bar"
)


def stumbling(pauses, fluffs=False):
    """Oom-pahs, with a pause of so many beats before some bars, which count from 0. Returns the beats too."""
    random = np.random.default_rng(0)
    waits = [pauses.get(beat / 4, 0) for beat in range(4 * BARS)]
    beats = START + PERIOD * (np.arange(4 * BARS) + np.cumsum(waits)) + random.normal(0, 0.012, 4 * BARS)
    played = []
    for beat, time in enumerate(beats.tolist()):
        bass, *chord = pitches_of(CHART[beat // 4 % 4])
        played += struck(chord if beat % 4 else [bass, *chord], time)
        if fluffs and waits[beat]:
            played += struck([bass + 2, chord[0] + 1], time - 0.3, 0.1)
    return sorted(played, key=lambda event: event.time), beats


@pytest.fixture
def choices(tmp_path):
    return {"genre": "pop", "form": chart_file(tmp_path, CHART), "tempo": 100, "start": START}


@pytest.mark.parametrize("audible", [True, False], ids=["audible", "inaudible"])
@pytest.mark.parametrize("fluffs", [False, True], ids=["clean", "fluffed"])
@pytest.mark.parametrize("pause", [0.6, 1.0, 1.4, 2.3])
def test_the_band_is_back_on_their_bar_within_two_at_the_same_tempo(choices, pause, fluffs, audible, request):
    if fluffs and pause in (1.0, 1.4):
        request.applymarker(FLUFF_ON_BEAT)
    played, beats = stumbling({6: pause}, fluffs)
    band = [beat for beat in beats_of(jam(played, audible=audible, **choices)) if beat.time > beats[32] - 0.1]
    band = band[: len(beats) - 32]
    assert [beat.time for beat in band] == pytest.approx(beats[32:], abs=0.07)
    assert [(beat.beat, beat.chord) for beat in band] == [
        (n % 4 + 1, CHART[n // 4 % 4]) for n in range(32, 64)
    ]
    assert [beat.bpm for beat in band] == pytest.approx([100] * 32, rel=0.04)


def test_a_steady_band_waits_for_nobody(choices):
    played, _ = stumbling({6: 0.6})
    times = [beat.time for beat in beats_of(jam(played, audible=True, follow="steady", **choices))]
    assert np.diff(times) == pytest.approx(PERIOD)


@pytest.mark.parametrize("with_band", [True, False], ids=["with the band", "alone"])
def test_the_review_marks_each_hesitation_and_names_the_change(choices, with_band):
    played, _ = stumbling({2: 0.6, 6: 1.3, 10: 0.7})
    review = review_of(recorded(played, **choices) if with_band else Take(tuple(played)), **choices)
    found = review_json(review, "")
    assert [(each["bar"], each["beat"]) for each in found["hesitations"]] == [(3, 1), (7, 1), (11, 1)]
    assert [each["seconds"] for each in found["hesitations"]] == pytest.approx([0.36, 0.78, 0.42], abs=0.06)
    change = "You hesitate at the change from Am to F: 3 times of 4, in bars 3, 7, 11."
    assert found["remarks"] == [change]
    assert "You hesitated in bars 3, 7, 11." in sentences(review)
    assert (found["coach"]["topic"], found["coach"]["options"]["bars"]) == ("hesitation", "2-3")
    assert [bar.bpm for bar in review.sheet.bars] == pytest.approx([100] * BARS, rel=0.03)


def test_one_hesitation_names_no_change(choices):
    review = review_of(Take(tuple(stumbling({6: 0.6})[0])), **choices)
    assert [bar.number for bar in review.sheet.bars if bar.hesitant] == [7]
    assert review.remarks == ()


def test_a_late_chord_and_a_rest_are_no_hesitations(choices):
    played, beats = stumbling({})
    notes = [event for event in played if isinstance(event, Note)]
    rested = [note for note in notes if not beats[37] < note.time + 0.1 < beats[40]]
    late = [replace(note, time=note.time + 0.12) if note.time == beats[24] else note for note in rested]
    assert review_of(Take(tuple(late)), **choices).sheet.hesitations == ()

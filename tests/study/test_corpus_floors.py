"""The held-out performers of the public corpus, if TEMPOTUI_CORPUS names its folder."""

import os
from dataclasses import replace
from pathlib import Path
from statistics import fmean

import pytest

from tempotui.files.corpus.corpus_index import read_corpus, select
from tempotui.music.choices.options import Choices
from tempotui.study.modes import Mode
from tempotui.study.scoring.evaluation import evaluate, means
from tempotui.study.scoring.trials import prepare, score, setup_for

CORPUS = os.environ.get("TEMPOTUI_CORPUS")
SLICE = 4  # held-out performances of each set, evenly spread


pytestmark = pytest.mark.skipif(not CORPUS, reason="TEMPOTUI_CORPUS does not name the corpus")
SHORT = pytest.mark.xfail(strict=True, reason="these four drummers' cold starts score about 91")
SHORT_PIANOS = pytest.mark.xfail(strict=True, reason="these four pianists' cold starts score 92.7")
UNDER_FLOOR = {
    ("guitar-solo", Mode.COLD): "this guitarist's solos score about 50",
    ("guitar-solo", Mode.REVIEW): "this guitarist's solos score about 68",
    ("pop-piano", Mode.COLD): "it scores 92.9",
    ("jazz-duo", Mode.COLD): "it scores 89.0",
}


# Most are about two points under the figure in docs/methods/measurements.md.
BEAT_F = {  # counted in, cold, and in review
    "drums": (97, 91, 98),
    "guitar-comp": (95, 85, 95),
    "pop-piano": (96, 93, 98),
    "jazz-duo": (96, 92, 97),
    "guitar-solo": (61, 54, 71),
    "blues-solo": (62, 39, 70),
    "jazz-solo": (68, 58, 75),
    "classical": (59, 55, 78),
}
CLOSED_LOOP = {  # holds, follows, and together
    "drums": (98, 97, 96),
    "guitar-comp": (98, 96, 95),
    "guitar-solo": (98, 59, 81),
    "blues-solo": (91, 41, 74),
    "jazz-solo": (97, 46, 75),
}


def figures(collection, mode, whole=False):
    held_out = select(read_corpus(Path(CORPUS)), [collection], held_out=True)
    chosen = held_out if whole else held_out[:: len(held_out) // SLICE][:SLICE]
    return means(dict(evaluate(chosen, mode, jobs=1, warn=pytest.fail)).values())


# The longest tests come first, so that several workers finish together.


@pytest.mark.parametrize(
    ("collection", "floors"),
    [("band-audio", {Mode.COLD: 84, Mode.COUNTED: 93}), ("guitar-mic", {Mode.COUNTED: 92})],
)
def test_real_sound_keeps_its_beat_f(collection, floors):
    """None of it is in any fit. Each recording is read only once, since that takes most of the time."""
    performances = select(read_corpus(Path(CORPUS)), [collection])
    trials = {each: prepare(each, Mode.COLD, Choices(), warn=pytest.fail) for each in performances}
    for mode, floor in floors.items():
        in_mode = (replace(trial, setup=setup_for(each, mode, Choices())) for each, trial in trials.items())
        assert means(score(trial) for trial in in_mode)["beat_f"] >= floor, mode


def test_the_real_guitars_notes_are_heard():
    from benchmarks.sound.note_detection import real_guitar  # It loads scipy, which takes seconds.

    rows = list(real_guitar(read_corpus(Path(CORPUS)), Path()))
    for kind, floor in {"solos, live": 83, "solos, review": 85, "comping, live": 72}.items():
        assert fmean(figures["note F"] for name, figures in rows if name == kind) >= floor
    assert fmean(figures["no note"] for _, figures in rows) < 10


@pytest.mark.parametrize("collection", CLOSED_LOOP)
def test_each_whole_set_keeps_its_figures_with_a_listener(collection):
    found = figures(collection, Mode.CLOSED_LOOP, whole=True)
    for measure, floor in zip(("holds", "follows", "together"), CLOSED_LOOP[collection], strict=True):
        assert found[measure] >= floor, measure


@pytest.mark.parametrize(
    ("collection", "mode", "floor"),
    [
        (collection, mode, floor)
        for collection, floors in BEAT_F.items()
        for mode, floor in zip((Mode.COUNTED, Mode.COLD, Mode.REVIEW), floors, strict=True)
    ],
)
def test_each_whole_set_keeps_its_beat_f(collection, mode, floor, request):
    if reason := UNDER_FLOOR.get((collection, mode)):
        request.applymarker(pytest.mark.xfail(strict=True, reason=reason))
    assert figures(collection, mode, whole=True)["beat_f"] >= floor


@pytest.mark.parametrize(
    ("collection", "mode", "floor"),
    [
        ("drums", Mode.COUNTED, 97),
        pytest.param("drums", Mode.COLD, 92, marks=SHORT),
        ("guitar-comp", Mode.COUNTED, 97),
        pytest.param("pop-piano", Mode.COLD, 96, marks=SHORT_PIANOS),
        ("jazz-duo", Mode.REVIEW, 97),
        ("guitar-solo", Mode.COUNTED, 43),
        ("blues-solo", Mode.COUNTED, 69),
        ("classical", Mode.COUNTED, 58),
    ],
)
def test_a_slice_keeps_its_beat_f(collection, mode, floor):
    assert figures(collection, mode)["beat_f"] >= floor


@pytest.mark.parametrize(
    ("collection", "together"), [("blues-solo", 66), ("guitar-solo", 70), ("guitar-comp", 97), ("drums", 97)]
)
def test_the_band_holds_with_a_listener_and_stays_with_them(collection, together):
    found = figures(collection, Mode.CLOSED_LOOP)
    assert found["holds"] == 100
    assert found["together"] >= together
    assert found["wobble_ms"] <= 5

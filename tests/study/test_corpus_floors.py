"""A quick slice of the public corpus, if TEMPOTUI_CORPUS names its folder."""

import os
from pathlib import Path

import pytest

from tempotui.files.corpus.corpus_index import read_corpus, select
from tempotui.study.modes import Mode
from tempotui.study.scoring.evaluation import evaluate, means

CORPUS = os.environ.get("TEMPOTUI_CORPUS")
SLICE = 4  # held-out performances of each set, evenly spread


pytestmark = pytest.mark.skipif(not CORPUS, reason="TEMPOTUI_CORPUS does not name the corpus")
SHORT = pytest.mark.xfail(strict=True, reason="these four drummers' cold starts score 90.7")


def figures(collection, mode):
    held_out = select(read_corpus(Path(CORPUS)), [collection], held_out=True)
    results = dict(evaluate(held_out[:: len(held_out) // SLICE][:SLICE], mode, jobs=1, warn=pytest.fail))
    return means(results.values())


@pytest.mark.parametrize(
    ("collection", "mode", "floor"),
    [
        ("drums", Mode.COUNTED, 97),
        pytest.param("drums", Mode.COLD, 92, marks=SHORT),
        ("guitar-comp", Mode.COUNTED, 97),
        ("pop-piano", Mode.COLD, 96),
        ("jazz-duo", Mode.REVIEW, 97),
        ("guitar-solo", Mode.COUNTED, 43),
        ("blues-solo", Mode.COUNTED, 67),
        ("classical", Mode.COUNTED, 58),
    ],
)
def test_beat_f_stays_above_its_floor(collection, mode, floor):
    assert figures(collection, mode)["beat_f"] >= floor


@pytest.mark.parametrize(
    ("collection", "together"), [("blues-solo", 63), ("guitar-solo", 64), ("guitar-comp", 97), ("drums", 97)]
)
def test_the_band_holds_with_a_listener_and_stays_with_them(collection, together):
    found = figures(collection, Mode.CLOSED_LOOP)
    assert found["holds"] == 100
    assert found["together"] >= together
    assert found["wobble_ms"] <= 5

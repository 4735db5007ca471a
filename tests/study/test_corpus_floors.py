"""A quick slice of the public corpus, if TEMPOTUI_CORPUS names its folder."""

import os
from pathlib import Path

import pytest

from tempotui.files.corpus import read_corpus, select
from tempotui.study.evaluation import evaluate, means
from tempotui.study.modes import Mode

CORPUS = os.environ.get("TEMPOTUI_CORPUS")
SLICE = 4  # held-out performances of each set, evenly spread


@pytest.mark.skipif(not CORPUS, reason="TEMPOTUI_CORPUS does not name the corpus")
@pytest.mark.parametrize(
    ("collection", "mode", "floor"),
    [
        ("drums", Mode.COUNTED, 95),
        ("drums", Mode.COLD, 92),
        ("guitar-comp", Mode.COUNTED, 96),
        ("pop-piano", Mode.COLD, 87),
        ("jazz-duo", Mode.REVIEW, 96),
        ("guitar-solo", Mode.COUNTED, 24),
        ("blues-solo", Mode.COUNTED, 56),
        ("classical", Mode.COUNTED, 48),
    ],
)
def test_beat_f_stays_above_its_floor(collection, mode, floor):
    held_out = select(read_corpus(Path(CORPUS)), [collection], held_out=True)
    results = dict(evaluate(held_out[:: len(held_out) // SLICE][:SLICE], mode, jobs=1, warn=pytest.fail))
    assert means(results.values())["beat_f"] >= floor

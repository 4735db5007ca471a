"""Held-out performers who leave the order of the chart, if TEMPOTUI_CORPUS names the corpus's folder."""

import os
from pathlib import Path
from statistics import fmean

import pytest

from benchmarks.changes.charted_pieces import pieces_in
from benchmarks.changes.wrong_turns import finding, staying

CORPUS = os.environ.get("TEMPOTUI_CORPUS")
EVERY = 5  # of the pieces in a set

pytestmark = pytest.mark.skipif(not CORPUS, reason="TEMPOTUI_CORPUS does not name the corpus")


@pytest.mark.parametrize(("collection", "floor"), [("guitar-comp", 85), ("pop-piano", 90)])
def test_the_band_finds_a_player_of_chords(collection, floor):
    pieces = pieces_in(Path(CORPUS), [collection], held_out=True, every=EVERY)
    assert fmean(finding(piece)["found"] for piece in pieces) >= floor


@pytest.mark.parametrize("collection", ["guitar-comp", "guitar-solo"])
def test_the_band_never_leaps_from_a_player_who_keeps_to_the_chart(collection):
    pieces = pieces_in(Path(CORPUS), [collection], held_out=True, every=EVERY)
    assert {staying(piece)["leaps"] for piece in pieces} == {0}

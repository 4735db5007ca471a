"""A drill ends when the player has gone, and not while they rest as it asks."""

import pytest

from simulation.players import beat_times, beats_of, jam, melody, perform, setup_for
from simulation.virtual_engine import VirtualDispatcher
from tempotui.engine.messages import Ended, Snapshot, Start
from tempotui.files.takes.take_reader import read_take

ONE = 2.6  # after a breath and a bar of clicks at 120 BPM
BEATS = beat_times([120] * 200, ONE)


def last_bar(drill, positions):
    events = jam(perform(positions, BEATS, melody), "rock", end=BEATS[-1], tempo=120, start=ONE, drill=drill)
    return beats_of(events)[-1].bar


def test_the_take_ends_by_itself_and_not_as_a_drill_that_was_finished():
    bench = VirtualDispatcher(Start(setup_for("rock", tempo=120, drill="backbeat")))
    bench.run(20, perform(range(8), BEATS, melody), step=0.05)
    (ended,) = bench.reported(Ended)
    assert read_take(ended.take).beats[-1].bar == 7
    assert not any(snapshot.ending for snapshot in bench.reported(Snapshot))


@pytest.mark.parametrize(
    ("drill", "positions", "bar"),
    [
        ("hold", [], 6),
        ("gap:8:1", [0, 1, 2, 3, 36, 37, 38, 39], 23),
        ("space", [0, 1, 2, 3, 28, 29, 30, 31], 15),
        ("rhythm:32:0,1", [0, 1, 32, 33], 22),
    ],
)
def test_a_rest_that_the_drill_asks_for_is_no_absence(drill, positions, bar):
    assert last_bar(drill, positions) == bar


def test_the_band_does_not_come_back_to_a_drill_that_was_left():
    assert last_bar("backbeat", [*range(8), *range(60, 90)]) == 7

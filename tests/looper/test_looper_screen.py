"""The looper's keys, its pedal and its line on the screen."""

import pytest

from simulation.players import setup_for
from simulation.virtual_engine import VirtualDispatcher
from simulation.virtual_screen import virtual_screen
from tempotui.engine.messages import Notice, Player, Snapshot, Start
from tempotui.files.resolve_setup import resolve_take
from tempotui.files.takes.take_reader import read_take
from tempotui.jam.core import run_through
from tempotui.music.choices.options import Choices
from tempotui.music.looper.loop_events import LooperStatus
from tempotui.music.notes import ControlChange, Note
from tempotui.ui.practice.take_watch import TakeWatch
from tests.looper.test_looping import looper_hits


async def test_it_is_offered_while_the_band_plays_and_then_shows_its_own_keys():
    async with virtual_screen(player=Player.DEMO, key="A", bars="1-2", tempo=120) as shown:
        await shown.wait(5)
        assert "R loop me" in shown.text
        assert "LOOP" not in shown.text
        await shown.press("R")
        await shown.wait(0.3)
        assert "LOOP  records from the top" in shown.text
        await shown.wait(2)
        assert "LOOP  recording bar 1 of 2" in shown.text
        await shown.wait(4)
        assert "▶ LOOP  bar 1 of 2  R overdub  U undo  O mute  C clear" in shown.text
        await shown.press("O")
        await shown.wait(0.3)
        assert "muted  R overdub  U undo  O unmute" in shown.text
        await shown.press("C")
        await shown.wait(0.3)
        assert "LOOP" not in shown.text


def test_a_pedal_loops_and_the_take_gives_the_same_loop_again():
    start = Start(setup_for(tempo=120, follow="steady"))  # Beat one is at 2.6 s.
    bench = VirtualDispatcher(start, pedals={"record-loop": "controller 80, channel 1"})
    presses = [
        ControlChange(time + held, 80, value) for time in (2.0, 4.0) for held, value in ((0, 127), (0.1, 0))
    ]
    bench.run(8, [*presses, Note(2.6, 50), Note(3.6, 53)])
    take = read_take(bench.stop())
    heard = [(round(hit.time, 3), hit.pitch) for hit in looper_hits(bench.output.hits)]
    assert heard == [(4.6, 50), (5.6, 53), (6.6, 50), (7.6, 53)]
    again = run_through(take, resolve_take(Choices(), take, pytest.fail))
    assert [(round(hit.time, 3), hit.pitch) for hit in looper_hits(again)] == heard


def test_the_musician_is_told_when_the_loop_is_full():
    bench = VirtualDispatcher(Start(setup_for(tempo=30, follow="steady", looper=100)))
    bench.run(200, [Note(8.6, 50)], step=0.05)
    assert [notice.text[:16] for notice in bench.reported(Notice)] == ["The loop is full"]


@pytest.mark.parametrize("had_ending", [False, True])
def test_a_take_with_a_loop_ends_by_itself_only_after_an_ending(had_ending):
    watch = TakeWatch()
    for position in (4.0, None):
        watch.add(Snapshot(position=position, ending=had_ending, looper=LooperStatus(layers=1)), 0.0)
    assert watch.is_over(10.0) == had_ending

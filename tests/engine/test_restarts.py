"""What becomes of a jam when its choices change."""

import pytest

from simulation.players import setup_for
from simulation.virtual_engine import VirtualDispatcher
from tempotui.engine.messages import Ended, Start
from tempotui.engine.restarts import ChangeOutcome, outcome_of_change
from tempotui.jam.ensemble import Phase

PLAYING = {"phase": Phase.PLAYING, "is_live": True, "has_notes": True}
LISTENING = PLAYING | {"phase": Phase.LISTENING}


@pytest.mark.parametrize(
    ("old", "changes", "jam", "outcome"),
    [
        ({}, {"key": "A", "genre": "jazz"}, PLAYING, ChangeOutcome.GO_ON),
        ({}, {"meter": "12/8"}, PLAYING, ChangeOutcome.GO_ON),
        ({}, {"meter": "3/4"}, PLAYING, ChangeOutcome.RESTART),
        ({"tempo": 90}, {"meter": "3/4"}, PLAYING, ChangeOutcome.STOP),
        ({"tempo": 90}, {"tempo": 100}, PLAYING, ChangeOutcome.STOP),
        ({"tempo": 90}, {"drill": "gap"}, PLAYING, ChangeOutcome.STOP),
        ({"tempo": 90}, {"tempo": None}, PLAYING, ChangeOutcome.RESTART),
        ({"tempo": 90, "count_in": "taps"}, {"tempo": 100}, PLAYING, ChangeOutcome.RESTART),
        ({"tempo": 90}, {"tempo": 100}, PLAYING | {"is_live": False}, ChangeOutcome.RESTART),
        ({}, {"key": "A"}, LISTENING, ChangeOutcome.RESTART),
        ({}, {"key": "A"}, LISTENING | {"is_live": False}, ChangeOutcome.GO_ON),
        ({}, {"mute": "bass"}, LISTENING, ChangeOutcome.GO_ON),
        ({}, {"mute": "bass"}, LISTENING | {"has_notes": False}, ChangeOutcome.RESTART),
    ],
)
def test_the_outcome_of_a_change(old, changes, jam, outcome):
    assert outcome_of_change(setup_for(**old), setup_for(**old | changes), **jam) is outcome


@pytest.mark.parametrize(("tempo", "plays_on"), [(100, False), (None, True)])
def test_the_engine_ends_the_take_for_another_tempo_without_the_screens_help(tempo, plays_on):
    bench = VirtualDispatcher(Start(setup_for(tempo=90))).run(4)
    bench.send(setup_for(tempo=tempo))
    assert [ended.followed for ended in bench.reported(Ended)] == [plays_on]
    assert (bench.dispatcher.playing is not None) is plays_on

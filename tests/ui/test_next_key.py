"""The keys and the choruses are picked in the app, and shown in the position panel."""

import pytest

from simulation.players import setup_for
from simulation.virtual_screen import virtual_screen
from tempotui.engine.messages import Player
from tempotui.ui.dialogs.setup_pickers import PICKERS


def picked(setup, what, value):
    return PICKERS[what].apply(setup, value, pytest.fail)


def test_a_cycle_begins_in_the_key_that_is_set_and_one_key_stops_it():
    setup = picked(picked(setup_for(key="E"), "key", "fourths"), "choruses", "3")
    assert (str(setup.song.chart.after(1).key), setup.song.choruses) == ("A", 3)
    assert picked(setup, "key", "G").song.keys is None
    assert picked(setup, "choruses", "").song.choruses is None


async def test_the_next_key_is_called_and_its_chords_are_shown():
    choices = {"key": "A", "keys": "fourths", "choruses": 2, "bars": "11-12", "tempo": 240}
    async with virtual_screen(player=Player.DEMO, **choices) as shown:
        await shown.wait(3)
        assert all(text in shown.text for text in ("chorus 1/2", "NEXT KEY D", "next D7"))
        await shown.wait(1)
        assert "chorus 2/2" in shown.text
        assert "NEXT KEY" not in shown.text

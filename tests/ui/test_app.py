import re
from dataclasses import replace

import pytest

from simulation.virtual_screen import BARE, virtual_screen
from tempotui.devices.wiring import Fault, Port, Wiring
from tempotui.engine.messages import Died, Player, Stalled, Start
from tempotui.files.settings import Settings, load_settings
from tempotui.files.takes.take_reader import take_files
from tempotui.music.notes import Note
from tempotui.ui.jam.jam_keys import ALL_KEYS
from tempotui.ui.jam.panels.big_text import big


async def test_with_no_instrument_it_offers_the_demo_and_tapping_and_says_what_is_missing():
    async with virtual_screen(
        connections=replace(BARE, faults=(Fault("output", "No sound card. Plug one in."),))
    ) as shown:
        for words in (
            "d watch the demo",
            "space tap a beat",
            "No sound card. Plug one in.",
            "LISTENING",
            "q quit",
        ):
            assert words in shown.text


async def test_with_an_instrument_it_asks_for_a_few_bars():
    async with virtual_screen(connections=replace(BARE, instruments=("[b]Piano 20:0",))) as shown:
        assert "Play a few bars" in shown.text
        assert "[b]Piano → built-in sound" in shown.text


@pytest.mark.parametrize(
    ("connected", "choices", "beats"),
    [({"instruments": ("Piano",)}, {"key": "A"}, 4), ({"microphone": "Built-in"}, {"meter": "3/4"}, 3)],
    ids=["a key", "a microphone"],
)
async def test_it_asks_for_a_count_off_where_a_guess_would_often_be_wrong(connected, choices, beats):
    async with virtual_screen(connections=replace(BARE, **connected), **choices) as shown:
        assert "Count the band in" in shown.text
        assert f"4 pressed on {beats} even beats counts it in" in shown.text


@pytest.mark.parametrize(("size", "scale"), [((80, 24), 2), ((140, 40), 4)])
async def test_the_demo_shows_tempo_position_chord_rhythm_and_lock(size, scale):
    async with virtual_screen(size) as shown:
        await shown.press("d")
        await shown.wait(11.4)
        text = shown.text
        assert re.search(r"chorus 1 +bar 5 +beat 3 +D7 +next A7", text)
        assert re.search(r"\[D7\] +│ +D7 +│ +A7 +│ +A7", text)
        assert all(row in text for row in big(f"{shown.app.client.view.snapshot.bpm:.0f}", scale))
        assert re.search(r"Last minute, 10\d–10\d BPM", text)
        assert re.search(r"early .*◆.* late +[+-]\d+ ms", text)
        assert "1  · a  2  · a  3" in text
        assert text.count("●") > 20
        assert "LOCKED" in text
        assert "REC 0:10" in text


@pytest.mark.parametrize("size", [(1, 1), (20, 6), (45, 15), (300, 90)])
async def test_any_size_of_window_will_do(size):
    async with virtual_screen(player=Player.DEMO, key="F#m", meter="5/4") as shown:
        await shown.wait(8)
        await shown.pilot.resize_terminal(*size)
        await shown.wait(1)
        await shown.pilot.resize_terminal(80, 24)
        await shown.wait(0.5)
        assert "[F#m7]" in shown.text


async def test_tapping_brings_the_band_in_and_enter_saves_the_take():
    async with virtual_screen() as shown:
        for _ in range(8):
            await shown.press("space")
            await shown.wait(0.5)
        assert shown.app.client.view.snapshot.bpm == pytest.approx(120, abs=1)
        assert re.search(r"bar \d +beat \d", shown.text)
        await shown.press("enter")
        assert "STOPPED" in shown.text
        assert [shown.app.client.last_take] == take_files()


async def test_a_held_space_bar_is_one_tap():
    async with virtual_screen() as shown:
        for _ in range(6):
            await shown.press("space")
            await shown.wait(0.04)
        taps = [command for command in shown.engine.sent if isinstance(command, Note)]
        assert len(taps) == 1


async def test_a_genre_brings_its_loop_and_both_are_remembered():
    async with virtual_screen() as shown:
        await shown.press("g", "down", "down", "enter")
        assert "Funk · Funk · 4/4" in shown.text
        in_four = shown.engine.dispatcher.playing
        await shown.press("l", "end", "enter")
        assert "Funk · Waltz · 3/4" in shown.text
        # A waltz has another bar, so the jam begins again.
        assert shown.engine.dispatcher.playing is not in_four
        assert shown.engine.dispatcher.playing._jam.setup.band.loop.name == "waltz"
    assert load_settings() == Settings("funk", "waltz")


async def test_key_and_meter_can_be_picked():
    async with virtual_screen() as shown:
        await shown.press("k", "down", "enter", "m", "end", "enter")
        assert "12/8 · key of C" in shown.text


@pytest.mark.parametrize(
    ("typed", "says"),
    [("ka", "key of A "), ("kbb", "key of Bb"), ("c107", "in at 107"), ("bq", "Quick change · ")],
)
async def test_typing_goes_to_an_entry(typed, says):
    async with virtual_screen() as shown:
        await shown.press(*typed, "enter")
        assert says in shown.text


async def test_the_whole_chart_shows_on_a_small_screen_that_has_problems_to_tell():
    async with virtual_screen(
        connections=replace(BARE, faults=(Fault("midi", "No MIDI."), Fault("output", "No sound."))), key="A"
    ) as shown:
        assert re.search("E7 +│ +D7 +│ +A7 +│ +E7", shown.text)
        assert "x drill" in shown.text


async def test_a_picked_count_in_waits_for_enter():
    async with virtual_screen() as shown:
        await shown.press("c", "down", "enter")
        assert "STOPPED" in shown.text
        await shown.press("enter")
        await shown.wait(2)
        assert shown.engine.last(Start).setup.song.tempo == 40
        assert "count-in" in shown.text


async def test_a_port_is_connected_and_remembered_and_its_name_stays_text():
    async with virtual_screen() as shown:
        await shown.press("i")
        assert "[b]Piano" in shown.text
        await shown.press("up", "enter")
        assert shown.engine.last(Wiring).input == Port("[b]Piano 20:0", required=False)
    assert load_settings() == Settings(input="[b]Piano")


async def test_leaving_the_demo_brings_back_the_musicians_own_choices():
    async with virtual_screen(genre="latin") as shown:
        await shown.press("d")
        assert "Blues · Shuffle · 4/4 · key of A" in shown.text
        await shown.press("d")
        assert "Latin · Bossa nova" in shown.text
        assert shown.engine.last(Start).player is Player.LIVE
    assert load_settings() == Settings()


async def test_help_and_the_command_palette():
    async with virtual_screen() as shown:
        await shown.press("question_mark")
        assert "shows how it went" in shown.text
        for key in ALL_KEYS[:-2]:  # Help and quit are in the footer.
            assert key.description in shown.text
        await shown.press("ctrl+p")  # The jam's commands must not reach through a dialog.
        assert "Search for commands" not in shown.text
        await shown.press("escape", "ctrl+p", *"demo")
        await shown.app.workers.wait_for_complete()
        await shown.press("enter")
        await shown.wait()
        assert shown.engine.last(Start).player is Player.DEMO


@pytest.mark.parametrize(("report", "says"), [(Died(), "The engine stopped"), (Stalled(), "not responding")])
async def test_a_dead_or_hung_engine_is_reported_and_enter_restarts_it(report, says):
    async with virtual_screen() as shown:
        shown.engine.waiting.append(report)
        await shown.wait()
        assert says in shown.text
        shown.engine.sent.clear()
        await shown.press("enter")
        assert shown.engine.restarts == 1
        assert {Wiring, Settings, Start} <= set(map(type, shown.engine.sent))
        assert says not in shown.text

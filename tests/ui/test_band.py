import re
from dataclasses import replace

import pytest

from simulation.virtual_engine import RecordingOutput
from simulation.virtual_screen import BARE, virtual_screen
from tempotui.cli.commands import jam_command
from tempotui.cli.main import _parse
from tempotui.engine.messages import Player, Start
from tempotui.engine.playing.calibration import PERIOD
from tempotui.files.settings import Settings, load_settings, remember
from tempotui.files.takes.take_reader import take_files
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.notes import ControlChange, Note
from tempotui.ui.jam.jam_keys import KEY_BINDINGS


def test_every_control_has_a_key_of_its_own():
    assert {f"press('{action}')" for action in Action} <= {binding.action for binding in KEY_BINDINGS}
    assert len({binding.key for binding in KEY_BINDINGS}) == len(KEY_BINDINGS)


async def test_the_controls_act_and_show():
    async with virtual_screen(player=Player.DEMO, key="F", form="jazz", tempo=120) as shown:
        await shown.wait(9)
        assert re.search(r"chorus 1 +bar 4 +beat 2 +Cm7 +next F7", shown.text)
        assert "[Cm7 F7]" in shown.text
        await shown.press("w", "B", "e")
        await shown.wait(0.1)
        assert "follow: close" in shown.text
        assert "ENDING · bass muted" in shown.text
        await shown.press("h", "right_square_bracket", "up")
        await shown.wait(0.1)
        assert "TEMPO HELD" in shown.text
        assert [cue.action for cue in shown.engine.sent if isinstance(cue, ControlEvent)][-2:] == [
            "double",
            "faster",
        ]
    assert load_settings().follow == "close"


async def test_a_style_picked_in_mid_jam_brings_a_key_and_the_take_goes_on():
    async with virtual_screen(player=Player.DEMO, tempo=120) as shown:
        await shown.wait(5)
        await shown.press("s", *"slow", "enter", "b", "down", "enter")
        await shown.wait(4)
        assert "Slow blues · 12/8 · key of A" in shown.text
        assert "Quick change · Slow" in shown.text
        assert re.search(r"chorus 1 +bar 2 .*D7", shown.text)
        assert sum(isinstance(command, Start) for command in shown.engine.sent) == len(take_files()) == 1


async def test_a_long_chart_scrolls_and_its_name_stays_text(tmp_path):
    (tmp_path / "[b]long.txt").write_text("C7 " * 16 + "F7 G7 A7")
    async with virtual_screen(form=str(tmp_path / "[b]long.txt"), tempo=240, follow="steady") as shown:
        await shown.wait(18.8)
        assert "[G7]" in shown.text
        assert "[b]long · Shuffle" in shown.text


async def test_the_winning_genre_is_shown():
    async with virtual_screen() as shown:
        shown.engine.waiting.append(replace(shown.app.client.view.snapshot, genre="jazz"))
        await shown.wait()
        assert "Blues: Jazz" in shown.text


async def test_levels_are_set_while_the_band_plays():
    async with virtual_screen(key="A") as shown:
        await shown.press("v", "left", "down", "enter", "escape")
        assert "drums 90 % · bass muted" in shown.text
    assert load_settings().levels == "drums=90"


async def test_a_pedal_is_bound_by_pressing_it_and_to_one_control_only():
    async with virtual_screen() as shown:
        for keys in (("p", "enter"), ("down", "enter")):
            await shown.press(*keys)
            assert "press a pedal or pad" in shown.text
            shown.engine.send(ControlChange(shown.engine.now, 64, 127))
            await shown.wait(1)
        assert re.search("Start or stop +controller 64, channel 1", shown.text)
        await shown.press("escape")
        shown.engine.send(ControlChange(shown.engine.now, 64, 127))
        await shown.wait()
        assert "STOPPED" in shown.text
    assert load_settings() == Settings(pedals={"start-stop": "controller 64, channel 1"})


async def test_latency_is_measured_and_kept_for_the_output():
    async with virtual_screen() as shown:
        await shown.press("u", "enter")
        assert "six bars of clicks" in shown.text
        await shown.press("enter")
        for click in range(1, 25):
            shown.engine.send(Note(shown.engine.dispatcher.playing.began + click * PERIOD + 0.042, 60))
        await shown.wait(16)
        assert "42 ms, for built-in sound" in shown.text
        await shown.press("enter", "down", "down", "enter", "down", "right")
        assert re.search("Latency +42 ms", shown.text)
    assert load_settings() == Settings(voice=True, channel=1, latency_ms={"built-in sound": 42})


async def test_a_latency_that_names_no_device_is_kept_for_the_first_and_serves_no_other(home):
    remember(latency_ms={"built-in sound": 180})
    async with virtual_screen(connections=replace(BARE, sound_card="Bluetooth")) as shown:
        client = shown.app.client
        client.set(latency_ms=load_settings().latency_ms)
        client.list_devices()
        await shown.wait()
        assert shown.engine.dispatcher.playing._jam.setup.rig.latency == 0.18
        speakers = replace(BARE, sound_card="Speakers", buffering=0.01)
        shown.engine.dispatcher.set_output(RecordingOutput(), speakers, shown.engine.now)
        assert shown.engine.dispatcher.playing._jam.setup.rig.latency == 0.01
    assert load_settings().latency_ms == {"Bluetooth": 180}


async def test_the_key_form_and_style_are_there_next_time():
    async with virtual_screen() as shown:
        await shown.press("k", "e", "enter", "b", "j", "enter", "s", "w", "enter")

    def next_time(*arguments):
        setup = jam_command._start(_parse(["jam", *arguments])[1], load_settings(), pytest.fail).setup
        return str(setup.song.key), setup.song.form.name, setup.band.style.name

    assert next_time() == ("E", "jazz", "walking")
    assert next_time("--key", "none")[0] == "None"
    assert next_time("--loop", "shuffle") == ("E", "jazz", "shuffle")

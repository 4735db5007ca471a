"""From the jam screen: the review, the takes, the drills and the microphone."""

import re
import tempfile
from dataclasses import replace
from datetime import datetime

import pytest

from simulation.players import QUARTERS, comping, repeat, taps
from simulation.room import guitar, save_wav
from simulation.virtual_screen import BARE, virtual_screen
from tempotui.devices.wiring import Port, Wiring
from tempotui.engine.messages import Calibrate, Died, Level, Play, Player
from tempotui.files.settings import Settings, load_settings
from tempotui.files.takes.take_reader import read_take, sound_of, take_files
from tests.review.planted import START, planted, save_take

WITH_MICROPHONE = replace(BARE, microphone="[b]USB", microphones=("[b]USB",))


async def test_r_ends_the_take_opens_it_and_plays_it_back():
    async with virtual_screen(player=Player.DEMO, key="A") as shown:
        await shown.wait(8)
        await shown.press("r")
        await shown.until("What stands out")
        assert "Blues in A · Blues" in shown.text
        assert "Press r" not in shown.text
        assert read_take(take_files()[0]).end is not None
        await shown.press("space")
        await shown.wait(1)
        assert shown.engine.last(Play).seconds > 2
        assert "▶" in shown.text
        for size in (1, 1), (20, 6), (80, 24):
            await shown.pilot.resize_terminal(*size)
        await shown.press("x", "q")  # The jam's own keys are blocked.
        assert shown.engine.dispatcher.playing is None
        assert "enter play again" in shown.text
        await shown.press("t")
        await shown.until("Takes")
        await shown.press("ctrl+p", *"open")
        await shown.until("Open the take")
        await shown.press("enter")
        await shown.until("What stands out")


async def test_kept_audio_is_played_in_place_of_the_notes_unless_they_are_quantised():
    take = save_take(
        planted(repeat(QUARTERS, 4), voice=taps)[0].played, datetime.now(), tempo=100, start=START
    )
    sound = save_wav(sound_of(take), guitar([], 1))
    async with virtual_screen() as shown:
        await shown.press("r")
        await shown.until("What stands out")
        await shown.press("b", "down", "s", "space")
        assert shown.engine.last(Play) == Play(
            (), pytest.approx(2.4, abs=0.02), sound, pytest.approx(START + 2.37, abs=0.02), number=1
        )
        await shown.press("z")
        quantised = shown.engine.last(Play)
        assert quantised.sound is None
        assert len(quantised.events) == 4


async def test_r_says_so_if_there_is_no_take():
    async with virtual_screen() as shown:
        await shown.press("r")
        assert [note.message[:16] for note in shown.app._notifications] == ["There is no take"]


async def test_r_finds_the_take_of_an_engine_that_died():
    async with virtual_screen(player=Player.DEMO) as shown:
        await shown.wait(5)
        shown.engine.waiting.append(Died())
        await shown.wait()
        await shown.press("r")
        await shown.until("What stands out")


async def test_a_drill_waits_for_enter_and_a_gap_does_not_give_the_beat_away():
    async with virtual_screen(tempo=240, key="A") as shown:
        await shown.press("x", "down", "enter")
        assert "gap drill" in shown.text
        assert "The band drops out" in shown.text
        await shown.press("enter")
        await shown.wait(5.7)
        dark = shown.text
        assert "on your own" in dark
        await shown.wait(1.3)
        assert shown.text.partition("Last minute")[0] == dark.partition("Last minute")[0]
        await shown.wait(0.8)
        assert re.search("bar 7 +beat 1", shown.text)


async def test_a_rhythm_is_written_out_and_gets_a_tempo_and_can_be_dropped():
    async with virtual_screen() as shown:
        await shown.press("x", *"son", "enter")
        assert "▼        ▼        ▼           ▼     ▼" in shown.text
        await shown.press("enter")
        await shown.wait(3)
        assert re.search("▼.{11}▼.{11}▼", shown.text)
        await shown.press("x")
        assert re.search(r"● Son clave +Play on 1 2& 4 \| 2 3 ", shown.text)
        await shown.press("home", "enter")
        assert "drill ·" not in shown.text


async def test_auto_can_be_picked_and_shows_the_genre_that_is_winning():
    async with virtual_screen(player=Player.DEMO) as shown:
        await shown.press("g", "end", "enter")
        await shown.wait(20)
        assert re.search(r"Auto: [A-Z][a-z]+ · Shuffle", shown.text)
    assert load_settings().genre == "auto"


async def test_a_microphone_is_picked_among_the_inputs_and_put_away_by_another():
    async with virtual_screen(connections=replace(WITH_MICROPHONE, microphone="")) as shown:
        assert "mic ○" not in shown.text
        await shown.press("i", "end", "enter")
        assert shown.engine.last(Wiring).microphone == Port("[b]USB", required=False)
        assert load_settings() == Settings(microphone="[b]USB")
        await shown.press("i", "home", "enter")
        assert shown.engine.last(Wiring).microphone is None
    assert load_settings() == Settings(input="[b]Piano")


async def test_a_microphone_has_a_meter_a_light_and_a_latency_of_its_own():
    async with virtual_screen(connections=WITH_MICROPHONE) as shown:
        assert "[b]USB → built-in sound" in shown.text
        assert "sound is kept (u)" in shown.text
        shown.engine.waiting.append(Level(5, True, "Use headphones."))
        await shown.wait()
        assert f"mic ● █████{'░' * 15}  Use headphones." in shown.text
        shown.engine.waiting.append(Level(5, pitch=44.8))
        await shown.wait()
        assert "A2 ♭────●───┼────────♯ -20 cents" in shown.text
        await shown.press("u", "right", "enter", "enter")
        assert shown.engine.sent[-1] == Calibrate()
    assert load_settings().latency_ms == {"built-in sound + [b]USB": 1}


async def test_a_home_that_cannot_be_written_brings_warnings_and_the_band_plays_on(home, monkeypatch):
    monkeypatch.setattr(tempfile, "tempdir", str(home))  # where the take is rescued to
    (home / "file").touch()
    monkeypatch.setenv("TEMPOTUI_HOME", str(home / "file"))  # which binds even the superuser
    async with virtual_screen(player=Player.DEMO) as shown:
        await shown.wait(5)
        await shown.press("l", "down", "enter")
        await shown.wait(3)
        said = " ".join(note.message for note in shown.app._notifications)
        assert "Cannot save this take" in said
        assert "settings.toml" in said
        assert shown.engine.dispatcher.output.hits[-1].time > shown.engine.now - 1


async def test_p_sets_up_the_coachs_drill_on_its_bars():
    bpms = [106 if beat // 4 % 12 >= 8 else 100 for beat in range(100)]
    played = planted(repeat(QUARTERS, 25), bpms, voice=comping)[0].played
    save_take(played, datetime.now(), genre="blues", key="A", tempo=100, start=START)
    async with virtual_screen() as shown:
        await shown.press("r")
        await shown.until("sets up the hold drill")
        await shown.press("p")
        await shown.wait(0.2)
        await shown.until("bars 9–12")
        assert "What stands out" not in shown.text
        assert "hold" in shown.text.lower()


async def test_the_list_names_takes_and_keeps_each_drills_best():
    for day, late in enumerate((0.04, 0.02), 1):
        played = planted(repeat(QUARTERS, 8), habit=lambda _, late=late: late, voice=comping)[0].played
        save_take(played, datetime(2026, 5, day), key="Bb", drill="backbeat", tempo=100, start=START)
    async with virtual_screen((120, 30)) as shown:
        await shown.press("t")
        await shown.until("Better: from 40 to 20 ms off")
        assert re.search(r"Backbeat drill at 100 .* Bb, standard, backbeat", shown.text)
        await shown.press("left")
        assert re.search(r"> Backbeat, Blues in Bb .* 2 +1 min", shown.text)
        assert "Better: from 40 to 20 ms off" in shown.text
        assert "Your best is 20 ms off. Next, try for 17." in shown.text

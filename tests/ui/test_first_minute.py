"""The offer of the microphone, and the sound check's dialog."""

import re
from dataclasses import replace

import pytest

from simulation.virtual_screen import BARE, virtual_screen
from tempotui.devices.wiring import Fault, Port, Wiring
from tempotui.engine.messages import (
    CheckSound,
    EchoTimed,
    Level,
    Loudness,
    Snapshot,
    SoundChecked,
    Start,
    Stop,
)
from tempotui.files.settings import Settings, is_newcomer, load_settings
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.instruments.instrument import Family, Instrument

LAPTOP = replace(BARE, microphones=("Mic",), sound_card="Speakers")
LISTENING = replace(LAPTOP, microphone="Mic")
OFFER = "through the microphone?"
GOOD = SoundChecked(Loudness.GOOD, 40.02, latency_ms=62)


async def finish_check(shown, found):
    shown.engine.dispatcher.playing = None
    shown.engine.waiting.append(found)
    await shown.wait()


async def test_a_newcomer_is_offered_the_microphone_once_and_can_decline():
    assert is_newcomer()
    async with virtual_screen(connections=LAPTOP, is_newcomer=True) as shown:
        assert OFFER in shown.text
        await shown.press("escape")
        assert OFFER not in shown.text
    assert not is_newcomer()
    assert load_settings() == Settings()


@pytest.mark.parametrize(
    ("connections", "is_new"),
    [(LAPTOP, False), (BARE, True), (replace(LAPTOP, instruments=("Piano",)), True)],
)
async def test_nobody_else_is(connections, is_new):
    async with virtual_screen(connections=connections, is_newcomer=is_new) as shown:
        assert OFFER not in shown.text


async def test_the_offer_does_not_hold_up_the_keys():
    async with virtual_screen(connections=LAPTOP, is_newcomer=True) as shown:
        for _ in range(4):
            await shown.press("4")
            await shown.wait(0.5)
        await shown.wait(1)
        assert shown.engine.dispatcher.output.hits


async def test_one_key_takes_a_newcomer_from_the_offer_to_the_jam():
    async with virtual_screen(connections=LAPTOP, is_newcomer=True) as shown:
        shown.engine._connections = LISTENING
        await shown.press("z")
        assert shown.engine.last(Wiring).microphone == Port("", required=False)
        await shown.wait(0.1)
        assert "keep quiet" in shown.text
        await shown.wait(6)
        assert "let it ring" in shown.text
        await finish_check(shown, GOOD)
        for words in ("like a guitar", "E2 is in tune", "On speakers", "62 ms", "Ready"):
            assert words in shown.text
        assert isinstance(shown.engine.sent[-1], Start)
        shown.engine.waiting.append(Snapshot(position=0.0))
        await shown.wait()
        assert "Sound check" not in shown.text
    assert load_settings() == Settings(microphone="", latency_ms={"Speakers + Mic": 62})


async def test_a_player_who_has_only_to_tune_up_needs_no_key_afterwards():
    async with virtual_screen(connections=LISTENING) as shown:
        await shown.press("z")
        await finish_check(shown, replace(GOOD, pitch=40.2))
        assert "Tune up. Count the band in" in shown.text
        assert isinstance(shown.engine.sent[-1], Start)


async def test_the_open_strings_give_the_tuning_to_the_tuner_the_take_and_the_rig():
    async with virtual_screen(connections=LISTENING) as shown:
        await shown.press("z")
        await finish_check(shown, replace(GOOD, strings=(38.0, 44.8, 50.0, 55.0, 59.0, 64.0)))
        assert "A guitar in drop D tuning (D A D G B E)." in shown.text
        assert "Your A2 is 20 cents flat." in shown.text
        assert shown.engine.last(Start).setup.choices.tuning == "drop-d"
        shown.engine.waiting.append(Level(5, pitch=38.0))
        await shown.wait()
        assert re.search("D2 .* cents  string 6", shown.text)
        assert load_settings().tuning == "drop-d"
        await shown.press("enter", "u", "up", "up", "right", "up", "left")
        assert re.search("Tuning +6-string +half-step-down", shown.text)
        await shown.press("up", "right", "right")
        assert shown.app.client.view.setup.rig.instrument == Instrument(Family.BASS, capo=1)
    assert (load_settings().instrument, load_settings().written_for) == ("bass", "capo 1")


async def test_a_check_that_is_given_up_puts_the_microphone_away():
    async with virtual_screen(connections=LAPTOP) as shown:
        shown.engine._connections = LISTENING
        await shown.press("z")
        assert shown.engine.sent[-1] == CheckSound()
        await shown.press("escape")
        assert shown.engine.last(Stop)
        assert shown.engine.last(Wiring).microphone is None
    assert load_settings() == Settings()


async def test_with_no_microphone_it_says_so():
    async with virtual_screen(
        connections=replace(BARE, faults=(Fault("microphone", "Plug one in."),))
    ) as shown:
        await shown.press("z")
        assert "Plug one in." in shown.app.screen.query_one("Static").content
        assert CheckSound() not in shown.engine.sent
    assert load_settings() == Settings()


async def test_every_fault_at_once_fits_the_screen_and_the_keys_that_it_names_work():
    async with virtual_screen(connections=LISTENING) as shown:
        await shown.press("z")
        await finish_check(shown, SoundChecked(Loudness.FAINT, 27.7, is_gated=True, telephone_limit=8000))
        for words in (
            "a bass",
            "Faint",
            "30 cents flat",
            "headphones",
            "earpiece",
            "silence",
            "8 kHz",
            "mic ○",
        ):
            assert words in shown.text
        assert shown.engine.dispatcher.playing is None
        await shown.press("B")
        await shown.wait()
        assert shown.engine.last(ControlEvent).action is Action.MUTE_BASS
        assert "Sound check" not in shown.text


async def test_a_delay_that_is_too_long_is_not_kept():
    async with virtual_screen(connections=LISTENING) as shown:
        await shown.press("z")
        await finish_check(shown, replace(GOOD, latency_ms=340))
        assert "340 ms, which is too slow" in shown.text
    assert not load_settings().latency_ms


async def test_the_echos_latency_is_kept_and_shown_and_cannot_be_turned_while_it_lasts():
    async with virtual_screen(connections=LISTENING) as shown:
        assert "z sound check" in shown.text
        assert "clap or say 4 even beats" in shown.text
        await shown.press("u")
        shown.engine.waiting.append(EchoTimed(LISTENING.route, 48))
        await shown.wait()
        await shown.press("right")
        assert "48 ms     set by the band's echo" in shown.text
        shown.engine.waiting.append(EchoTimed(LISTENING.route, None))
        await shown.wait()
        await shown.press("right", "escape")
        assert "z sound check" not in shown.text
    assert load_settings().latency_ms == {LISTENING.route: 49}

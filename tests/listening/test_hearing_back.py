"""Playback on the review screen."""

import sys
from dataclasses import replace
from datetime import datetime

import pytest

from simulation.players import QUARTERS, repeat
from simulation.virtual_screen import virtual_screen
from tempotui.engine.messages import Play, Playing
from tempotui.files.takes.take_metadata import update_metadata
from tempotui.files.takes.take_reader import TakeSounds
from tempotui.music.band_events import Hit
from tempotui.music.notes import Note
from tempotui.review.passage import Passage, same_bars
from tempotui.ui.review.passage_player import EnginePlayer
from tests.review.planted import START, band_along, planted, pulse, reviewed, save_take

BAR_SECONDS = 2.4


def save_six_bars(day, pitch, **choices):
    notes = [replace(note, pitch=pitch) for note in planted(repeat(QUARTERS, 6))[0].notes]
    band = band_along(pulse([100]), range(24))
    return save_take([*notes, *band], datetime(2026, 5, day), tempo=100, start=START, **choices)


async def review_of(shown):
    await shown.press("r")
    await shown.until("What stands out")
    return shown.app.screen


async def listen(shown, seconds):
    await shown.wait(seconds)
    shown.app.screen.follow_playhead()
    await shown.pilot.pause()


def kinds_played(shown):
    return {type(event) for event in shown.engine.last(Play).events} & {Note, Hit}


async def test_space_plays_on_from_the_cursor_which_moves_with_the_sound_and_comes_back_at_the_end():
    save_six_bars(8, 60)
    async with virtual_screen() as shown:
        screen = await review_of(shown)
        await shown.press("down", "space")
        assert shown.engine.last(Play).loop is None
        await listen(shown, 2.5 * BAR_SECONDS)
        assert screen.view.index == 3
        assert "< > speed" in shown.text
        await shown.press("space")
        await listen(shown, BAR_SECONDS)
        assert (screen.view.index, shown.engine.dispatcher.playing, screen.view.playhead) == (3, None, None)
        await shown.press("space")
        await listen(shown, 3 * BAR_SECONDS + 2)
        assert screen.view.index == 3
        assert "▶" not in shown.text
        assert "e export" in shown.text


async def test_moving_while_it_plays_goes_there_and_only_a_chosen_range_is_looped():
    save_six_bars(8, 60)
    async with virtual_screen() as shown:
        screen = await review_of(shown)
        await shown.press("space", "down", "down")
        assert shown.engine.last(Play).sound_from == pytest.approx(START + 2 * BAR_SECONDS, abs=0.02)
        await shown.press("s", "down")
        assert shown.engine.last(Play).loop == pytest.approx(2 * BAR_SECONDS, abs=0.02)
        await listen(shown, 4.5 * BAR_SECONDS)
        assert (screen.view.chosen, screen.view.playhead) == (range(2, 4), pytest.approx(10, abs=0.3))
        await shown.press("s")
        assert shown.engine.last(Play).loop is None


async def test_the_speed_and_who_is_heard_change_in_the_bar_that_is_playing():
    save_six_bars(8, 60)
    async with virtual_screen() as shown:
        screen = await review_of(shown)
        await shown.press("greater_than_sign", "space")
        assert (shown.engine.last(Play).speed, kinds_played(shown)) == (1, {Note, Hit})
        await listen(shown, 1.5 * BAR_SECONDS)
        await shown.press(*["less_than_sign"] * 12, "b")
        assert (shown.engine.last(Play).speed, kinds_played(shown)) == (0.5, {Note})
        await shown.press("b")
        assert kinds_played(shown) == {Hit}
        assert "▶ as played, band only, 50 %" in shown.text
        await listen(shown, 3 * BAR_SECONDS)
        assert screen.view.index == 2


async def test_two_takes_of_a_song_are_heard_in_turn_on_the_same_bars():
    update_metadata(save_six_bars(1, 50), name="[b]Monday")
    save_six_bars(2, 55, genre="rock")
    save_six_bars(8, 60)

    def heard():
        notes = [event for event in shown.engine.last(Play).events if isinstance(event, Note)]
        return {note.pitch for note in notes}, len(notes), round(shown.engine.last(Play).sound_from, 1)

    async with virtual_screen() as shown:
        screen = await review_of(shown)
        await shown.press("down", "s", "down", "a")
        await shown.until("Hear it in turn with")
        assert "02 May" not in shown.text
        await shown.press("enter")
        await shown.until("▶ this take")
        assert heard() == ({60}, 8, round(START + BAR_SECONDS, 1))
        await listen(shown, 2.2 * BAR_SECONDS)
        assert heard() == ({50}, 8, round(START + BAR_SECONDS, 1))
        assert "▶ [b]Monday" in shown.text
        await listen(shown, 1.5 * BAR_SECONDS)
        assert screen.view.playhead == pytest.approx(10, abs=0.5)
        await listen(shown, BAR_SECONDS)
        assert heard()[0] == {60}


async def test_with_no_other_take_it_says_so():
    save_six_bars(8, 60)
    async with virtual_screen() as shown:
        await review_of(shown)
        await shown.press("a")
        await shown.until("no other take of this song")


def test_the_same_bars_are_those_of_the_chart_in_the_nearest_chorus():
    sheet = reviewed(*planted(repeat(QUARTERS, 10))).sheet

    def charted(first):
        places = (divmod(first + index, 4) for index in range(10))
        bars = (
            replace(bar, chorus=1 + chorus, chart_bar=1 + at)
            for bar, (chorus, at) in zip(sheet.bars, places, strict=True)
        )
        return replace(sheet, bars=tuple(bars))

    assert [bar.number for bar in same_bars(charted(0).bars[5:7], charted(2))] == [4, 5]
    assert [bar.number for bar in same_bars(charted(12).bars[1:3], charted(0))] == [10]
    assert same_bars(charted(0).bars[:1], sheet) == ()


def test_a_late_answer_to_an_earlier_playback_does_not_end_this_one():
    player = EnginePlayer(lambda _: None)
    for _ in range(2):
        player.play(Passage((), 1.0, 0.0), TakeSounds())
    player.handle_report(Playing(None, 1))
    assert not player.is_over
    player.handle_report(Playing(None, 2))
    assert player.is_over


@pytest.mark.skipif(sys.platform == "win32", reason="Windows opens a file with no other program")
async def test_after_an_export_it_says_where_the_file_is_and_opens_it(tmp_path, monkeypatch):
    for name in ("xdg-open", "open"):
        (tmp_path / name).write_text('#!/bin/sh\nprintf %s "$1" > opened\nexit 3\n')
        (tmp_path / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.chdir(tmp_path)
    update_metadata(save_six_bars(8, 60), name="-a; b")
    async with virtual_screen() as shown:
        await review_of(shown)
        await shown.press("o")
        await shown.until("First export")
        await shown.press("e", "enter")
        await shown.until("Save as")
        await shown.press("enter")
        await shown.until("Press o to open it")
        assert f"Saved {tmp_path / 'a-b.html'}" in [
            note.message.splitlines()[0] for note in shown.app._notifications
        ]
        await shown.press("o")
        await shown.until("No program was found")
    assert (tmp_path / "opened").read_text() == str(tmp_path / "a-b.html")
    assert 'class="engraved"' in (tmp_path / "a-b.html").read_text("utf-8")

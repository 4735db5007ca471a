"""Leaving a screen, or the program, at the worst moment."""

import subprocess
import sys

import pytest

from simulation.virtual_screen import virtual_screen
from tempotui.files.charts.chart_reader import ListedSong
from tempotui.music.harmony.form import STANDARD
from tempotui.ui.base_app import Palette
from tempotui.ui.charts.song_picker import SongPicker
from tests.ui.bursts.typist import SMALL_WINDOW, HeldWork, let_turn, save_short_take, send
from tests.ui.settling import settle

SONGS = [ListedSong(title, "", title, None, lambda: STANDARD) for title in "AB"]
QUIT_WHILE_SAVING = """
import asyncio, pathlib, sys, threading
from tempotui.files.common.saving import save_new
from tempotui.ui.background import in_background

has_begun = threading.Event()

def pieces():
    yield b"The first piece"
    has_begun.set()
    threading.Event().wait()

async def app():
    worker = asyncio.create_task(in_background(save_new, pathlib.Path(sys.argv[1]), pieces()))
    await asyncio.to_thread(has_begun.wait)

asyncio.run(app())
"""


async def test_two_enters_choose_once(monkeypatch):
    async with virtual_screen(genre="rock") as shown:
        chosen = []
        monkeypatch.setattr(shown.app.client, "change", chosen.append)
        await shown.press("g", "j")
        send(shown.app, "enter", "enter")
        await settle()
        assert [setup.song.genre.name for setup in chosen] == ["jazz"]
        assert len(shown.app.screen_stack) == 1


@pytest.mark.parametrize("turns", range(8))
async def test_a_letter_just_after_enter_does_not_change_the_song_that_was_chosen(turns):
    async with virtual_screen(SMALL_WINDOW) as shown:
        chosen = []
        shown.app.push_screen(SongPicker(SONGS, STANDARD), chosen.append)
        await settle()
        send(shown.app, "enter")
        await let_turn(turns)
        send(shown.app, "b")
        await settle()
        assert [choice.song.title for choice in chosen] == ["A"]


async def test_work_that_is_asked_of_a_closed_screen_never_runs():
    has_run = []

    async def work():
        has_run.append(True)

    async with virtual_screen(SMALL_WINDOW) as shown:
        screen = SongPicker(SONGS, STANDARD)
        await shown.app.push_screen(screen)
        screen.dismiss()
        screen.run_worker(work)
        await settle()
    assert not has_run


async def test_the_app_may_end_just_as_a_screen_opens():
    async with virtual_screen(SMALL_WINDOW) as shown:
        shown.app.push_screen(Palette())
        shown.app.exit()
        await shown.app._task
    assert shown.app.return_code == 0


@pytest.mark.parametrize("key", ["t", "r"], ids=["takes", "review"])
async def test_a_reading_may_end_at_any_moment_of_leaving(key, monkeypatch):
    work = HeldWork(monkeypatch)
    async with virtual_screen(SMALL_WINDOW) as shown:
        await work.finish()
        for minute, turns in enumerate(range(2, 16, 2)):
            save_short_take(minute)
            await shown.press(key)
            while len(shown.app.screen_stack) == 1:
                assert work.waiting
                work.finish_one()
                await settle()
            assert work.waiting
            send(shown.app, "escape")
            await let_turn(turns)
            while work.waiting:
                work.finish_one()
            await work.finish()
            assert (len(shown.app.screen_stack), shown.app.return_code) == (1, None)


def test_work_that_never_ends_neither_holds_up_quitting_nor_leaves_a_file(home):
    subprocess.run([sys.executable, "-c", QUIT_WHILE_SAVING, home / "take.wav"], check=True, timeout=60)
    assert list(home.iterdir()) == []

"""What the screen says to a player who leaves the order of the chart, or is late with a chord."""

import re

from simulation.virtual_screen import virtual_screen
from tempotui.files.settings import load_settings
from tempotui.files.takes.take_reader import read_take, take_files
from tempotui.music.notes import Note
from tests.jam.changes.songs import SONG, chart_file, pitches_of

SKIPPING = SONG[:4] + SONG[6:]


async def strum(shown, names):
    """Play a chord on each beat of some bars, at 120 BPM."""
    engine = shown.engine
    for name in names:
        for _ in range(4):
            for pitch in pitches_of(name):
                engine.dispatcher.handle_input(Note(engine.now, pitch), engine.now)
            engine.run_for(0.5)
    await shown.wait()


async def count_in(shown):
    jam = shown.engine.dispatcher.playing
    await shown.wait(jam._began + jam._jam.setup.song.start - shown.engine.now)


async def test_the_screen_says_that_the_band_has_joined_the_player(tmp_path):
    async with virtual_screen(form=chart_file(tmp_path, SONG), tempo=120) as shown:
        await count_in(shown)
        await strum(shown, SKIPPING[:8])
        await shown.wait(0.2)
        assert re.search(r"WITH YOU +bar 11 ", shown.text)
        assert "joined you at bar 11" in shown.text


async def test_a_steady_band_shows_where_the_player_is(tmp_path):
    async with virtual_screen(form=chart_file(tmp_path, SONG), tempo=120, follow="steady") as shown:
        await count_in(shown)
        await strum(shown, SKIPPING[:8])
        await shown.wait(0.2)
        assert "YOU ARE 2 BARS AHEAD" in shown.text
        assert re.search(r"\[F\] .* you Bb", shown.text)


async def test_the_screen_names_the_chord_that_is_awaited_and_the_take_keeps_the_wait(tmp_path):
    async with virtual_screen(form=chart_file(tmp_path, SONG), tempo=120, follow="close") as shown:
        await count_in(shown)
        await shown.press("w")
        await strum(shown, SONG[:2])
        await shown.wait(3)
        assert "follow: wait" in shown.text
        assert re.search(r"WAITING FOR F +space goes on", shown.text)
        assert "[F]" in shown.text
        await strum(shown, ["F"])
        assert "WAITING FOR F" not in shown.text
    assert load_settings().follow == "wait"
    take = read_take(take_files()[0])
    assert [(wait.chord, round(wait.seconds)) for wait in take.waits] == [("F", 3)]


async def test_with_no_chart_the_screen_says_that_there_is_nothing_to_wait_for():
    async with virtual_screen(follow="wait") as shown:
        assert "no chords to wait for: b picks a song" in shown.text

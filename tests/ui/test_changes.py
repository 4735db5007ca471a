"""What the screen says to a player who leaves the order of the chart."""

import re

from simulation.virtual_screen import virtual_screen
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

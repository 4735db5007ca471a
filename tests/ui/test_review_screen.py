import contextlib
import re
from dataclasses import replace
from datetime import datetime

import pytest

from simulation.players import EIGHTHS, repeat
from tempotui.errors import UserError
from tempotui.files.genres.genre_reader import load_genre
from tempotui.files.genres.learned_genres import PersonalGenre
from tempotui.files.sound.mixdown import take_with_band
from tempotui.files.takes.open_take import open_take
from tempotui.files.takes.take_metadata import read_metadata
from tempotui.files.takes.take_reader import take_files
from tempotui.music.band_events import Hit
from tempotui.music.choices.methods import TRACKERS
from tempotui.music.notes import Note
from tempotui.music.timeline import Timeline
from tempotui.review.corrections import Corrections
from tempotui.ui.dialogs.picker import Picker
from tempotui.ui.review.review_screen import ReviewApp, ReviewScreen
from tests.review.planted import band_along, planted, pulse, save_take


def planted_lateness(position):
    """Beat 2 is 30 ms late, and the run of fast notes in the last bar is 12 ms early."""
    late = 0.03 if position % 4 == 1 else 0.0
    early = 0.012 if position > 44 else 0.0
    return late - early


POSITIONS = [*repeat(EIGHTHS, 11), *(44 + n / 8 for n in range(9))]
TAKE, HINDSIGHT = planted(POSITIONS, habit=planted_lateness, unsure=[9])


class ReviewUnderTest:
    """The review of the latest take.

    This is also the screen's Analysis, which knows the answer, and its PassagePlayer, which makes no sound.
    """

    def __init__(self):
        self.asked = []
        self.passage = None
        self.time = None
        opened = open_take(take_files()[-1], self.read_take_back, pytest.fail)
        self.review = ReviewScreen(opened, analysis=self, player=self)
        self.app = ReviewApp(self.review)

    def play(self, passage, sounds):
        self.passage = passage
        self.time = None
        self.is_over = False

    def stop(self):
        self.passage = None

    def read_take_back(self, take, setup, finest):
        self.asked.append((setup.song.genre.name, str(setup.song.meter), finest))
        self.inference = setup.tracking.inference
        return replace(HINDSIGHT, genre=setup.song.genre.name)

    def live_beliefs(self, take, setup):
        bpm = {"oscillator": 200, "tempo-kalman": 50}.get(setup.tracking.tracker, 100)
        return [(0.0, Timeline(0, 0, 60 / 100)), (take.notes[44].time, Timeline(0, 0, 60 / bpm))]

    def learn_feel(self, genre):
        if genre == "rock":
            raise UserError("Play some more first.")
        base = load_genre(genre)
        return PersonalGenre(
            replace(base, name=f"my-{genre}", description=f"Try {len(self.asked)}"), base, ()
        )

    def mix_down(self, review, sounds, wanted):
        return take_with_band(review, sounds, wanted)

    @contextlib.asynccontextmanager
    async def open(self, size=(80, 24)):
        async with self.app.run_test(size=size, notifications=True) as pilot:
            self.pilot = pilot
            await pilot.pause()
            await self._finish_work()
            await pilot.pause()
            yield self

    async def press(self, *keys):
        for key in keys:
            await self.pilot.press(key)
            await self._finish_work()
        await self.pilot.pause()

    async def _finish_work(self):
        while self._is_working():
            await self.pilot.pause(0.01)

    def _is_working(self):
        """Whether a worker is busy with something other than waiting for an answer."""
        busy = any(worker.group != "default" and not worker.is_finished for worker in self.app.workers)
        return busy and not isinstance(self.app.screen, Picker)

    async def enter(self, text):
        self.app.screen.query_one("Input").value = text
        await self.press("enter")

    @property
    def text(self):
        return "\n".join(strip.text for strip in self.app.screen._compositor.render_strips())

    def row(self, bar):
        """The words on each of a bar's three lines: its marks, their milliseconds and their names."""
        lines = self.text.split("\n")
        at = next(n for n, line in enumerate(lines) if line[3:7].strip() == str(bar) and "o" in line)
        return [line[7:-5].replace(":", " ").split() for line in lines[at : at + 3]]


@pytest.fixture
def take():
    band = band_along(pulse([100]), range(46), unlocked=[14])
    return save_take([*TAKE.played, *band], datetime(2026, 5, 8))


async def test_the_rhythm_is_shown_with_every_note_marked(take):
    async with ReviewUnderTest().open() as shown:
        assert shown.row(1)[:2] == [
            ["o", "o", ">", "o", "o", "o", "o", "o"],
            ["0", "0", "+30", "0", "0", "0", "0", "0"],
        ]
        assert shown.row(1)[2][:4] == ["C", "F", "G", "Bb"]
        await shown.press("down", "down", "down")
        assert (shown.row(3)[0][0], shown.row(4)[0][0]) == ("?", "!")
        assert all(mark in shown.text for mark in ("> late", "? in doubt", "! lock lost"))
        await shown.press("home")
        assert "You drag beat 2 by 29 ms" in shown.text
        await shown.press("d", "right", "right", "right")
        assert "30 ms late · 30 ms behind the band" in shown.text
        await shown.press("end")
        assert [*shown.row(12)[1], *shown.row(12)[2]].count("-12") == 7
        await shown.press("f")
        assert "own pulse  band as heard" in shown.text
        await shown.pilot.resize_terminal(20, 8)
        await shown.press("escape")
        await shown.pilot.resize_terminal(140, 40)
        assert "band as heard" in shown.text


async def test_a_range_of_bars_is_looped_in_each_manner(take):
    def sounding(kind):
        return [round(sound.time, 3) for sound in shown.passage.sounds if isinstance(sound, kind)]

    async with ReviewUnderTest().open() as shown:
        await shown.press("down", "shift+down", "space")
        assert len(sounding(Note)) == 16
        assert sounding(Note)[2] == 0.63
        assert len(sounding(Hit)) == 8
        await shown.press("z", "b")
        assert sounding(Note)[2] == 0.6
        assert sounding(Hit) == []
        assert "▶ 2–3 quantised, alone" in shown.text
        shown.time = 0.6
        shown.review.follow_playhead()
        assert shown.review.view.playhead == pytest.approx(5)
        await shown.press("q")
    assert shown.passage is None


async def test_corrections_are_remembered_and_the_take_is_untouched(take):
    before = take.read_bytes()
    async with ReviewUnderTest().open() as shown:
        await shown.press("]", "]", "+", "+")
        assert shown.review.view.review.sheet.attacks[0].position == -4
        assert "already read at double" in shown.text
        assert shown.asked == [("generic", "4/4", None)]
    async with ReviewUnderTest().open() as shown:
        assert "200 BPM" in shown.text
        await shown.press("-", "right", "right", "1")
        assert shown.review.view.review.sheet.attacks[1].position == 0
        await shown.press("m", "up", "enter", "g", "home", "enter", "v", "down", "down", "enter")
        assert shown.asked[-1] == ("blues", "3/4", 2)
        await shown.press("u")
        assert read_metadata(take).corrections == Corrections()
    assert take.read_bytes() == before


async def test_a_name_is_plain_text_and_an_export_asks_before_replacing(take, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    mine = tmp_path / "b-Blues-i.musicxml"
    mine.write_text("mine")
    async with ReviewUnderTest().open() as shown:
        await shown.press("n")
        await shown.enter("[b]Blues[/i] ../")
        assert "[b]Blues[/i] ../ · Generic" in shown.text
        await shown.press("e", *".mu", "enter", "enter", "enter")
        assert mine.read_text() == "mine"
        await shown.press("e", *".mu", "enter", "enter", "down", "enter")
        assert "<work-title>[b]Blues[/i] ../</work-title>" in mine.read_text()


async def test_takes_are_named_compared_deleted_and_brought_back(take):
    older = save_take(TAKE.played, datetime(2026, 5, 1))
    (take.parent / "0.take").write_text("{")
    async with ReviewUnderTest().open() as shown:
        await shown.press("t", "down", "n")
        await shown.enter("[/]Old")
        for text in ("[/]Old", "cannot be read"):
            assert text in shown.text
        await shown.press("right", "x")  # No take is chosen on a page of the history.
        assert "Fri 1 May" in shown.text
        assert (len(take_files()), "1 of 2" in shown.text) == (3, True)
        await shown.press("left", "up", "c")
        assert re.search(r"\[/\]Old +Generic jam", shown.text)
        await shown.press("escape", "x", "x")
        assert [path.name for path in take_files()] == ["0.take"]
        await shown.press("u", "enter")
        assert shown.review.opened.path == older
        assert not take.exists()
        assert "[/]Old · Generic" in shown.text


async def test_every_trackers_curve_fits_on_the_screen(take):
    async with ReviewUnderTest().open() as shown:
        await shown.press("c")
        parts = dict(zip(TRACKERS, re.split("|".join(TRACKERS), shown.text)[1:], strict=True))
    assert "for 100 % of the take" in parts["particle"]
    assert "for 49 % of the take" in parts["oscillator"]
    assert (parts["oscillator"].count("↑"), parts["tempo-kalman"].count("↓↓↓↓↓")) == (35, 7)


async def test_another_inference_is_only_a_passing_view(take):
    async with ReviewUnderTest().open() as shown:
        await shown.press("i", "end", "enter")
        assert shown.inference == "improvement-2"
        assert "improvement-2" in shown.text
    async with ReviewUnderTest().open() as shown:
        assert shown.inference == "particle"


async def test_a_feel_is_learned_offered_and_replaced_only_when_asked(take):
    save_take(TAKE.played, datetime(2026, 5, 1), genre="rock")
    async with ReviewUnderTest().open() as shown:
        await shown.press("t", "l")
        assert "“My generic” is now among" in next(iter(shown.app._notifications)).message
        first = load_genre("my-generic").description
        shown.asked.append("another")
        await shown.press("l", "enter")
        assert load_genre("my-generic").description == first
        await shown.press("l", "down", "enter")
        assert load_genre("my-generic").description != first
        await shown.press("down", "l")
        assert "Play some more first." in shown.text
        await shown.press("escape", "g")
        assert "My generic" in shown.text

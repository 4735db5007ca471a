"""The page as a file. `tests/real_time/test_page_in_browser.py` plays it."""

import base64
import importlib.util
import itertools
import re
import sys
from datetime import datetime
from html.parser import HTMLParser

import pytest

from simulation.players import EIGHTHS, QUARTERS, comping, drumming, melody, repeat, taps
from tempotui.cli.main import main
from tempotui.files.exports.page.engraving import command_for_engraver, engraved
from tempotui.files.exports.page.plain_bars import plain_bars
from tempotui.files.exports.page.web_page import PageSound, web_page
from tempotui.files.sound.sound_reader import detect_notes
from tests.review.planted import START, planted, reviewed, save_take, with_short_bar

MARKUP = '</title><script>alert("&amp;")</script>'


class ParsedPage(HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags = []
        self.texts = []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.append((tag, dict(attributes)))

    def handle_data(self, data):
        self.texts.append(data)

    def all(self, tag):
        return [attributes for name, attributes in self.tags if name == tag]


def page_of(review, title="A take", warn=pytest.fail):
    return b"".join(web_page(review, title, PageSound([b""], 0.0, 1.0), warn)).decode()


@pytest.fixture
def _no_engraver(monkeypatch):
    find_spec = importlib.util.find_spec
    monkeypatch.setattr(
        importlib.util, "find_spec", lambda name: None if name == "verovio" else find_spec(name)
    )
    monkeypatch.setitem(sys.modules, "verovio", None)


def test_a_minute_of_busy_strumming_is_under_a_megabyte_and_needs_no_other_file(tmp_path):
    sixteenths = [position / 4 for position in range(16)]
    played = planted(repeat(sixteenths, 25), voice=comping)[0].played
    take = save_take(played, datetime(2026, 5, 8), tempo=100, start=START, instrument="guitar")
    assert main(["review", str(take), "--speed", "0.65", "--export", str(tmp_path / "a.html")]) == 0
    assert (tmp_path / "a.html").stat().st_size < 1_000_000

    page = ParsedPage((tmp_path / "a.html").read_text("utf-8"))
    links = [
        value for _, attributes in page.tags for name, value in attributes.items() if name in ("src", "href")
    ]
    assert all(link.startswith(("#", "data:")) for link in links)
    assert not re.search(r"url\(|@import|https?:", "".join(page.texts))
    assert [option["value"] for option in page.all("option") if "selected" in option] == ["0.65"]
    (facts,) = (text for text in page.texts if text.startswith("8 May 2026"))
    assert "100 BPM · 4/4 · drop C tuning" in facts

    (tmp_path / "a.mp3").write_bytes(base64.b64decode(page.all("audio")[0]["src"].partition(",")[2]))
    first_mark = next(rect["data-marks"] for rect in page.all("rect") if "data-marks" in rect)
    assert detect_notes(tmp_path / "a.mp3").notes[0].time == pytest.approx(
        float(first_mark.split(",")[0]), abs=0.04
    )


def test_titles_and_the_names_of_sections_stay_text(tmp_path):
    chart = tmp_path / "song.cho"
    chart.write_text("{key: C}\n{start_of_verse: <img src=x>}\n[C]a [F]b [G]c [C]d\n{end_of_verse}\n")
    review = reviewed(*planted(repeat(QUARTERS, 4)), form=str(chart), tempo=100, start=START)
    page = ParsedPage(page_of(review, MARKUP))
    assert page.texts.count(MARKUP) == 2
    assert "<img src=x>" in page.texts
    assert (len(page.all("script")), page.all("img")) == (1, [])


def test_it_has_the_coachs_notes_the_charts_and_the_chords():
    review = reviewed(*planted(repeat(EIGHTHS, 12)), key="Bb", tempo=100, start=START)
    texts = ParsedPage(page_of(review)).texts
    assert f" {review.coaching.praise}" in texts
    assert {"Tempo, BPM", "Each note against your own pulse, ms: late is up", "B♭7", "E♭7"} <= set(texts)


REVIEWS = {
    "a pickup": lambda: reviewed(*planted([-1, -0.5, *repeat(EIGHTHS, 5)], voice=melody)),
    "rests in tablature": lambda: reviewed(
        *planted(repeat([0.5, 1.25, 2.5, 3.75], 5), lengths=[0.2] * 20), instrument="guitar"
    ),
    "drums": lambda: reviewed(*planted(repeat(EIGHTHS, 5), voice=drumming)),
    "taps": lambda: reviewed(*planted([0, 1, 2, 12, 13.5], voice=taps)),
    "a short bar": lambda: reviewed(*with_short_bar()),
}


@pytest.mark.parametrize("draw", [engraved, plain_bars])
@pytest.mark.parametrize("name", REVIEWS)
def test_the_cursor_goes_forward_through_every_bar(name, draw):
    review = REVIEWS[name]()
    bars = [bar for line in draw(review).lines for bar in line.bars]
    assert [bar.number for bar in bars][: len(review.sheet.bars)] == [bar.number for bar in review.sheet.bars]
    for bar in bars:
        assert bar.marks[-1].position == 4 * (bar.number - 1) + review.sheet.beats_in(bar.number)
        assert bar.left <= bar.marks[0].x
        assert all(a.position < b.position and a.x < b.x for a, b in itertools.pairwise(bar.marks))


def test_the_cursor_meets_each_engraved_note():
    bars = [bar for line in engraved(REVIEWS["a pickup"]()).lines for bar in line.bars]
    assert [mark.position for mark in bars[0].marks] == [-1, -0.5, 0]
    assert [mark.position for mark in bars[2].marks] == [4 + position for position in (*EIGHTHS, 4)]


@pytest.mark.usefixtures("_no_engraver")
def test_with_no_engraver_it_has_plain_bars_and_the_command_is_named():
    warnings = []
    review = reviewed(*planted(repeat(QUARTERS, 4)), key="A", tempo=100, start=START)
    text = page_of(review, warn=warnings.append)
    page = ParsedPage(text)
    assert len([rect for rect in page.all("rect") if "data-marks" in rect]) == 4
    assert {"A7", str(review.spelling[review.take.notes[0]])} <= set(page.texts)
    (warning,) = warnings
    assert warning.endswith("-m pip install verovio")
    assert sys.prefix not in text


def test_the_command_suits_an_installation_by_pipx(tmp_path, monkeypatch):
    (tmp_path / "pipx_metadata.json").touch()
    monkeypatch.setattr(sys, "prefix", str(tmp_path))
    assert command_for_engraver() == "pipx inject tempotui verovio"

"""The exported page in Chromium, as a phone and as a laptop."""

import base64
import os
import shutil
from datetime import datetime

import pytest
from selenium import webdriver
from selenium.webdriver.support.select import Select
from selenium.webdriver.support.wait import WebDriverWait

from simulation.players import EIGHTHS, melody, repeat
from tempotui.cli.main import main
from tempotui.files.takes.take_metadata import update_metadata
from tests.review.planted import START, planted, save_take

NAME = "<script>document.title = 1</script> & Ünïcödé-" + "long" * 12
BAR_SECONDS = 2.4
FLAGS = (
    "--headless --disable-gpu --disable-quic --no-first-run --mute-audio "
    "--disable-background-networking --disable-component-update --disable-sync"
)


@pytest.fixture(scope="module")
def browser():
    chromium = shutil.which("chromium")
    driver = shutil.which("chromedriver")
    if not (chromium and driver):
        if os.environ.get("CI"):
            pytest.fail("there is no Chromium")
        pytest.skip("there is no Chromium")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    for flag in FLAGS.split():
        options.add_argument(flag)
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # It does not start as root otherwise.
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser


@pytest.fixture
def page(tmp_path):
    played = planted(repeat(EIGHTHS, 12), voice=melody)[0].played
    take = save_take(played, datetime(2026, 5, 8), key="A", tempo=100, start=START, instrument="guitar")
    update_metadata(take, name=NAME)
    assert main(["review", str(take), "--export", str(tmp_path / "a.html")]) == 0
    return (tmp_path / "a.html").as_uri()


@pytest.mark.parametrize("width", [320, 1280])
def test_a_click_on_a_bar_plays_from_there_and_the_cursor_follows(browser, page, width):
    screen = {"width": width, "height": 640, "deviceScaleFactor": 1, "mobile": width < 500}
    browser.execute_cdp_cmd("Emulation.setDeviceMetricsOverride", screen)
    browser.get(page)

    def value(expression):
        return browser.execute_script(f"return {expression}")

    assert browser.title == browser.find_element("tag name", "h1").text == NAME
    assert value("document.documentElement.scrollWidth") <= width

    bars = browser.find_elements("css selector", ".bar")
    assert len(bars) == 12
    Select(browser.find_element("id", "speed")).select_by_visible_text("75 %")
    browser.execute_script("arguments[0].scrollIntoView({block: 'center'})", bars[5])
    bars[5].click()
    assert value("audio.currentTime") >= START + 5 * BAR_SECONDS - 0.1
    assert value("[audio.paused, audio.playbackRate, audio.preservesPitch]") == [False, 0.75, True]

    WebDriverWait(browser, 20, 0.05).until(lambda _: value("audio.currentTime") > START + 6.1 * BAR_SECONDS)
    value("audio.pause()")
    beats = 4 * (value("audio.currentTime") - START) / BAR_SECONDS
    bar = bars[int(beats // 4)].rect
    assert bar["x"] < browser.find_element("id", "cursor").rect["x"] < bar["x"] + bar["width"]
    assert "playing" in bars[int(beats // 4)].get_attribute("class")

    assert value("performance.getEntriesByType('resource').length") == 0
    assert browser.get_log("browser") == []


def test_it_prints_the_music_without_its_controls(browser, page):
    browser.get(page)
    assert base64.b64decode(browser.print_page()).startswith(b"%PDF")
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": "print"})
    shown = [
        name
        for name in ("footer", "#print", "#score", "figure")
        if browser.find_element("css selector", name).is_displayed()
    ]
    browser.execute_cdp_cmd("Emulation.setEmulatedMedia", {"media": ""})
    assert shown == ["#score", "figure"]

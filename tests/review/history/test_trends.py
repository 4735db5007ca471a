from dataclasses import replace

import pytest

from tempotui.drills.scales import MILLISECONDS_OFF, PERCENT_RIGHT
from tempotui.review.figures.progress import METHOD, Summary
from tempotui.review.history.practice_history import DatedTake, Material, history_of
from tempotui.review.history.trends import trends
from tempotui.ui.formatting import as_content
from tempotui.ui.takes.history_pages import day_detail, series_detail

BLUES = Material("Blues in A")
USUAL = Summary(120, 96, spread=0.02, method=METHOD, bars=48, instrument="guitar")
FIRST_DAY = 740_000


def played(day, material=BLUES, **figures):
    return DatedTake(FIRST_DAY + day, material, replace(USUAL, **figures))


def said(*takes):
    found = history_of(takes)
    (series,) = found.songs + found.drills
    return {trend.title: trend.sentence for trend in trends(series)}


def test_a_trend_shows_from_the_second_day():
    first = played(0, spread=0.026, clean_bpm=92, bpm=92, changes=10, changes_met=5)
    second = played(1, spread=0.018, clean_bpm=96, changes=10, changes_met=8)
    assert said(first, first)["Evenness at 92 BPM"] == "26 ms off, on one day so far"
    assert said(first, second) == {
        "Best clean tempo": "Faster: from 92 to 96 BPM",
        "Evenness at 92–96 BPM": "More even: from 26 to 18 ms off",
        "Changes met at 92–96 BPM": "More: from 50 to 80 %",
        "Minutes": "4 min on 2 days",
    }


@pytest.mark.parametrize(
    ("spreads", "sentence"),
    [
        ([20, 21], "Holding at about 21 ms off"),
        ([20, 26], "Less even: from 20 to 26 ms off"),
        ([30, 30, 30, 25, 25, 25, 20, 20, 45], "More even: from 30 to 20 ms off"),
    ],
)
def test_neither_chance_nor_one_bad_day_makes_a_trend(spreads, sentence):
    takes = [played(day, spread=spread / 1000) for day, spread in enumerate(spreads)]
    assert said(*takes)["Evenness at 96 BPM"] == sentence


@pytest.mark.parametrize(
    "other",
    [
        {"material": Material("Blues in E")},
        {"instrument": "bass"},
        {"by_microphone": True},
        {"is_line": True},
    ],
)
def test_unlike_takes_are_never_compared(other):
    songs = history_of([played(0), played(1, **other)]).songs
    assert [[take.day - FIRST_DAY for take in series.takes] for series in songs] == [[1], [0]]


def test_another_tempo_counts_for_the_best_tempo_but_not_for_evenness():
    takes = [played(0, spread=0.03, clean_bpm=96), played(1), played(1, bpm=140, spread=0.005, clean_bpm=140)]
    assert said(*takes) == {
        "Best clean tempo": "Faster: from 96 to 140 BPM",
        "Evenness at 96 BPM": "More even: from 30 to 20 ms off",
        "Minutes": "6 min on 2 days",
    }


@pytest.mark.parametrize(
    ("scale", "sentence"),
    [(MILLISECONDS_OFF, "Better: from 60 to 30 ms off"), (PERCENT_RIGHT, "Worse: from 60 to 40 % right")],
)
def test_a_drill_is_judged_on_its_own_scale(scale, sentence):
    takes = [played(day, Material("Drill", scale), score=score) for day, score in [(0, 60), (1, 30), (1, 40)]]
    assert said(*takes)["Best score at 96 BPM"] == sentence


def test_takes_that_are_not_measured_are_counted_but_not_compared():
    found = history_of([DatedTake(FIRST_DAY, BLUES, None), played(0, method=METHOD - 1), played(0, bars=1)])
    assert (found.unmeasured, found.minutes, len(found.days[0].takes), found.songs) == (2, 4, 3, [])


def test_the_charts_can_be_read_without_colour():
    takes = [played(0, spread=0.03, flaws="uneven"), played(1, spread=0.01, flaws="stumbles")]
    lines = series_detail(history_of(takes).songs[0], FIRST_DAY + 1, width=76, height=12).lines
    assert [line.rstrip() for line in as_content(lines[:6]).plain.splitlines()] == [
        "Best clean tempo                       Evenness at 96 BPM",
        "None yet. Last take: stumbles          More even: from 30 to 10 ms off",
        "                                        30│██████",
        "                                          │██████",
        "                                         0│██████ ██████",
        "                                           19 Jan 20 Jan",
    ]


@pytest.mark.parametrize("days", [1, 2, 40, 365])
def test_any_number_of_days_fits_the_panel(days):
    found = history_of(played(day, clean_bpm=80 + day // 9, changes=9) for day in range(days))
    today = FIRST_DAY + days
    details = [day_detail(found, index, today, 76, 12) for index in (0, days - 1)]
    for detail in (*details, series_detail(found.songs[0], today, 76, 12)):
        assert len(detail.lines) <= 12
        assert max(len(as_content([line]).plain.rstrip()) for line in detail.lines) <= 76
    assert all("^" in as_content(detail.lines).plain for detail in details)

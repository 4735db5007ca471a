"""The ladder goes by how each pass was played, and the review tells the same story."""

from dataclasses import replace

import numpy as np
import pytest

from simulation.players import (
    EIGHTHS,
    QUARTERS,
    beat_times,
    beats_of,
    comping,
    jam,
    melody,
    perform,
    repeat,
    setup_for,
)
from simulation.virtual_engine import VirtualDispatcher
from tempotui.drills.course import Course
from tempotui.drills.ladder import CLEAN_MARK, LOOSE_MARK, Ladder
from tempotui.drills.measuring.grid_fit import fit_to_grid
from tempotui.drills.table import parse_drill
from tempotui.engine.messages import Ended, Snapshot, Start
from tempotui.errors import UserError
from tempotui.music.band_events import RoundOutcome
from tempotui.music.choices.drill import Opening, RoundResult
from tempotui.music.instruments.instrument import Instrument
from tempotui.music.meter import COMMON_TIME
from tempotui.music.notes import Note
from tests.review.planted import START, band_along, planted, pulse, reviewed

ONE = 2.6  # after a breath and a bar of clicks at 120 BPM
OPENING = Opening(100, COMMON_TIME, None, Instrument())


def mark(rhythm, late=0.0, timing=0.015, stretch=1.0):
    errors = np.random.default_rng(0).normal(late, timing, 8 * len(rhythm))
    return fit_to_grid(sorted(np.array(repeat(rhythm, 8)) * stretch + errors / 0.6), 0.6).mark


@pytest.mark.parametrize("late", [-0.03, 0.0, 0.07])
@pytest.mark.parametrize("off_beat", [0.5, 0.6, 0.67, 0.74])
def test_any_steady_swing_and_lag_is_clean(off_beat, late):
    assert mark([beat + within for beat in QUARTERS for within in (0, off_beat)], late) > CLEAN_MARK


@pytest.mark.parametrize("fault", [{"timing": 0.08}, {"stretch": 1.04}])
def test_playing_that_is_ragged_or_at_the_tempo_before_is_loose(fault):
    assert mark(EIGHTHS, **fault) < LOOSE_MARK


@pytest.mark.parametrize(
    ("positions", "outcome"),
    [
        (range(0, 32, 4), RoundOutcome.PASSED),
        ([*range(8), *range(16, 32)], RoundOutcome.PASSED),
        (range(16), RoundOutcome.SILENT),
        ([0, 1], RoundOutcome.SILENT),
    ],
)
def test_a_pass_must_be_played_through(positions, outcome):
    course = Course(Ladder().first_round(OPENING), 0.0)
    for position in positions:
        course.add(Note(0.6 * position, 60))
    assert course.judge().outcome is outcome


@pytest.mark.parametrize(
    ("text", "outcome", "tempi"),
    [
        ("ladder:10", RoundOutcome.PASSED, [100, 110, 120, 130]),
        ("ladder:10:8:115", RoundOutcome.PASSED, [100, 110, 115]),
        ("ladder:10:8:90", RoundOutcome.PASSED, [100]),
        ("ladder:10", RoundOutcome.MISSED, [100, 90, 80, 70, 70]),
        ("ladder:10", RoundOutcome.NEAR, [100] * 5),
    ],
)
def test_it_stays_between_its_lowest_rung_and_its_target(text, outcome, tempi):
    rungs = [parse_drill(text).first_round(OPENING)]
    while len(rungs) < 5 and (rung := rungs[-1].after(RoundResult(outcome, {})).round):
        rungs.append(rung)
    assert [rung.bpm for rung in rungs] == tempi


@pytest.mark.parametrize("text", ["ladder:4:8:500", "ladder:4:8:", "ladder:4:8:100:1"])
def test_a_wrong_target_is_refused(text):
    with pytest.raises(UserError, match="a target from 30 to 320 BPM"):
        parse_drill(text)


def test_it_does_not_climb_while_nothing_is_played():
    events = jam([], "rock", end=30, tempo=120, start=ONE, drill="ladder:4:1")
    assert {beat.bpm for beat in beats_of(events)} == {120}


def test_it_goes_up_and_down_to_its_ending_and_the_review_agrees(cli_json):
    tempi = [120, 126, 120, 126, 132]
    beats = beat_times(np.repeat(tempi, 8), ONE)
    ragged = [8 + 0.87 * count for count in range(9)]
    notes = perform([*range(8), *ragged, *range(16, 40)], beats, melody)
    bench = VirtualDispatcher(Start(setup_for("rock", tempo=120, drill="ladder:6:2:132")))
    bench.run(beats[-1] + 5, notes, step=0.05)
    snapshots = bench.reported(Snapshot)
    assert list(dict.fromkeys(snapshot.drill.cue for snapshot in snapshots if snapshot.drill)) == [
        "",
        "clean: up to 126",
        "loose: down to 120",
        "clean: up to 132",
        "clean at 132: target reached",
    ]
    assert snapshots[-1].ending
    (ended,) = bench.reported(Ended)
    drill = cli_json("review", ended.take)["drill"]
    assert [row["bpm"] for row in drill["rows"]] == tempi
    assert [row["held"] for row in drill["rows"]] == [True, False, True, True, True]
    assert drill["verdict"] == "You reached the target, 132 BPM, and held 4 of 5 rungs on the way."


def rungs_of(take, hindsight):
    rows = reviewed(take, hindsight, drill=Ladder(10, 2), tempo=100, start=START).drill.rows
    return [(row["bpm"], row["held"]) for row in rows]


def with_ragged_second_pass(tempi):
    ragged = [8 + 0.87 * count for count in range(9)]
    return planted([*range(8), *ragged, *range(16, 8 * len(tempi))], np.repeat(tempi, 8), voice=comping)


@pytest.mark.parametrize("tempi", [[100, 110, 100, 110], [100, 110, 120, 130, 140]])
def test_a_recording_may_be_of_a_ladder_that_responded_or_of_one_that_always_climbed(tempi):
    assert rungs_of(*with_ragged_second_pass(tempi)) == [(bpm, rung != 1) for rung, bpm in enumerate(tempi)]


def test_a_take_of_an_earlier_version_climbed_whatever_was_played():
    take, hindsight = with_ragged_second_pass([100, 110, 100, 110])
    band = band_along(pulse(np.repeat([100, 110, 120, 130], 8)), range(32))
    assert [bpm for bpm, _ in rungs_of(replace(take, band=band), hindsight)] == [100, 110, 120, 130]


def test_a_pass_in_which_the_player_stopped_is_not_held_against_them():
    take, hindsight = planted(range(10), [100] * 8 + [110] * 8)
    assert rungs_of(replace(take, end=START + 12), hindsight) == [(100, True)]


def test_the_outcome_that_was_shown_live_stands():
    take, hindsight = planted(range(16), [100] * 16)
    band = beats_of(band_along(pulse([100] * 16), range(16)))
    band[8] = replace(band[8], outcome=RoundOutcome.NEAR)
    assert rungs_of(replace(take, band=tuple(band)), hindsight) == [(100, False), (100, True)]

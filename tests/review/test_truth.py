"""The whole review, tracker and all: on a take with its band, and on a machine's exact playing."""

from dataclasses import replace

import numpy as np
import pytest

from simulation.players import (
    EIGHTHS,
    QUARTERS,
    SHUFFLE,
    beat_times,
    boogie,
    comping,
    drumming,
    melody,
    perform,
    repeat,
    setup_for,
)
from tempotui.files.exports.review_json import review_json
from tempotui.jam.core import run_through
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.band_events import BandEvent, Wait
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.take import Take
from tempotui.review.corrections import Corrections
from tempotui.review.report import sentences
from tempotui.review.take_review import review_take

START = 3.0
BEATS = beat_times([100] * 100, START)
STEADY = {"genre": "blues", "key": "A", "tempo": 100, "start": START, "follow": "steady"}


def review_of(take, **choices):
    return review_take(take, setup_for(**choices), Corrections(), read_take_back)


def recorded(notes, controls=(), **choices):
    setup = setup_for(**choices).with_rig(audible=True)
    take = Take(tuple(notes), choices=setup.choices, controls=tuple(controls))
    events = list(run_through(take, setup))
    band = tuple(event for event in events if isinstance(event, BandEvent))
    return replace(take, band=band, waits=tuple(event for event in events if isinstance(event, Wait)))


def loose_solo(seed):
    """Licks that begin anywhere, with long rests between, played 40 ms behind the beat."""
    random = np.random.default_rng(seed)
    positions = []
    at = 1
    while at < 264:
        steps = at + random.choice([1, 1, 2, 3, 5], random.integers(4, 9)).cumsum()
        positions += (steps / 3).tolist()
        at = steps[-1] + random.integers(8, 20)
    return perform([at for at in positions if at < 96], BEATS + 0.04, melody, 0.03, seed)


def agreement(take, review):
    """The share of the review's beats that are the band's, in time and in count."""
    beats = review_json(review, "")["beats"]
    nearest = [min(take.beats, key=lambda theirs: abs(theirs.time - beat["time"])) for beat in beats]
    return np.mean(
        [
            abs(b.time - a["time"]) < 0.03 and (b.bar, b.beat) == (a["bar"], a["beat"])
            for a, b in zip(beats, nearest, strict=True)
        ]
    )


@pytest.mark.parametrize("seed", range(3))
def test_a_loose_solo_is_read_on_the_steady_band_that_it_followed(seed):
    take = recorded(loose_solo(seed), **STEADY)
    review = review_of(take, **STEADY)
    assert agreement(take, review) >= 0.97
    assert len(review.sheet.judged) >= 0.75 * len(take.notes)
    assert review.timing.band.mean == pytest.approx(0.04, abs=0.015)
    assert not any(bar.adrift for bar in review.sheet.bars)


def test_the_chords_are_those_that_the_band_was_recorded_playing():
    take = recorded(loose_solo(0), **STEADY)
    band = tuple(replace(e, chord="Bb9") if getattr(e, "bar", 0) == 6 else e for e in take.band)
    bars = {bar.number: bar for bar in review_of(replace(take, band=band), **STEADY).sheet.bars}
    assert [bars[number].chords[0] for number in (5, 6, 7)] == ["D7", "Bb9", "A7"]


@pytest.mark.parametrize(("voice", "bpm"), [(boogie, 110), (melody, 110), (drumming, 92)])
def test_a_player_who_leaves_the_band_is_told_where_and_keeps_their_own_beats(voice, bpm):
    beats = beat_times([100] * 32 + [bpm] * round(2 / abs(100 / bpm - 1)) + [100] * 44, START)
    take = recorded(perform(repeat(SHUFFLE, 24), beats, voice), **STEADY)
    review = review_of(take, **STEADY)
    apart = {bar.number for bar in review.sheet.bars if bar.adrift}
    assert {10, 13} <= apart <= set(range(9, 16))
    assert any(text.startswith("You and the band were apart in bars") for text in sentences(review))
    found = np.array([beat.time for beat in review.hindsight.beats])
    assert np.abs(found[:, None] - beats[:96]).min(axis=0).max() < 0.07


@pytest.mark.parametrize(("action", "bpm"), [(Action.HALF, 60), (Action.DOUBLE, 240)])
def test_a_cue_for_half_or_double_time_holds_from_the_start(action, bpm):
    notes = perform(repeat(EIGHTHS, 24), beat_times([120] * 96, START), drumming)
    assert review_of(recorded(notes, genre="rock"), genre="rock").bpm == pytest.approx(120, rel=0.01)
    review = review_of(recorded(notes, [ControlEvent(20.0, action)], genre="rock"), genre="rock")
    assert review.sheet.bars[0].number in (0, 1)
    assert [bar.bpm for bar in review.sheet.bars[1:-1]] == pytest.approx(
        [bpm] * (len(review.sheet.bars) - 2), rel=0.03
    )


@pytest.mark.parametrize("beat", [21, 22, 23])
def test_a_cue_for_beat_one_holds_from_the_start(beat):
    notes = perform(repeat(SHUFFLE, 24), BEATS, melody)  # a line does not show the bar line itself
    review = review_of(recorded(notes, [ControlEvent(BEATS[beat], Action.ONE)], genre="blues"), genre="blues")
    ones = [round((b["time"] - START) / 0.6) for b in review_json(review, "")["beats"] if b["beat"] == 1]
    assert {one % 4 for one in ones} == {beat % 4}


@pytest.mark.parametrize("count_in", [{}, {"tempo": 100, "start": START}])
@pytest.mark.parametrize(
    ("rhythm", "voice", "genre"),
    [
        (EIGHTHS, drumming, "rock"),
        (SHUFFLE, melody, "blues"),
        (EIGHTHS, comping, "pop"),
        (QUARTERS, melody, "generic"),
        (np.add(QUARTERS, 0.5), melody, "generic"),
        (np.add(QUARTERS, 0.5), comping, "pop"),
    ],
)
def test_a_machine_is_within_two_milliseconds_and_has_no_habit(rhythm, voice, genre, count_in):
    notes = perform(repeat(rhythm, 16), BEATS, voice, timing=0)
    # A machine's chords are not spread.
    exact = [replace(note, time=START + round((note.time - START) / 0.1) * 0.1) for note in notes]
    review = review_of(Take(tuple(exact)), genre=genre, **count_in)
    assert max(abs(attack.lateness) for attack in review.sheet.attacks) <= 0.002
    assert (review.remarks, review.coaching.advice.topic) == ((), "none")


def test_the_notes_the_table_and_the_sentence_agree():
    positions = np.array(repeat(np.arange(16) / 4, 12))
    notes = perform(np.where(positions % 1 == 0.25, positions + 0.04, positions), BEATS, drumming, 0.005)
    result = review_json(review_of(Take(tuple(notes)), genre="funk", tempo=100, start=START), "")
    late = {
        at: np.mean([n["late_ms"] for n in result["notes"] if n["position"] % 1 == at]) for at in (0, 0.25)
    }
    table = next(row["own"]["late_ms"] for row in result["timing"]["by_subdivision"] if row["at"] == "1/4")
    assert [late[0], late[0.25], table] == pytest.approx([0, 24, late[0.25]], abs=3)
    assert result["remarks"] == [f"You drag the “e” by {table:.0f} ms, against your own pulse."]

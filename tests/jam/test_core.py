import itertools

import numpy as np
import pytest

from simulation.players import (
    EIGHTHS,
    SHUFFLE,
    beat_at,
    beat_times,
    beats_of,
    comping,
    drumming,
    gaps,
    hits_of,
    jam,
    perform,
    readings_of,
    repeat,
    setup_for,
    together,
)
from tempotui.jam.core import JamCore
from tempotui.jam.demo_player import DEMO_KEY, demo_beats, demo_player
from tempotui.jam.ensemble import Phase
from tempotui.jam.following.guide import Guide
from tempotui.music.band_events import BandEvent
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.meter import COMMON_TIME, METERS
from tempotui.music.notes import ControlChange, Note
from tempotui.music.readings import PlacedOnset
from tempotui.music.timeline import Lock

BEATS = beat_times([100] * 200, start=3.0)
FOUR_BARS = perform(repeat(SHUFFLE, 4), BEATS, comping)


def demo_notes(seconds, seed=0):
    played = itertools.takewhile(
        lambda event: event.time < seconds, demo_player(DEMO_KEY, COMMON_TIME, 100, 1.0, seed)
    )
    return [event for event in played if isinstance(event, Note)]


def test_a_count_in_is_a_bar_of_clicks_that_are_not_beats():
    events = jam(FOUR_BARS, "blues", tempo=100, start=3.0)
    assert [hit.time for hit in hits_of(events)[:5]] == pytest.approx([0.6, 1.2, 1.8, 2.4, 3.0])
    assert [hit.pitch for hit in hits_of(events)[:4]] == [76, 77, 77, 77]
    first = beats_of(events)[0]
    assert (first.time, first.bar, first.beat, first.bpm) == pytest.approx((3.0, 1, 1, 100))


def test_the_lock_listens_locks_coasts_and_listens_again():
    live = JamCore(setup_for("blues"))
    notes = list(FOUR_BARS)
    locks = []
    for now in np.arange(0, 40, 0.05):
        while notes and notes[0].time <= now:
            live.handle(notes.pop(0))
        live.advance(now)
        locks.append(live.status_at(now).lock)
    order = [lock for lock, _ in itertools.groupby(locks)]
    assert order == [Lock.LISTENING, Lock.LOCKED, Lock.COASTING, Lock.LISTENING]


def test_the_band_coasts_steadily_and_then_stops_at_a_bar_line():
    beats = beats_of(jam(FOUR_BARS, "blues", end=100, tempo=100, start=3.0))
    assert (beats[-1].bar, beats[-1].beat, beats[-1].locked) == (9, 4, False)
    assert np.ptp(gaps(beats[20:])) < 0.001


@pytest.mark.parametrize(("key", "first_bar"), [(None, 10), ("A", 13)])
def test_after_a_stop_it_joins_in_again_at_a_new_tempo_and_counts_on(key, first_bar):
    later = beat_times([130] * 32, start=60)
    events = jam(FOUR_BARS + perform(repeat(SHUFFLE, 8), later, comping), "blues", key=key)
    assert not [beat for beat in beats_of(events) if 30 < beat.time < 60]
    assert together(events, later[8:30])
    assert (beat_at(events, later[16]).bar, beat_at(events, later[16]).beat) == (first_bar + 4, 1)
    assert readings_of(events)[-8].position == 4 * (first_bar + 6)


def test_noodling_before_a_pause_is_forgotten():
    beats = beat_times([100] * 32, start=20)
    events = jam([Note(1.0, 60), Note(1.37, 62), *perform(repeat(SHUFFLE, 8), beats, comping)], "blues")
    assert (beat_at(events, beats[16]).bar, beat_at(events, beats[16]).beat) == (5, 1)


@pytest.mark.parametrize("counted", [{}, {"tempo": 100, "start": 1.0}], ids=["cold", "counted"])
def test_nothing_depends_on_later_notes(counted):
    notes = demo_notes(16)
    whole = jam(notes, "blues", **counted)
    # Cut just 10 ms before a beat: the hardest place. What follows is then something else entirely.
    for cut in [beat.time - 0.010 for beat in beats_of(whole)[1:20:2]] + [
        note.time + 0.05 for note in notes[::25]
    ]:
        other = [note for note in notes if note.time < cut] + [
            Note(cut + 0.13 * n, 30, 127) for n in range(9)
        ]

        def settled(events, cut=cut):
            band = [e for e in events if isinstance(e, BandEvent) and e.time <= cut + 0.010 + 1e-9]
            shown = [e for e in events if isinstance(e, PlacedOnset) and e.onset.notes[0].time <= cut - 0.05]
            return band, shown

        assert settled(jam(other, "blues", **counted)) == settled(whole)


@pytest.mark.parametrize("seed", range(3))
def test_the_band_follows_the_demo_through_two_choruses(seed):
    beats = np.fromiter(demo_beats(100, 1.0), float, 97)
    events = jam(demo_notes(beats[-1], seed), "blues")
    assert np.ptp(60 / np.diff(beats)) > 10
    assert together(events, beats[8:96])
    assert (beat_at(events, beats[92]).bar, beat_at(events, beats[92]).beat) == (24, 1)


@pytest.mark.parametrize("bpm", [30, 100, 320])
@pytest.mark.parametrize("meter", METERS)
def test_the_demo_plays_in_time_order(meter, bpm):
    times = [event.time for event in itertools.islice(demo_player(DEMO_KEY, METERS[meter], bpm, 1.0), 2000)]
    assert times == sorted(times)


@pytest.mark.parametrize("seed", range(12))
def test_any_stream_of_notes_gives_sane_events(seed):
    random = np.random.default_rng(seed)
    waits = random.choice(
        [0, 0.001, 0.046, 0.1, 0.25, 0.5, 3, 11, 500], 300, p=[0.1] * 4 + [0.3, 0.24, 0.04, 0.015, 0.005]
    )
    notes = [
        Note(time, *random.integers([0, 1, 8], [128, 128, 10]).tolist()) for time in waits.cumsum().tolist()
    ]
    counted = {"tempo": random.uniform(30, 320), "start": random.uniform(0, 9)} if seed % 2 else {}
    events = jam(notes, "latin", meter=list(METERS)[seed // 2], particles=[1, 30, 100][seed % 3], **counted)
    assert sum(len(event.onset.notes) for event in events if isinstance(event, PlacedOnset)) == len(notes)
    assert np.isfinite([(r.position, r.interval, r.lateness) for r in readings_of(events)]).all()
    assert min(reading.interval for reading in readings_of(events)) >= 0
    counts = [(beat.bar, beat.beat) for beat in beats_of(events)]
    assert counts == sorted(set(counts))
    assert all(gaps(beats_of(events)) > 0.13)
    assert all(gaps(hits_of(events)) >= -1e-9)


def test_a_jam_goes_through_its_phases_and_says_what_the_band_goes_by():
    live = JamCore(setup_for("rock", tempo=120, start=3.0, audible=True))
    notes = perform(repeat(EIGHTHS, 4), beat_times([120] * 16, start=3.0), drumming)
    presses = [ControlEvent(16.1, Action.ENDING), ControlEvent(16.1, Action.HOLD)]
    states = [(live.phase, live.guide)]
    ticks = [ControlChange(time, 1, 0) for time in np.arange(0, 24, 0.1)]
    for event in sorted(
        [*notes, *presses, *ticks, Note(25.0, 60), Note(25.5, 60)], key=lambda event: event.time
    ):
        live.handle(event)
        if states[-1] != (live.phase, live.guide):
            states.append((live.phase, live.guide))
    assert states == [
        (Phase.COMING_IN, None),
        (Phase.PLAYING, None),
        (Phase.PLAYING, Guide.SYNC_FILTER),
        (Phase.PLAYING, Guide.COASTING),
        (Phase.PLAYING, Guide.OWN_TEMPO),
        (Phase.ENDED, None),
        (Phase.LISTENING, None),
    ]

"""The oscillator, the locking Kalman filter and the tempo Kalman filter."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from simulation.players import (
    EIGHTHS,
    QUARTERS,
    beat_times,
    beats_of,
    comping,
    jam,
    perform,
    readings_of,
    repeat,
    setup_for,
    taps,
    together,
)
from tempotui.music.choices.tracker_parameters import PARAMETERS
from tempotui.music.notes import Note, Onset
from tempotui.music.timeline import Lock, Timeline
from tempotui.tracking.papers.locking_kalman import LockingKalman, comb_start
from tempotui.tracking.papers.oscillator import Oscillator
from tempotui.tracking.papers.tempo_kalman import TempoKalman
from tempotui.tracking.trackers import start_tracker

each_tracker = pytest.mark.parametrize("tracker", ["oscillator", "locking-kalman", "tempo-kalman"])
AT_120 = Timeline(0.0, 0.0, 0.5)


def onset(time, velocity=80):
    return Onset((Note(time, 60, velocity),))


def tuned(tracker, **tuning):
    setup = setup_for(tracker=tracker)
    return setup.with_song(genre=replace(setup.song.genre, tunings={tracker: tuning}))


def after(follower, *onsets):
    """The follower's beat after these onsets, each of which may be given as its time alone."""
    for each in onsets:
        timeline = follower.follow(each if isinstance(each, Onset) else onset(each))
    return timeline


@each_tracker
def test_counted_in_the_band_follows_a_player_who_speeds_up(tracker):
    beats = beat_times(np.linspace(100, 112, 64))
    positions = repeat(EIGHTHS, 16)
    events = jam(perform(positions, beats, comping, 0.004), tracker=tracker, tempo=100, start=1)
    assert together(events, beats[:-1])
    assert [reading.position for reading in readings_of(events)] == positions
    assert all(beat.locked for beat in beats_of(events)[:64])


@each_tracker
@pytest.mark.parametrize(("rhythm", "voice"), [(EIGHTHS, comping), (QUARTERS, taps)])
def test_cold_the_band_joins_in(tracker, rhythm, voice):
    beats = beat_times([105] * 48)  # tempo-kalman must begin within a sixteenth of the tempo
    events = jam(perform(repeat(rhythm, 12), beats, voice, 0.003), tracker=tracker)
    assert together(events, beats[16:-1])
    assert beats_of(events)[30].locked


@each_tracker
def test_a_rest_is_counted_through_and_count_in_notes_are_ignored(tracker):
    times = [0.63, 1.21, *(2 + np.array([*range(8), *range(16, 24)]) / 2)]
    events = jam([Note(time) for time in times], tracker=tracker, tempo=120, start=2)
    assert together(events, 2 + np.arange(24) / 2, window=0.001)
    assert readings_of(events)[10].interval == 9


@each_tracker
def test_the_light_goes_out_when_the_notes_have_no_beat(tracker):
    times = np.cumsum(np.random.default_rng(0).uniform(0.2, 1.1, 100))
    events = jam([Note(time) for time in times.tolist()], tracker=tracker, tempo=100, start=0)
    assert np.mean([beat.locked for beat in beats_of(events)[16:]]) < 0.1


@pytest.mark.parametrize("tracker", PARAMETERS)
@settings(max_examples=30, deadline=None, derandomize=True)
@given(gaps=st.lists(st.floats(0.001, 20), min_size=1, max_size=40), counted=st.booleans(), data=st.data())
def test_any_playing_and_any_tuning_give_a_playable_beat(tracker, gaps, counted, data):
    limits = {name: data.draw(st.sampled_from([p.low, p.high])) for name, p in PARAMETERS[tracker].items()}
    setup = tuned(tracker, **limits).with_song(tempo=300 if counted else None, start=1)
    following = start_tracker(setup.song, setup.tracking, setup.following, setup.song.counted_in)
    for time in np.cumsum(gaps).tolist():
        assert following.track(onset(time)).interval >= 0
        assert 29.99 < following.timeline.bpm < 320.01
        assert following.timeline.lock is not Lock.LISTENING or not counted


def test_the_oscillator_keeps_to_pardos_equations():
    oscillator = Oscillator(setup_for().song, AT_120)
    first = 0.25 * (1 + 0.43 * 0.2)  # the cycle began at -0.25, and the note is a fifth of it late
    assert after(oscillator, 0.05).time == pytest.approx(-0.25 + first)
    assert after(oscillator, 0.15).period == pytest.approx(2 * first)  # outside both windows
    third = after(oscillator, -0.25 + 2.9 * first)
    assert (third.position, third.period) == (1, pytest.approx(2 * first * (1 - 0.43 * 0.1)))
    periods = np.array([third.period / 2, third.period / 2, first, first])
    on_time = after(oscillator, third.time + third.period / 2)
    assert on_time.period / 2 == pytest.approx(np.average(periods, weights=0.65 ** np.arange(4)))


def test_the_oscillator_starts_from_the_first_interval_that_is_not_a_sloppy_chord():
    oscillator = Oscillator(setup_for(tempo=100).song, None)
    assert after(oscillator, 1, 1.08) is None
    started = after(oscillator, 1.3)
    assert (started.period, started.time_of(0)) == pytest.approx((0.6, 1))


def test_the_combs_find_the_accents():
    time, period = comb_start([(1 + n * 0.3, 1 if n % 2 else 2) for n in range(12)], 0.35, 1)
    assert (period, (time - 1 + 0.3) % 0.6) == pytest.approx((0.6, 0.3), abs=0.011)


@pytest.mark.parametrize(("smoothing", "beat"), [(True, 0.5), (False, 0.55)])
def test_smoothing_prefers_the_expected_note_to_a_louder_one(smoothing, beat):
    kalman = LockingKalman(tuned("locking-kalman", smoothing=smoothing).song, AT_120)
    assert after(kalman, 0, onset(0.5, 60), onset(0.55, 120)).time == pytest.approx(beat, abs=0.001)


@pytest.mark.parametrize(("lock_detection", "low", "high"), [(True, 0.1, 0.3), (False, 0.99, 1)])
def test_a_locked_filter_gives_way_little_to_one_late_note(lock_detection, low, high):
    kalman = LockingKalman(tuned("locking-kalman", lock_detection=lock_detection).song, AT_120)
    assert low < (after(kalman, *np.arange(20) / 2, 10.04).time - 10) / 0.04 < high


def test_the_filter_unlocks_when_the_tempo_changes_and_then_locks_again():
    kalman = LockingKalman(setup_for().song, AT_120)
    locked = []
    for time in beat_times([120] * 20 + [125] * 20, start=0).tolist():
        timeline = kalman.follow(onset(time))
        locked.append(kalman.locked)
    assert (locked[20], locked[23], locked[-1]) == (True, False, True)
    assert timeline.bpm == pytest.approx(125, abs=0.3)


def test_the_tempo_filter_keeps_to_woskobs_equations():
    kalman = TempoKalman(tuned("tempo-kalman", noise_4=7, doubt=2, wander=3).song, AT_120)
    variance = 2.4**2 + 3 * 0.24  # 0.24 s is half a beat at 125
    assert after(kalman, 0, 0.24).bpm == pytest.approx(120 + 5 * variance / (variance + 7 + 2 * 5**2))

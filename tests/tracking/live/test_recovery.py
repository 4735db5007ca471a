"""Situations that the particle filter gets right only by one of its corrections. No band comes between."""

import math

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
from tempotui.music.timeline import Timeline
from tempotui.tracking.live.particle_filter import ParticleFilter
from tempotui.tracking.live.particle_tracker import ParticleTracker
from tempotui.tracking.onsets import gather

COUNTED = {"tempo": 100, "start": 1.0}
SYNCOPATED = (0, 0.75, 1.5, 2, 2.75, 3.5)
LOOSE_TIMING_SECONDS = 0.015

each_seed = pytest.mark.parametrize("seed", range(3))


def filter_and_tracker(genre, **choices):
    setup = setup_for(genre, **choices)
    song = setup.song
    particle_filter = ParticleFilter(song, setup.tracking.particles, setup.following, song.counted_in)
    return particle_filter, ParticleTracker(particle_filter, song.meter, song.counted_in)


def beats_apart(position, other, cycle_beats):
    """How far apart two positions are, if whole cycles do not count."""
    return abs(math.remainder(position - other, cycle_beats))


def share_right(notes, beats, from_beat, genre, cycle_beats=4, **choices):
    """The share of the onsets from this beat on at which the tracker has the tempo, beat and bar line.

    With a cycle of one beat, the bar line does not matter.
    """
    _, tracker = filter_and_tracker(genre, **choices)
    right = []
    for onset in gather(notes):
        tracker.track(onset)
        position = np.interp(onset.time, beats, np.arange(len(beats)))
        if position >= from_beat:
            period = np.diff(beats)[int(position)]
            has_phase = beats_apart(tracker.timeline.position, position, cycle_beats) < 0.12
            has_tempo = tracker.timeline.period == pytest.approx(period, rel=0.08)
            right.append(has_phase and has_tempo)
    return np.mean(right)


@pytest.mark.parametrize("held_beats", [1.6, 2.5])
@pytest.mark.parametrize(
    ("genre", "rhythm", "voice"), [("pop", QUARTERS, comping), ("blues", SHUFFLE, melody)]
)
def test_it_goes_straight_on_after_a_held_beat(genre, rhythm, voice, held_beats):
    beats = beat_times([100] * 15 + [100 / held_beats] + [100] * 16)
    score = [position for position in repeat(rhythm, 8) if not 15 < position < 16]
    assert share_right(perform(score, beats, voice), beats, 20, genre, **COUNTED) > 0.9


@each_seed
def test_it_is_back_within_a_bar_of_a_drummer_who_adds_half_a_beat(seed):
    beats = beat_times([100] * 15 + [100 / 1.5] + [100] * 20)
    notes = perform(repeat(EIGHTHS, 9), beats, drumming, seed=seed)
    assert share_right(notes, beats, 20, "rock", cycle_beats=1) > 0.9


@each_seed
def test_it_finds_a_new_tempo_that_is_too_far_for_a_leap(seed):
    beats = beat_times([100] * 16 + [60] * 32)
    notes = perform(repeat(EIGHTHS, 12), beats, comping, seed=seed)
    assert share_right(notes, beats, 32, "pop", cycle_beats=1) > 0.9


@pytest.mark.parametrize("genre", ["pop", "blues", "funk"])
def test_a_count_in_is_trusted_against_chords_that_are_all_pushed_half_a_beat_early(genre):
    beats = beat_times([100] * 64)
    score = [0, *(np.arange(1, 64) - 0.5)]
    notes = perform(score, beats, lambda position: comping(position + 0.5))
    assert share_right(notes, beats, 16, genre, **COUNTED) > 0.9


@pytest.mark.parametrize(("genre", "voice"), [("rock", drumming), ("pop", comping)])
def test_a_player_who_hears_the_band_may_displace_the_groove_and_keep_the_bar_line(genre, voice):
    def displaced_for_four_bars(position):
        return voice(position + 1 if 16 <= position < 32 else position)

    beats = beat_times([100] * 40)
    notes = perform(repeat(EIGHTHS, 10), beats, displaced_for_four_bars)
    assert share_right(notes, beats, 16, genre, audible=True, **COUNTED) > 0.9


@each_seed
def test_a_song_whose_chords_change_in_the_middle_of_the_bar_keeps_its_count_in(seed):
    beats = beat_times([100] * 64)
    notes = perform(repeat(SHUFFLE, 16), beats, lambda position: boogie(position + 2), seed=seed)
    assert share_right(notes, beats, 32, "blues", **COUNTED) > 0.9


@each_seed
@pytest.mark.parametrize("bpm", [70, 140])
def test_the_opening_particles_find_a_syncopated_riff_at_an_unusual_tempo(bpm, seed):
    beats = beat_times([bpm] * 24)
    notes = perform(repeat(SYNCOPATED, 6), beats, comping, LOOSE_TIMING_SECONDS, seed)
    assert share_right(notes, beats, 8, "funk") > 0.9


@each_seed
def test_a_first_note_is_taken_for_beat_one_where_nothing_else_shows_the_bar(seed):
    beats = beat_times([70] * 24)
    notes = perform(repeat(EIGHTHS, 6), beats, melody, LOOSE_TIMING_SECONDS, seed)
    assert share_right(notes, beats, 8, "pop") > 0.9


@each_seed
@pytest.mark.parametrize("bpm", [80, 90])
def test_the_tempo_prior_keeps_even_eighths_from_being_taken_for_beats(bpm, seed):
    beats = beat_times([bpm] * 48)
    notes = perform(repeat(EIGHTHS, 12), beats, melody, LOOSE_TIMING_SECONDS, seed)
    assert share_right(notes, beats, 24, "pop", cycle_beats=1) > 0.9


def after_advice(band, listening, **count_in):
    """The belief after a solo at 100 BPM, in which the filter is told of the band's beat from bar 5 on."""
    particle_filter, tracker = filter_and_tracker("blues", audible=listening, **count_in)
    beats = beat_times([100] * 48)
    for onset in gather(perform(repeat(SHUFFLE, 12), beats, melody)):
        tracker.track(onset)
        if onset.time > beats[16]:
            particle_filter.advise(band, listening)
    return tracker.timeline


@pytest.mark.parametrize(("tempo", "start"), [(130, 1.0), (75, 1.0), (100, 1.3)])
def test_advice_brings_back_a_filter_that_has_no_hypothesis_left_on_the_beat(tempo, start):
    band = Timeline(1.0, 0.0, 0.6, confidence=0.5)
    belief = after_advice(band, listening=True, tempo=tempo, start=start)
    assert belief.bpm == pytest.approx(100, abs=2)
    assert beats_apart(belief.position, band.position_at(belief.time), cycle_beats=4) < 0.1


@pytest.mark.parametrize(("listening", "expected_beats_apart"), [(True, 0), (False, 1)])
def test_only_a_soloist_who_hears_the_band_is_taken_to_have_its_bar_line(listening, expected_beats_apart):
    band_a_beat_ahead = Timeline(1.0, 1.0, 0.6, confidence=0.5)
    belief = after_advice(band_a_beat_ahead, listening, **COUNTED)
    apart = beats_apart(belief.position, band_a_beat_ahead.position_at(belief.time), cycle_beats=4)
    assert apart == pytest.approx(expected_beats_apart, abs=0.1)

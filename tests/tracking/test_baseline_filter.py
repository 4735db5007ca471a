"""The particle filter's published forms, live and with hindsight."""

import itertools
from dataclasses import replace

import numpy as np
import pytest

from simulation.players import beat_times, comping, perform, readings_of, repeat, setup_for, taps, together
from tempotui.files.genres.genre_reader import parse_tunings
from tempotui.jam.core import run_through
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.choices.genre import SLOTS, Noise, Texture
from tempotui.music.choices.methods import SEARCHES
from tempotui.music.notes import Note
from tempotui.music.take import Take
from tempotui.tracking.hindsight.read_back import read_back
from tempotui.tracking.onsets import gather
from tempotui.tracking.papers.baseline_filter import BaselineFilter, subdivision_prior
from tempotui.tracking.papers.transcription import best_trace, posterior_of, score_of
from tempotui.tracking.tempo_model import LAG, SWAY

BEATS = beat_times(np.linspace(100, 110, 24))
POSITIONS = repeat((0, 1, 1.5, 2, 3, 3.75), 6)
NOTES = perform(POSITIONS, BEATS, comping, timing=0.005)
NOISE = Noise(timing=0.01, phase=0.01, tempo=0.01, sway=0.012, lag=0.012)


def plain(particles=20, meter="4/4", tempo=100, **settings):
    start = 1.0 if tempo else None
    setup = setup_for("pop", tracker="n-best", particles=particles, meter=meter, tempo=tempo, start=start)
    textures = {texture: replace(model, noise=NOISE) for texture, model in setup.song.genre.textures.items()}
    tunings = parse_tunings({"n-best": {"looseness": 1, **settings}})
    return setup.with_song(genre=replace(setup.song.genre, textures=textures, tunings=tunings))


def filter_for(setup):
    return BaselineFilter(setup.song, setup.tracking, setup.song.counted_in)


def read_back_with(inference, notes, finest=None, tempo=100):
    setup = plain(tempo=tempo).with_tracking(inference=inference)
    return read_back(notes, setup.song, setup.tracking, finest)


def particles_after(setup, notes=NOTES):
    """The particles after each onset."""
    running = filter_for(setup)
    history = []
    for onset in gather(notes):
        running.update(onset)
        history.append(running.particles)
    return history


@pytest.mark.parametrize(
    ("selection", "prior", "order"),
    list(itertools.product(("greedy", "sampled", "hybrid"), ("none", "subdivision", "genre"), (2, 3))),
)
def test_every_form_follows_clear_playing(selection, prior, order):
    events = list(run_through(Take(tuple(NOTES)), plain(selection=selection, prior=prior, order=order)))
    assert together(events, BEATS[:-1])
    assert [reading.position for reading in readings_of(events)] == POSITIONS


def test_a_prior_undoes_a_shift_that_lasts_without_one():
    """One note comes a sixteenth late, and the pulse with it (van Kasteren, figure 6.1)."""
    positions = [beat + 0.2 if beat >= 4 else beat for beat in range(24)]
    notes = perform(positions, beat_times([100] * 25), taps, timing=0)
    last = {
        prior: particles_after(plain(200, prior=prior), notes)[-1].step[0]
        for prior in ("none", "subdivision")
    }
    assert (SLOTS[last["none"] % 12], SLOTS[last["subdivision"] % 12]) == (0.25, 0)


def test_each_division_makes_a_place_less_likely():
    chance = dict(zip(SLOTS, subdivision_prior({(2, 2, 2): 1}, 1.0), strict=True))
    assert np.log([chance[0] / chance[at] for at in (1 / 2, 3 / 4, 3 / 8)]) == pytest.approx([1, 2, 3])
    assert chance[1 / 3] < 1e-9
    compound = filter_for(plain(meter="6/8", prior="subdivision")).priors[Texture.LINE].position
    assert compound[SLOTS.index(1 / 3)] > compound[SLOTS.index(1 / 2)] > 1e6 * compound[SLOTS.index(1 / 4)]


def test_each_selection_keeps_what_it_should():
    chance = np.array([0.1, 0.4, 0.3, 0.2])

    def kept(selection, particles, times):
        selector = filter_for(plain(particles, selection=selection))
        counts = np.zeros((times, 4))
        for row in counts:
            rows, weight = selector.select(np.log(chance))
            row[rows] = weight / weight.sum()
        return counts

    assert kept("greedy", 2, 1)[0] == pytest.approx([0, 4 / 7, 3 / 7, 0])
    assert kept("sampled", 2, 1000).mean(axis=0) == pytest.approx(chance, abs=0.03)
    hybrid = kept("hybrid", 2, 1000)
    assert hybrid[:, 1].min() == 0.5
    assert hybrid.mean(axis=0) == pytest.approx(chance / 2 + [0, 0.5, 0, 0], abs=0.03)


@pytest.mark.parametrize("order", [2, 3])
def test_the_state_has_only_so_many_parts_and_no_rival_joins(order):
    last = particles_after(plain(order=order))[-1]
    mean = last.state.mean
    assert (mean[SWAY].any(), mean[LAG].any(), len(last.step)) == (order == 3, False, 20)


def test_only_the_times_of_the_notes_count():
    quiet = [replace(note, velocity=20, pitch=note.pitch + 7) for note in NOTES]
    assert (particles_after(plain(), quiet)[-1].weight == particles_after(plain())[-1].weight).all()


@pytest.mark.parametrize("order", [2, 3])
def test_the_searches_have_the_filters_own_model(order):
    setup = plain(1, order=order)
    onsets = gather(NOTES)
    trace = best_trace(onsets, filter_for(setup))
    posterior = posterior_of(trace, np.diff([0.4, *(onset.time for onset in onsets)]))
    live = [particles.log_chance[0] for particles in particles_after(setup)]
    assert posterior.log_chances(score_of(trace)) == pytest.approx(live)


@pytest.mark.parametrize("inference", SEARCHES)
def test_each_search_reads_a_take_back(inference):
    reading = read_back_with(inference, NOTES)
    assert [placed.reading.position for placed in reading.placed] == POSITIONS
    assert [beat.time for beat in reading.beats] == pytest.approx(BEATS, abs=0.03)
    assert np.median([beat.confidence for beat in reading.beats]) > 0.9


def test_a_search_keeps_to_the_finest_value_and_doubts_noise():
    on_beats = read_back_with("improvement", NOTES, finest=1)
    assert {placed.reading.position % 1 for placed in on_beats.placed} == {0}
    noise = [Note(time) for time in np.random.default_rng(0).uniform(0.1, 0.9, 40).cumsum() + 1]
    assert np.median([beat.confidence for beat in read_back_with("improvement", noise).beats]) < 0.5


@pytest.mark.parametrize("times", [[0.1], [2.0], [2.0, 2.6], [0.1, 1.0, 900.0, 900.05]])
@pytest.mark.parametrize("tempo", [None, 100])
def test_a_search_copes_with_next_to_nothing(times, tempo):
    reading = read_back_with("annealing-2", [Note(time) for time in times], tempo=tempo)
    assert len(reading.placed) == len(times)
    assert (np.diff([beat.time for beat in reading.beats]) > 0).all()


def test_the_review_does_not_depend_on_the_tracker_that_played():
    setup = plain(prior="none")
    take = Take(tuple(NOTES))
    by_default = setup.with_tracking(tracker="particle")
    assert read_take_back(take, setup, None) == read_take_back(take, by_default, None)

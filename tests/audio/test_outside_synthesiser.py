"""A band whose sound is not known comes back in the microphone, and must not follow itself."""

import numpy as np
import pytest

from simulation.acoustics import convolve
from simulation.laptop import Laptop
from simulation.players import SHUFFLE, comping, setup_for
from simulation.room import Guitarist, guitar, jam_with_synthesiser, reverberation
from tempotui.audio import RATE
from tempotui.audio.echo.hit_echoes import CLICK_TIMES, HitEchoes, round_trip
from tempotui.audio.synth.mixer import Mixer
from tempotui.music.band_events import Hit
from tempotui.music.drums import Drum
from tempotui.music.notes import Note
from tests.audio.listening import attacks_in

LOUDSPEAKERS = Laptop(delay=0.04, cutoff=40, knee=10, reverberation=0.5, wet=0.7)


@pytest.fixture(scope="module")
def player():
    return Guitarist(SHUFFLE, comping)


def play(player, knows_hits):
    setup = setup_for("blues", key="A", tempo=player.BPM, start=player.START)
    return jam_with_synthesiser(player.sound, setup, LOUDSPEAKERS, 0, knows_hits)


@pytest.fixture(scope="module")
def outcome(player):
    return play(player, knows_hits=True)


def test_left_alone_the_band_would_never_stop(player):
    _, stops = player.verdict(play(player, knows_hits=False))
    assert not stops


def test_it_is_known_by_its_timing(player, outcome):
    # Alone, its echoes take twenty onsets to recognise.
    assert outcome.attacks[-1].time < player.beats[-1] + 5
    assert outcome.warned[0] < 15


def test_the_band_stops_with_the_player(player, outcome):
    _, stops = player.verdict(outcome)
    assert stops


def test_its_bass_and_keys_are_not_the_players_notes(player, outcome):
    assert len(outcome.notes) > len(player.onsets) / 2
    assert [note for note in outcome.notes if note.time > player.beats[-1]] == []


def test_a_tight_player_is_no_echo():
    echoes = HitEchoes()
    random = np.random.default_rng(0)
    for hit in np.arange(1200) / 4:
        echoes.add_hit(Hit(hit, Drum.SNARE, 90))
        assert not echoes.explain_attack(hit + 0.03 + random.normal(0, 0.01))


def test_echoes_are_forgotten_once_the_headphones_are_on():
    echoes = HitEchoes()
    random = np.random.default_rng(0)
    delays = []
    for hit in np.arange(200) / 4:
        echoes.add_hit(Hit(hit, Drum.SNARE, 90))
        echoes.explain_attack(hit + 0.03 + random.normal(0, 0.001 if hit < 10 else 0.015))
        delays.append(echoes.delay)
    assert delays[39] is not None
    assert delays[-1] is None


@pytest.mark.parametrize("delay", [0.004, 0.06, 0.29])
def test_the_round_trip_is_measured_from_clicks_despite_stray_notes(delay):
    mixer = Mixer()
    for time in CLICK_TIMES:
        mixer.strike(time, Drum.HIGH_BLOCK, 110)
    heard = convolve(mixer.render(0, 5 * RATE).mean(axis=1), reverberation(delay)) * 0.1
    heard += guitar([Note(time, 57) for time in (0.4, 1.35, 2.5)], 5)
    onsets = [attack.time for attack in attacks_in(heard)]
    assert round_trip(CLICK_TIMES, onsets) == pytest.approx(delay, abs=0.005)


@pytest.mark.parametrize("onsets", [[], np.arange(0, 5, 0.37), np.add(CLICK_TIMES[:3], 0.05)])
def test_clicks_that_are_not_heard_give_no_figure(onsets):
    assert round_trip(CLICK_TIMES, onsets) is None


@pytest.mark.parametrize(("spread", "is_heard"), [(0.001, True), (0.015, False)])
def test_an_echoed_count_in_shows_at_once_that_the_band_is_heard_and_one_played_along_does_not(
    spread, is_heard
):
    echoes = HitEchoes()
    random = np.random.default_rng(0)
    for click in np.arange(4) / 2:
        echoes.add_hit(Hit(click, Drum.SNARE, 90))
        echoes.explain_attack(click + 0.05 + random.normal(0, spread))
    assert echoes.are_heard == is_heard


def test_a_note_that_doubles_an_outside_synthesiser_is_the_players_once_it_is_known_not_to_be_heard():
    echoes = HitEchoes()
    doubled = []
    for time in (0, 0.5, 1, 1.5):
        echoes.add_hit(Hit(time, 45, 90, channel=1))
        doubled.append(not echoes.explain_note(Note(time + 0.02, 57, bands=(0.5, 0.5, 0.5))))
    assert doubled == [False, False, False, True]

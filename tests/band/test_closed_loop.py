"""The band with players who can hear it."""

import numpy as np
import pytest

from simulation.bandmate import START, Bandmate, change_missed, furthest_tempo, play_along
from simulation.players import (
    EIGHTHS,
    SHUFFLE,
    beat_at,
    beat_times,
    beats_of,
    comping,
    drumming,
    gaps,
    jam,
    melody,
    perform,
    repeat,
    setup_for,
    together,
)
from tempotui.jam.ensemble import Ensemble
from tempotui.jam.following.follower import Follower
from tempotui.music.readings import Reading
from tempotui.music.timeline import Sync, Timeline
from tempotui.study.scoring import listeners
from tempotui.study.scoring.listeners import Listener, MeantChange

USUAL = Listener(0.35, 0.06, 0.15, 0.015)
LOOSE = Listener(0.1, 0.01, 0.05, 0.015)
EAGER = Listener(0.8, 0.2, 0.2, 0)
DEAF = Listener(0, 0, 0, 0)
EARLY = Bandmate(0.6, 0.1, -0.030, 0.025)
LATE = Bandmate(0.2, 0.1, 0.020, 0.010)


@pytest.mark.parametrize("player", [EARLY, LATE, Bandmate(0.6, 0, -0.030, 0.010)], ids=str)
def test_the_tempo_holds_for_five_minutes(player):
    beats = play_along(player, 300)
    assert beats[-1] > 300
    assert abs(furthest_tempo(beats)) < 0.05


@pytest.mark.parametrize(("player", "change"), [(Bandmate(0.6, 0.1, -0.030, 0.010), 1.1), (LATE, 0.9)])
def test_a_change_that_is_meant_is_followed(player, change):
    assert abs(change_missed(play_along(player, 150, change=change), change)) < 0.02


def listening(score, voice, listener=USUAL, lead=None, bars=32, late=0.0, **choices):
    """The player's beats and the band's, with the notes `late` seconds after their places."""
    part = perform(score, np.arange(4 * bars + 2.0) + late / 0.6, voice, timing=0.02)
    setup = setup_for("blues", tempo=100, start=START, audible=True, **choices)
    own, take = listeners.record_along(setup, part, 4 * bars, listener, lead)
    return own, take.beats[: len(own)]


def in_step(own, band):
    counted = [(beat.bar, beat.beat) for beat in band] == [(n // 4 + 1, n % 4 + 1) for n in range(len(own))]
    return counted and np.abs(own - [beat.time for beat in band])[-16:].max() < 0.07


def drift(band):
    return abs(furthest_tempo(np.array([beat.time for beat in band])))


@pytest.mark.parametrize("listener", [USUAL, LOOSE, EAGER], ids=["usual", "loose", "eager"])
@pytest.mark.parametrize("late", [-0.05, 0.05])
def test_a_comper_who_sits_off_the_beat_does_not_move_the_tempo(listener, late):
    own, band = listening(repeat(SHUFFLE, 48), comping, listener, bars=48, late=late)
    assert drift(band) < 0.05
    assert in_step(own, band)


@pytest.mark.parametrize(
    "phrase",
    [[], np.arange(48) / 3, np.arange(16) + 2 / 3, np.add(repeat(SHUFFLE, 2), 0.12)],
    ids=["a rest", "triplets", "off-beats", "laid back"],
)
def test_the_band_keeps_its_tempo_and_its_place_through_a_phrase(phrase):
    around = [position for position in repeat(SHUFFLE, 24) if not 32 <= position < 48]
    own, band = listening(sorted([*around, *np.add(phrase, 32)]), melody, bars=24)
    assert drift(band) < 0.03
    assert in_step(own, band)
    assert np.mean([beat.locked for beat in band]) > 0.75


@pytest.mark.parametrize("listener", [USUAL, DEAF], ids=["listening", "deaf"])
@pytest.mark.parametrize("voice", [comping, melody])
@pytest.mark.parametrize("factor", [1.1, 0.9])
def test_the_band_goes_with_a_player_who_leads(listener, voice, factor):
    own, band = listening(repeat(SHUFFLE, 32), voice, listener, MeantChange(32, 32, 32, factor))
    assert 60 / np.diff(own[-17:]).mean() == pytest.approx(100 * factor, rel=0.03)
    assert in_step(own, band)


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize("deluded", ["sync filter", "tracker"])
def test_no_belief_can_run_the_band_past_its_guard(monkeypatch, deluded, sign):
    def always_further(ensemble, band, now):
        beat = band.current_beat
        belief = Timeline.certain(beat.time - 0.05 * sign, beat.position, beat.period * 1.1**-sign)
        ensemble.follower.belief = belief
        band.hear_belief(belief, (), beat.time)
        if deluded == "sync filter":
            band.keep_time(Sync(0.2 * sign, 0.1 * sign, 1.0, 0.0, 1.0, True), ensemble.settled)
        else:
            band.go_by_belief(ensemble.settled)

    monkeypatch.setattr(Ensemble, "_settle_next_beat", always_further)
    monkeypatch.setattr(Follower, "track", lambda *_, **__: Reading(0, 0, 0))
    _, band = listening(repeat(SHUFFLE, 32), comping, Listener(0.7, 0.2, 0, 0))
    tempi = 60 / gaps(band)
    assert 100 / 1.2 - 0.1 < tempi.min() <= tempi.max() < 120.1
    assert abs(tempi[-1] - 100) > 15  # the delusion did take it as far as it could


def test_the_guard_gives_way_to_a_player_who_is_plainly_at_another_tempo():
    beats = beat_times([100] * 32 + [135] * 64)
    events = jam(perform(repeat(EIGHTHS, 24), beats, drumming), "rock", tempo=100, start=1.0, audible=True)
    assert together(events, beats[64:94])


@pytest.mark.parametrize("seed", range(3))
def test_the_click_stays_close_to_a_drummer_who_speeds_up(seed):
    """Ports add some 15 ms to this, and a click that is 50 ms late is heard as a flam."""
    beats = beat_times([120] * 8 + [*np.linspace(120, 132, 24)] + [132] * 12)
    notes = perform(repeat(EIGHTHS, 11), beats, drumming, timing=0.004, seed=seed)
    events = jam(notes, "rock", loop="click", audible=True)
    assert np.median([abs(beat_at(events, time).time - time) for time in beats[10:43]]) < 0.028


@pytest.mark.parametrize("last_bpm", [112, 90])
def test_a_change_of_tempo_does_not_run_on_through_a_rest(last_bpm):
    beats = beat_times([100] * 16 + [*np.linspace(100, last_bpm, 32)])
    notes = perform(repeat(EIGHTHS, 12), beats, comping)
    events = jam(notes, "pop", end=60, tempo=100, start=1.0, audible=True)
    tempi = 60 / gaps(beat for beat in beats_of(events) if beat.time > beats[-1] + 3)
    assert len(tempi) > 8
    assert np.ptp(tempi) < 0.2

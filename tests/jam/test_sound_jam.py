"""A guitarist jams at a laptop whose speakers play the band into its microphone."""

import functools

import numpy as np
import pytest

import tempotui
from simulation.laptop import CHEAP_LAPTOP, USUAL_LAPTOP, Laptop
from simulation.players import SHUFFLE, comping, melody, setup_for
from simulation.room import Guitarist, band_alone, guitar, jam_at_laptop
from tempotui.audio import RATE
from tempotui.music.notes import Note

SETUP = setup_for("blues", key="A", tempo=Guitarist.BPM, start=Guitarist.START)


LAPTOPS = {
    "quiet": (USUAL_LAPTOP, 0, comping),
    "live room": (Laptop(delay=0.04, cutoff=40, knee=10, reverberation=0.5, wet=0.7), 0, comping),
    "loud": (USUAL_LAPTOP, 20, melody),
    "cheap": (CHEAP_LAPTOP, 12, comping),
}


@functools.cache
def jam_at(name):
    laptop, decibels, voice = LAPTOPS[name]
    player = Guitarist(SHUFFLE, voice)
    return player, jam_at_laptop(player.sound, SETUP, laptop, decibels)


@pytest.mark.parametrize("name", LAPTOPS)
def test_the_band_follows_the_player_and_stops_with_them(name):
    player, outcome = jam_at(name)
    heard, _ = player.recognised(outcome)
    assert player.verdict(outcome) == (True, True)
    assert heard > 0.85
    assert [note for note in outcome.notes if not player.START - 0.1 < note.time < player.beats[-1]] == []


@pytest.mark.parametrize("name", LAPTOPS)
def test_few_attacks_are_the_bands(name):
    player, outcome = jam_at(name)
    _, false = player.recognised(outcome)
    assert false <= 4


@pytest.mark.parametrize("tempo", [50, 220])
def test_a_count_in_is_not_heard_as_playing_at_any_tempo(tempo):
    start = 0.1 + 4 * 60 / tempo
    sound = guitar([Note(start + 1.5, 64, 100)], start + 2)
    outcome = jam_at_laptop(sound, setup_for("blues", key="A", tempo=tempo, start=start), USUAL_LAPTOP, 6)
    assert [attack.time for attack in outcome.attacks] == pytest.approx([start + 1.5], abs=0.015)


@pytest.mark.parametrize("laptop", [USUAL_LAPTOP, CHEAP_LAPTOP], ids=["usual", "cheap"])
def test_dropouts_in_a_rest_give_no_notes_and_the_player_is_heard_to_come_back(laptop):
    played = [Note(time, 64, 100) for time in (3.0, 3.55, 4.1, 12.3)]
    dropouts = {700: 0.011, 830: 0.04, 850: 0.005, 1010: 0.021}  # by hundredth of a second

    def drop_out(time, speakers):
        speakers.drop_out(dropouts.get(round(100 * time), 0))

    outcome = jam_at_laptop(guitar(played, 13), SETUP, laptop, 12, drop_out)
    assert [note for note in outcome.notes if 5 < note.time < 12.2] == []
    assert 64 in [note.pitch for note in outcome.notes if note.time > 12.2]


def test_on_headphones_no_chord_is_lost():
    player = Guitarist(SHUFFLE, comping)
    outcome = jam_at_laptop(player.sound[: 12 * RATE], SETUP, USUAL_LAPTOP, None)
    times = [attack.time for attack in outcome.attacks]
    assert times == pytest.approx(player.onsets[player.onsets < 11.97], abs=0.012)


def test_on_headphones_no_note_is_lost_even_under_the_bands_first_sounds():
    times = 0.2 + 0.3 * np.arange(10)
    sound = guitar([Note(time, 60 + index) for index, time in enumerate(times)], 4)
    outcome = jam_at_laptop(sound, setup_for("rock", tempo=100, start=0.2, count_in="0"), USUAL_LAPTOP, None)
    assert [attack.time for attack in outcome.attacks] == pytest.approx(times, abs=0.012)
    assert [note.pitch for note in outcome.notes] == list(range(60, 70))


def test_the_bands_peaks_are_held_down_where_small_speakers_play():
    spectrum = np.fft.rfft(band_alone(setup_for("rock", key="E", tempo=140, start=1.8), 6), axis=0)
    frequency = 1j * np.fft.rfftfreq(6 * RATE, 1 / RATE)[:, None] / 200
    played = np.fft.irfft(spectrum * frequency**2 / (frequency**2 + 2**0.5 * frequency + 1), axis=0)
    assert 0.15 < abs(played).max() < 0.25


def test_a_mic_jam_is_the_same_however_the_sound_is_cut():
    sound = guitar([Note(2.1 + index / 2, 57) for index in range(3)], 3.6)
    options = {"genre": "blues", "key": "A", "tempo": 120, "start": 2.0, "latency": 0.1}
    whole = tempotui.MicJam(**options)
    cut = tempotui.MicJam(**options)
    played = whole.exchange(sound)
    pieces = np.split(sound, np.random.default_rng(0).choice([0, 1, 479, 480, 3000], 200).cumsum())
    assert (played.shape, played.dtype) == ((len(sound), 2), np.float32)
    assert np.array_equal(np.concatenate([cut.exchange(piece) for piece in pieces]), played)
    assert (cut.beats, cut.notes) == (whole.beats, whole.notes)
    assert [beat.time for beat in whole.beats] == pytest.approx([2, 2.5, 3, 3.5], abs=0.01)
    assert [note.time for note in whole.notes] == pytest.approx([2, 2.5, 3], abs=0.01)


@pytest.mark.parametrize("sound", [np.zeros((480, 2)), np.zeros(480, np.int16), "loud", 0.5])
def test_a_mic_jam_refuses_what_is_not_one_channel_of_sound(sound):
    with pytest.raises(tempotui.UserError, match="one row of floating-point samples"):
        tempotui.MicJam().exchange(sound)


@pytest.mark.parametrize("latency", [-0.1, 5, float("nan")])
def test_a_mic_jam_refuses_a_latency_that_cannot_be(latency):
    with pytest.raises(tempotui.UserError, match="A latency must be from"):
        tempotui.MicJam(latency=latency)


def test_samples_that_are_no_numbers_do_not_deafen_a_mic_jam():
    jam = tempotui.MicJam()
    jam.exchange(np.array([np.nan, np.inf, -1e30] * 480))
    jam.exchange(guitar([Note(0.3, 57)], 1))
    assert [note.pitch for note in jam.notes] == [57]


def test_both_jams_take_a_chart(tmp_path):
    (chart := tmp_path / "vamp.txt").write_text("| Dm7 | G7 |\n")
    options = {"tempo": 240, "start": 1.0, "form": chart}
    mic_jam = tempotui.MicJam(**options)
    mic_jam.exchange(np.zeros(round(3.1 * RATE)))
    for beats in (tempotui.Jam(**options).advance(3.1), mic_jam.beats):
        assert [beat.chord for beat in beats[::4]] == ["Dm7", "G7", "Dm7"]

"""The band's waveform is taken out of the microphone's, while the player never stops."""

from dataclasses import replace

import numpy as np
import pytest

from simulation.laptop import USUAL_LAPTOP, Speakers
from simulation.players import EIGHTHS, beat_times, melody, perform, repeat, setup_for
from simulation.room import band_alone, guitar
from tempotui.audio import ANALYSIS_RATE, RATE, STEP, STEP_SECONDS
from tempotui.audio.echo.canceller import Canceller
from tempotui.audio.echo.residue_network import BANDS
from tempotui.audio.echo.suppressor import Suppressor
from tempotui.audio.framing import HALVING_DELAY, Halver
from tempotui.files.weights_file import sound_weights
from tempotui.jam.sound_jam import SoundJam

SECONDS = 14
UPSET_AT = 7  # seconds
BLOCK = RATE // 5


@pytest.fixture(scope="module")
def band():
    return band_alone(setup_for("blues", key="A", tempo=120, start=2.05), SECONDS)


@pytest.fixture(scope="module")
def player():
    notes = perform(repeat(EIGHTHS, 7), beat_times([120] * 28, 0.1), melody, timing=0.012)
    sound = Halver().feed(guitar(notes, SECONDS))
    return 0.01 * sound / sound.std()


def echo_of(band, laptop=USUAL_LAPTOP, upset=None):
    """It is 12 dB above the player."""
    speakers = Speakers(laptop, BLOCK, np.random.default_rng(0))
    blocks = []
    for index, block in enumerate(band.reshape(-1, BLOCK, 2)):
        if upset and index * BLOCK == UPSET_AT * RATE:
            upset(speakers)
        blocks.append(speakers.play(block))
    echo = Halver().feed(np.concatenate(blocks))
    return 0.04 * echo / echo[3 * ANALYSIS_RATE : UPSET_AT * ANALYSIS_RATE].std()


def mains(partials):
    turns = 2 * np.pi * 60 * np.arange(6 * ANALYSIS_RATE) / ANALYSIS_RATE
    return sum(0.003 * np.sin(n * turns) / n for n in range(1, partials + 1)).astype(np.float32)


def cancel(band, microphone):
    """What is taken out, and the round trip at the end."""
    canceller = Canceller()
    steps = microphone.reshape(-1, STEP)
    taken = np.zeros_like(steps)
    for index, block in enumerate(band.reshape(len(steps), -1, 2)):
        canceller.add_played(index * STEP_SECONDS, block)
        if echo := canceller.echo_in(index * STEP_SECONDS - HALVING_DELAY, steps[index]):
            taken[index] = echo.sound
    return taken.ravel(), canceller.round_trip


def decibels_removed(echo, taken):
    """In the last three seconds."""
    last = slice(-3 * ANALYSIS_RATE, None)
    return 20 * np.log10(echo[last].std() / (echo - taken)[last].std())


@pytest.mark.parametrize("delay", [0.012, 0.09, 0.45])
def test_it_finds_the_round_trip_and_removes_the_band(band, player, delay):
    echo = echo_of(band, replace(USUAL_LAPTOP, delay=delay))
    taken, round_trip = cancel(band, player + echo)
    assert round_trip == pytest.approx(delay, abs=0.001)
    assert decibels_removed(echo, taken) > 20


@pytest.mark.parametrize("drift", [-100e-6, 100e-6])
def test_it_follows_clocks_that_drift_apart(band, player, drift):
    echo = echo_of(band, replace(USUAL_LAPTOP, drift=drift))
    assert decibels_removed(echo, cancel(band, player + echo)[0]) > 18


@pytest.mark.parametrize(
    ("upset", "later"),
    [
        (lambda speakers: speakers.drop_out(0.023), 0.023),
        (lambda speakers: speakers.move_lid(0.4), 0),
        (lambda speakers: speakers.turn_up(8), 0),
        (lambda speakers: speakers.turn_up(-8), 0),
    ],
    ids=["a dropout", "a moved lid", "louder", "softer"],
)
def test_it_recovers(band, player, upset, later):
    echo = echo_of(band, upset=upset)
    taken, round_trip = cancel(band, player + echo)
    assert round_trip == pytest.approx(USUAL_LAPTOP.delay + later, abs=0.001)
    assert decibels_removed(echo, taken) > 15


def test_on_headphones_it_touches_nothing(band, player):
    taken, round_trip = cancel(band, player)
    assert round_trip is None
    assert not taken.any()


@pytest.mark.parametrize("partials", [1, 100], ids=["hum", "buzz"])
def test_the_mains_is_no_echo_of_a_held_chord(partials):
    turns = 2 * np.pi * np.arange(6 * RATE) / RATE
    chord = sum(0.05 * np.sin(hertz * turns) for hertz in (220, 277.2, 329.6, 440, 660))
    taken, _ = cancel(np.column_stack((chord, chord)), mains(partials))
    assert not taken.any()


def test_a_buzz_is_no_echo_of_a_click():
    clicks = band_alone(setup_for("rock", loop="click", tempo=120, start=2.05), 6)
    taken, _ = cancel(clicks, mains(partials=100))
    assert not taken.any()


def test_the_round_trip_stays_as_the_band_dies_away_in_a_loop_with_no_noise():
    setup = setup_for("blues", key="A", style="boogie", tempo=142, start=2.3)
    band = SoundJam(setup, sound_weights()).exchange(np.zeros(17 * RATE, np.float32))
    _, round_trip = cancel(band, Halver().feed(np.pad(band[:-1200, 0], (1200, 0))))
    assert round_trip == pytest.approx(0.025, abs=0.001)


def test_it_lets_go_when_headphones_are_plugged_in(band, player):
    echo = echo_of(band, upset=lambda speakers: speakers.turn_up(-200))
    taken, round_trip = cancel(band, player + echo)
    assert round_trip is None
    assert taken[(UPSET_AT + 1) * ANALYSIS_RATE :].std() < player.std() / 10


def test_only_the_bands_that_hold_the_band_are_turned_down():
    time = np.arange(10 * STEP) / ANALYSIS_RATE
    low, high = (np.sin(2 * np.pi * hertz * time).astype(np.float32) for hertz in (220, 5000))
    assert Suppressor().suppress(low + high, None)[STEP:] == pytest.approx((low + high)[:-STEP], abs=1e-5)
    shares = np.tile(np.arange(BANDS) > BANDS / 2, (10, 1)).astype(np.float32)
    kept = Suppressor().suppress(low + high, shares)
    assert kept[2 * STEP :] == pytest.approx((low + high / 10)[STEP:-STEP], abs=0.01)

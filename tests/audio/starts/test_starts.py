"""What starts the band, from the sound to its first beat."""

import hashlib
from pathlib import Path

import numpy as np
import pytest

from simulation import before_playing
from simulation.before_playing import BASS, GUITAR, laid_out, string, through_microphone, tuning_up
from simulation.players import beats_of, setup_for, together
from simulation.room import save_wav
from tempotui import MicJam
from tempotui.audio import RATE
from tempotui.audio.analyser import SoundAnalyser
from tempotui.files.sound.sound_reader import detect_notes, read_sound
from tempotui.files.weights_file import sound_weights
from tempotui.jam.core import run_through
from tempotui.music.drums import Drum
from tempotui.music.notes import OPENING_SECONDS, Count, Identified, LoneAccents
from tests.audio.listening import dry_stroke

SPEECH = Path(__file__).parent / "speech"


@pytest.fixture
def random():
    return np.random.default_rng(0)


@pytest.fixture(scope="module")
def takes_heard():
    """The take that was heard in each sound file so far, by the file's digest."""
    return {}


@pytest.fixture
def band_for(tmp_path, random, takes_heard):
    """The band's beats for some sounds, each with its time."""

    def beats(sounds, **choices):
        seconds = sounds[-1][0] + len(sounds[-1][1]) / RATE + 1.5
        path = save_wav(tmp_path / "sound.wav", through_microphone(laid_out(sounds, seconds), random))
        digest = hashlib.sha256(path.read_bytes()).digest()
        if digest not in takes_heard:
            takes_heard[digest] = detect_notes(path)
        return beats_of(run_through(takes_heard[digest], setup_for(**choices)))

    return beats


def spoken(name):
    return np.concatenate(list(read_sound(SPEECH / f"{name}.flac")))


def evenly(strokes, bpm, start=1.0):
    return [(start + number * 60 / bpm, stroke) for number, stroke in enumerate(strokes)]


def assert_counted_in(beats, one, bpm, within=0.04):
    assert (beats[0].bar, beats[0].beat) == (1, 1)
    assert beats[0].time == pytest.approx(one, abs=within)
    assert beats[0].bpm == pytest.approx(bpm, rel=0.04)


@pytest.mark.parametrize("bpm", [60, 100, 170])
@pytest.mark.parametrize("stroke", [before_playing.clap, before_playing.muted_strum])
def test_four_strokes_count_the_band_in(stroke, bpm, band_for, random):
    assert_counted_in(band_for(evenly([stroke(random) for _ in range(4)], bpm)), 1 + 240 / bpm, bpm)


@pytest.mark.parametrize("after_talk", [False, True])
def test_so_do_four_spoken_numbers(after_talk, band_for):
    talk = [(0.5, spoken("talk")[: 4 * RATE])] if after_talk else []
    words = evenly(map(spoken, ("one", "two", "three", "four")), 100, start=5.5)
    assert_counted_in(band_for(talk + words), 7.9, 100, within=0.1)


def test_three_claps_count_in_a_waltz_and_nothing_else(band_for, random):
    claps = evenly([before_playing.clap(random) for _ in range(3)], 120)
    assert_counted_in(band_for(claps, meter="3/4"), 2.5, 120)
    assert band_for(claps) == []


def test_uneven_claps_are_no_count(band_for, random):
    assert band_for([(time, before_playing.clap(random)) for time in (1.0, 1.5, 2.4, 2.8)]) == []


def test_a_count_brings_in_the_band_of_a_live_jam(random):
    claps = laid_out(evenly([before_playing.clap(random) for _ in range(4)], 120), 4)
    jam = MicJam()
    speakers = jam.exchange(through_microphone(claps, random).astype(np.float32))
    assert_counted_in(jam.beats, 3.0, 120)
    assert np.flatnonzero(np.abs(speakers).max(axis=1) > 0.01)[0] / RATE == pytest.approx(3.0, abs=0.05)


@pytest.mark.parametrize("choices", [{}, {"count_in": "taps"}, {"tracker": "oscillator"}], ids=str)
def test_talk_and_steady_typing_start_no_band(choices, band_for, random):
    assert band_for([(1.0, spoken("talk"))], **choices) == []
    assert band_for(evenly([before_playing.key_press(random) for _ in range(16)], 90), **choices) == []


@pytest.mark.parametrize(
    ("strings", "seed"),
    [(GUITAR, 0), (GUITAR[::-1], 1), (GUITAR, 2), (BASS[1:], 3), (BASS, 3)],
)
def test_tuning_up_starts_no_band(strings, seed, band_for):
    assert band_for(tuning_up(strings, np.random.default_rng(seed))) == []


@pytest.mark.parametrize("bpm", [72, 120])
def test_plain_quarter_notes_on_an_open_string_are_joined(bpm, band_for, random):
    notes = evenly([string(45, 60 / bpm, random) for _ in range(16)], bpm)
    assert together(band_for(notes), np.array([time for time, _ in notes[9:]]))


def test_a_drummer_who_starts_in_eighths_is_joined_and_counts_nobody_in(band_for):
    hats = evenly([dry_stroke(Drum.CLOSED_HAT)] * 32, 200)
    drums = evenly([dry_stroke(Drum.KICK), dry_stroke(Drum.SNARE)] * 8, 100)
    beats = band_for(hats + drums, genre="rock")
    assert beats[0].time > 2.5
    assert together(beats, np.array([time for time, _ in drums[8:]]))


def test_playing_straight_after_tuning_up_is_joined(band_for, random):
    plucks = tuning_up(GUITAR[:3], random)
    line = [string(pitch, 0.5, random) for pitch in (45, 49, 52, 54, 55, 54, 52, 49) * 2]
    notes = evenly(line, 110, start=plucks[-1][0] + 2)
    beats = band_for(plucks + notes)
    assert beats[0].time > notes[0][0]
    assert together(beats, np.array([time for time, _ in notes[8:]]))


def starts_in(sound, size, analyser):
    blocks = (analyser.analyse(at / RATE, sound[at : at + size]) for at in range(0, len(sound), size))
    return [event for block in blocks for event in block.events if isinstance(event, Identified | Count)]


def test_the_size_of_the_blocks_makes_no_difference(random):
    claps = evenly([before_playing.clap(random) for _ in range(4)], 120, start=4.5)
    sound = through_microphone(laid_out([(0.3, spoken("talk")[: 3 * RATE]), *claps], 7), random)
    small, large = (
        starts_in(sound.astype(np.float32), size, SoundAnalyser(sound_weights())) for size in (500, 70_000)
    )
    assert any(isinstance(event, Count) for event in small)
    assert [(type(event), event.time) for event in small] == [(type(event), event.time) for event in large]


def test_nothing_is_listened_for_once_the_band_is_under_way(random):
    seconds = round(OPENING_SECONDS) + 3
    sound = laid_out(evenly([string(45, 0.5, random) for _ in range(2 * seconds)], 120, start=0.2), seconds)
    blocks = (0.2 * sound).astype(np.float32).reshape(-1, RATE // 10)
    band = np.random.default_rng(1).normal(0, 0.1, (*blocks.shape, 2)).astype(np.float32)
    analyser = SoundAnalyser(sound_weights())
    events = []
    for index, block in enumerate(blocks):
        analyser.add_played(index / 10, band[index] if index >= 10 else np.zeros_like(band[index]))
        events += analyser.analyse(index / 10, block).events
    assert max(event.time for event in events if isinstance(event, Identified)) < 1.2
    last_accents = max(event.time for event in events if isinstance(event, LoneAccents))
    assert last_accents == pytest.approx(1 + OPENING_SECONDS, abs=0.3)

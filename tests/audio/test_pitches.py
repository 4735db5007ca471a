"""Notes are heard with their pitches, ends and bends, on a guitar that no network was trained on."""

import re

import numpy as np
import pytest

from simulation.room import guitar, save_wav
from tempotui import review_file
from tempotui.audio import RATE
from tempotui.cli.main import main
from tempotui.music.notes import KNOWN_WITHIN, Heard, Note, Release
from tests.audio.listening import attacks_in, events_in

LINE = [Note(0.3 + 0.3 * n, pitch, 100) for n, pitch in enumerate((40, 52, 57, 57, 60, 67, 76, 84))]


def listen(sound, size=4800):
    return [event for event in events_in(sound, size) if isinstance(event, Heard)]


def notes_in(heard):
    return [each.played for each in heard if isinstance(each.played, Note)]


def string(pitches):
    """One note, whose pitch at each sample is given."""
    time = np.arange(len(pitches)) / RATE
    phase = 2 * np.pi * np.cumsum(440 * 2 ** ((pitches - 69) / 12)) / RATE
    sound = sum(np.sin(n * phase + n * n) * np.exp(-time * (1 + n / 2)) / n for n in range(1, 10))
    return 0.1 * sound * np.minimum(1, np.minimum(time / 0.002, time[::-1] / 0.03))


def test_each_pitch_follows_its_attack_promptly_however_the_sound_is_cut():
    sound = guitar(LINE, 3.2)
    heard = listen(sound)
    assert [note.pitch for note in notes_in(heard)] == [note.pitch for note in LINE]
    assert [note.time for note in notes_in(heard)] == [note.time for note in attacks_in(sound)]
    assert max(each.time - each.played.time for each in heard if isinstance(each.played, Note)) < KNOWN_WITHIN
    early = listen(sound[: 2 * RATE], 700)
    assert notes_in(early) == notes_in(each for each in heard if each.time <= 2)


@pytest.mark.parametrize("pitches", [(64, 69), (45, 52, 57, 61)])
def test_a_double_stop_and_a_chord_and_their_ends(pitches):
    heard = listen(guitar([Note(0.3 + 0.004 * n, pitch, 100) for n, pitch in enumerate(pitches)], 1.2))
    assert sorted(note.pitch for note in notes_in(heard)) == list(pitches)
    ends = [each.played.time for each in heard if isinstance(each.played, Release)]
    assert ends == pytest.approx([0.73] * len(pitches), abs=0.08)


def test_a_note_is_timed_by_its_string_and_not_by_the_pick_that_touches_it_first(tmp_path, cli_json):
    sound = guitar([Note(0.5, 57, 100)], 1.2)
    sound[round(0.47 * RATE) :][:400] += np.random.default_rng(0).normal(0, 0.01, 400)
    assert [attack.time for attack in attacks_in(sound)] == pytest.approx([0.47], abs=0.008)
    path = save_wav(tmp_path / "a.wav", sound)
    (entry,) = cli_json("track", path, "--tempo", "100", "--start", "0.5")["notes"]
    assert (entry["time"], entry["pitch"]) == (pytest.approx(0.5, abs=0.012), 57)


@pytest.mark.parametrize("seconds_to_fade", [0.025, 0.3, np.inf])
def test_a_pure_tone_has_a_pitch_too(seconds_to_fade):
    time = np.arange(round(0.3 * RATE)) / RATE
    pitches = [64, 69, 69, 81]
    fade = np.exp(-time / seconds_to_fade) * np.minimum(1, time[::-1] / 0.01)
    tones = (0.2 * fade * np.sin(2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * time) for pitch in pitches)
    sound = np.concatenate([np.pad(tone, RATE // 10) for tone in tones])
    assert [note.pitch for note in notes_in(listen(sound))] == pitches


@pytest.mark.parametrize("cents", [-30, 30])
def test_an_instrument_that_is_a_little_out_is_named_rightly(cents):
    out = [Note(note.time, note.pitch + cents / 100, 100) for note in LINE]
    assert [note.pitch for note in notes_in(listen(guitar(out, 3.2)))] == [note.pitch for note in LINE]


def test_a_bend_a_vibrato_and_a_slide_are_one_note_each_and_are_written_so(tmp_path):
    time = np.arange(round(0.9 * RATE)) / RATE
    rise = np.clip((time - 0.25) / 0.2, 0, 1)
    rest = np.zeros(RATE // 10)
    shapes = 62 + 2 * rise, 65 + 0.4 * rise * np.sin(2 * np.pi * 6 * time), 67 - 2 * rise, 57 + 0 * rise
    path = save_wav(tmp_path / "a.wav", np.concatenate([part for s in shapes for part in (rest, string(s))]))
    notes = review_file(path, tempo=60, start=0.1)["notes"]
    assert [(note["pitch"], note["bend"]) for note in notes] == [(62, 2), (65, 0), (67, -2), (57, 0)]
    for suffix in (".tab", ".musicxml", ".mid"):
        export = path.with_suffix(suffix)
        main(["review", str(path), "--tempo", "60", "--start", "0.1", "--export", str(export)])
    (fret, bent), (top, slid) = re.findall(r"(\d+)[b\\](\d+)", path.with_suffix(".tab").read_text())[::-1]
    assert sorted((int(bent) - int(fret), int(slid) - int(top))) == [-2, 2]
    assert path.with_suffix(".musicxml").read_text().count("<bend-alter>2</bend-alter>") == 1
    again = review_file(path.with_suffix(".mid"))["notes"]
    assert [note["bend"] for note in again] == [2, 0, -2, 0]


def test_track_lists_each_pitch_and_leaves_out_a_knock_between_notes(tmp_path, cli_json):
    notes = [*LINE[:5], Note(1.503, 64, 100), Note(2.4, 67, 100)]
    sound = guitar(notes, 3)
    knock = np.random.default_rng(0).normal(0, 0.05, 2000) * np.exp(-np.arange(2000) / 300)
    sound[round(2.1 * RATE) :][:2000] += knock
    assert len(attacks_in(sound)) == 7
    path = save_wav(tmp_path / "a.wav", sound)
    entries = cli_json("track", path, "--tempo", "100", "--start", "0.3")["notes"]
    assert [entry["pitch"] for entry in entries] == [note.pitch for note in notes]
    assert [entry["interval"] for entry in entries] == [0, 0.5, 0.5, 0.5, 0.5, 0, 1.5]


def with_delay(sound, seconds, gain, repeats):
    late = round(seconds * RATE)
    return sum(gain**count * np.pad(sound, (count * late, 0))[: len(sound)] for count in range(repeats + 1))


@pytest.mark.parametrize(("seconds", "gain", "repeats"), [(0.11, 0.5, 1), (0.38, 0.4, 3), (0.7, 0.45, 2)])
def test_a_delay_pedals_repeats_are_left_out_once_they_have_shown_themselves(seconds, gain, repeats):
    notes = [Note(0.3 + 0.55 * n, (57, 60, 62, 64, 67, 69, 72)[3 * n % 7], 100) for n in range(16)]
    heard = notes_in(listen(with_delay(guitar(notes, 11), seconds, gain, repeats)))
    assert [note.pitch for note in heard if note.time > notes[5].time - 0.02] == [n.pitch for n in notes[5:]]


def test_a_shuffle_that_plays_each_note_twice_is_no_delay_pedal():
    pitches = [45, 49, 52, 54, 55, 54, 52, 49]
    twice = ((0, 110), (0.5, 80))
    notes = [
        Note(0.3 + 0.75 * n + at, pitch, force) for n, pitch in enumerate(pitches) for at, force in twice
    ]
    assert [note.pitch for note in notes_in(listen(guitar(notes, 6.7)))] == [note.pitch for note in notes]


def test_a_bass_is_heard_down_to_its_low_b():
    pitches = [23, 28, 24, 30, 26, 23, 35]
    sound = guitar([Note(0.3 + 0.6 * n, pitch, 100) for n, pitch in enumerate(pitches)], 4.6)
    assert [note.pitch for note in notes_in(listen(sound))] == pitches


DIFFERENCE_TONE = pytest.mark.xfail(strict=True, reason="The tone an octave below is heard to last.")


@pytest.mark.parametrize("count", [2, pytest.param(4, marks=DIFFERENCE_TONE)])
def test_an_overdriven_power_chord_is_its_two_notes(count):
    roots = [40, 43, 45, 47][:count]
    notes = [Note(0.3 + 0.5 * n, root + up, 100) for n, root in enumerate(roots) for up in (0, 7)]
    heard = notes_in(listen(0.3 * np.tanh(30 * guitar(notes, 2.6))))
    assert [note.pitch for note in heard] == [note.pitch for note in notes]

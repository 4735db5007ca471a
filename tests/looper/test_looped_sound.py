"""The looper through a microphone."""

import math
import shutil
from dataclasses import replace

import numpy as np
import pytest

from simulation.laptop import USUAL_LAPTOP
from simulation.players import EIGHTHS, beat_times, beats_of, melody, perform, repeat, setup_for
from simulation.room import guitar, save_wav
from simulation.virtual_laptop import VirtualLaptop, counted_in_at_laptop
from tempotui.audio import ANALYSIS_RATE, RATE
from tempotui.audio.synth.loop_sound import LoopSound
from tempotui.audio.synth.mixer import Mixer
from tempotui.cli.main import main
from tempotui.engine.messages import Notice, Player, Start
from tempotui.files.resolve_setup import resolve_changes, resolve_take
from tempotui.files.sound.sound_reader import detect_notes, read_loop_sound, read_sound
from tempotui.files.takes.open_take import open_take
from tempotui.files.takes.take_list import delete_take, sound_on_disk
from tempotui.files.takes.take_reader import TakeSounds, loop_sound_of, read_take, sound_of, sounds_of
from tempotui.jam.core import run_through
from tempotui.jam.take_analysis import read_take_back
from tempotui.music.band_events import Hit, LoopSlice
from tempotui.music.choices.controls import Action, ControlEvent
from tempotui.music.choices.options import Choices
from tempotui.music.looper.loop_events import REMEMBERED_SECONDS, TimeSpan
from tempotui.music.notes import Heard, Note
from tempotui.music.take import Take
from tempotui.review.passage import passage
from tempotui.ui.review.passage_player import play_command
from tests.audio.listening import attacks_in, pitch_of, pitches_in

RIFF = perform(repeat(EIGHTHS, 2), beat_times([120] * 8, start=3), melody, timing=0.015)
ALONE = {"tempo": 120, "start": 3, "follow": "steady", "looper": 2, "mute": "drums"}


def rendered(slices, sound, seconds):
    mixer = Mixer()
    blocks = []
    for second in range(math.ceil(seconds)):
        for piece in (piece for piece in slices if second <= piece.time < second + 1):
            mixer.play_slice(piece.time, piece, sound.sound_of(piece))
        blocks.append(mixer.render(second, RATE)[:, 0])
    return np.concatenate(blocks)[: round(seconds * RATE)]


def slices_of(events):
    return [event for event in events if isinstance(event, LoopSlice)]


@pytest.fixture(scope="module")
def riff(tmp_path_factory):
    path = save_wav(tmp_path_factory.mktemp("riff") / "riff.wav", guitar(RIFF, 8))
    return path, detect_notes(path)


@pytest.mark.parametrize(("action", "presses", "bpm"), [(Action.SLOWER, 11, 96.5), (Action.FASTER, 9, 143.4)])
def test_each_attack_is_heard_in_its_place_in_the_beat_and_at_its_own_pitch(riff, action, presses, bpm):
    path, take = riff
    nudges = tuple(ControlEvent(7.2 + 0.7 * press, action) for press in range(presses))
    events = list(run_through(replace(take, controls=nudges, end=28), setup_for(**ALONE), has_sound=True))
    beats = [beat.time for beat in beats_of(events)]
    assert beats_of(events)[24].bpm == pytest.approx(bpm, abs=1)
    sound = rendered(slices_of(events), read_loop_sound(path, slices_of(events)), 28)

    due = np.interp([24 + 2 * (note.time - 3) for note in RIFF], range(len(beats)), beats)
    one_pass = sound[round((due[0] - 0.1) * RATE) : round((due[-1] + 0.18) * RATE)]
    assert [note.time - 0.1 for note in attacks_in(one_pass)[-15:]] == pytest.approx(
        due[1:] - due[0], abs=0.01
    )
    assert [note.pitch for note in pitches_in(one_pass)[-15:]] == [note.pitch for note in RIFF[1:]]


def held_chord(pitches, seconds):
    time = np.arange(round(seconds * ANALYSIS_RATE)) / ANALYSIS_RATE
    return sum(0.1 * np.sin(2 * np.pi * 440 * 2 ** ((pitch - 69) / 12) * time + pitch) for pitch in pitches)


@pytest.mark.parametrize("speed", [0.8, 1, 1.2])
def test_a_chord_that_rings_has_no_seam_and_its_low_notes_stay_in_tune(speed):
    pitches = (40, 47, 52, 56)
    sound = LoopSound()
    sound.add(0, held_chord(pitches, 3))
    heard = rendered([LoopSlice(0, 0.1, 2.5, speed)], sound, 2.4 / speed)[RATE // 10 :]
    time = np.arange(len(heard)) / RATE
    window = np.hanning(RATE // 8)
    for pitch in pitches:
        partial = heard * np.exp(-2j * np.pi * 440 * 2 ** ((pitch - 69) / 12) * time)
        levels = [
            abs(partial[at : at + len(window)] @ window) for at in range(0, len(heard) - RATE // 8, 480)
        ]
        assert 20 * np.log10(max(levels) / min(levels)) < 2
        assert abs(partial.mean()) > 0.04  # It would average out if its pitch were a few cents off.


def test_slices_at_their_own_speed_join_into_what_was_played():
    sound = LoopSound()
    sound.add(0, held_chord([57], 3))
    slices = [LoopSlice(start, start, 0.5) for start in (0.5, 1.0, 1.5)]
    peaks = abs(rendered(slices, sound, 2)[round(0.6 * RATE) :]).reshape(-1, 240).max(axis=1)
    assert 20 * np.log10(peaks.max() / peaks.min()) < 4


def test_it_is_transposed_with_the_band():
    sound = LoopSound()
    sound.add(0, held_chord([57], 2))
    assert pitch_of(rendered([LoopSlice(0, 0.1, 1, semitones=3)], sound, 1)) == pytest.approx(60, abs=0.1)


def attack(time):
    return Note(time, bands=(0.5, 0.5, 0.5))


def test_a_pickup_is_kept_and_the_last_chord_rings_until_the_solo_begins():
    pickup = Heard(2.85, Note(2.75, 50))
    take = Take(tuple(map(attack, (2.75, 3.0, 5.0, 6.5, 7.6))), heard=(pickup,), end=8)
    slices = slices_of(run_through(take, setup_for(**ALONE), has_sound=True))
    assert [(round(piece.time, 3), piece.played_at, piece.seconds) for piece in slices] == [
        (6.735, 2.735, 0.25),
        (6.985, 2.985, 2.0),
    ]
    *_, last_chord = slices_of(run_through(replace(take, end=10.6), setup_for(**ALONE), has_sound=True))
    assert (last_chord.played_at, last_chord.seconds) == (6.485, 1.1)


def test_a_count_of_claps_is_no_pickup():
    take = Take(tuple(map(attack, (1.0, 1.5, 2.0, 2.5, 3.0))), end=8)
    assert [
        piece.played_at for piece in slices_of(run_through(take, setup_for(**ALONE), has_sound=True))
    ] == [2.985]


def test_only_looped_sound_is_kept_for_long():
    sound = LoopSound()
    for second in range(REMEMBERED_SECONDS + 20):
        sound.add(second, np.full(ANALYSIS_RATE, 0.5, np.float32))
    sound.keep([TimeSpan(2, 4)])
    assert [bool(sound.read(second, second + 1).all()) for second in (1, 2, 3, 10, 25)] == [0, 1, 1, 0, 1]


@pytest.fixture(scope="module")
def looped_at_laptop(tmp_path_factory):
    """A riff and two passes of its loop, under a loud band. The take is copied as a crash would leave it."""
    home = tmp_path_factory.mktemp("home")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TEMPOTUI_HOME", str(home))
        setup = setup_for("blues", key="A", tempo=120, start=3, looper=2)
        engine, room = counted_in_at_laptop(guitar(RIFF, 15), setup, USUAL_LAPTOP, 12, keep_audio=False)
        engine.hear(room[: 5 * RATE])
        shutil.copytree(home / "takes", home / "crashed")
        engine.hear(room[5 * RATE :])
        assert engine.reported(Notice) == []
        return engine.stop()


def level(sound, start, end):
    return 20 * np.log10(sound[round(start * RATE) : round(end * RATE)].std())


def test_the_microphone_takes_neither_the_loop_for_the_player_nor_the_band_for_the_loop(looped_at_laptop):
    take = read_take(looped_at_laptop)
    top = take.beats[0].time
    assert len(slices_of(take.band)) >= 30
    assert [note.time for note in take.notes if note.time > top + 4] == []
    kept = np.concatenate(list(read_sound(loop_sound_of(looped_at_laptop))))
    assert level(kept, top + 4.6, top + 5.9) < level(kept, top, top + 4) - 20


def test_the_take_keeps_only_the_loops_sound_if_it_keeps_no_other(looped_at_laptop):
    take = read_take(looped_at_laptop)
    assert not sound_of(looped_at_laptop).exists()
    assert sounds_of(looped_at_laptop, take) == TakeSounds(None, loop_sound_of(looped_at_laptop))
    assert sum(map(len, read_sound(loop_sound_of(looped_at_laptop)))) / RATE < take.beats[0].time + 6.1


def test_a_crash_while_it_records_loses_under_a_second(looped_at_laptop):
    crashed = looped_at_laptop.parents[1] / "crashed" / looped_at_laptop.name
    assert sum(map(len, read_sound(loop_sound_of(crashed)))) / RATE > 4


def riff_in(sound, start):
    return [
        note.pitch for note in pitches_in(sound[round((start - 0.05) * RATE) : round((start + 3.95) * RATE)])
    ]


PITCHES = [note.pitch for note in RIFF]


def test_the_take_replays_with_its_loop(looped_at_laptop):
    take = read_take(looped_at_laptop)
    asked = Choices(mute="drums,bass,keys", follow="steady")
    setup = resolve_take(asked, take, pytest.fail)
    changes = resolve_changes(asked, take, setup, pytest.fail)
    engine = VirtualLaptop(None)
    engine.send(Start(setup, Player.REPLAY, take, None, changes, None, loop_sound_of(looped_at_laptop)))
    heard = engine.hear(np.zeros(11 * RATE, np.float32)).mean(axis=1)
    again = pitches_in(heard)
    for played in (each.played for each in take.heard if isinstance(each.played, Note)):
        assert played.pitch in [note.pitch for note in again if abs(note.time - played.time - 4) < 0.02]
    assert slices_of(read_take(engine.stop()).band)


def test_the_review_plays_the_loop_with_the_band(looped_at_laptop):
    opened = open_take(looped_at_laptop, read_take_back, pytest.fail)
    review = opened.review()
    bars = [replace(bar, start=bar.start + 8, attacks=()) for bar in review.sheet.bars[:2]]
    heard = passage(review, bars, quantised=False, with_band=True)
    engine = VirtualLaptop(None)
    engine.send(play_command(replace(heard, sounds=tuple(slices_of(heard.sounds))), opened.sounds))
    assert riff_in(engine.hear(np.zeros(5 * RATE, np.float32)).mean(axis=1), 0.1)[-12:] == PITCHES[-12:]


def test_the_take_is_exported_with_its_loop(looped_at_laptop, tmp_path):
    lines = looped_at_laptop.read_text().splitlines(keepends=True)
    without_band = tmp_path / "a.take"
    without_band.write_text("".join(line for line in lines if '"hit"' not in line))
    shutil.copy(loop_sound_of(looped_at_laptop), loop_sound_of(without_band))
    assert main(["review", str(without_band), "--export", str(tmp_path / "a.mp3")]) == 0
    sound = np.concatenate(list(read_sound(tmp_path / "a.mp3")))
    assert riff_in(sound, read_take(without_band).beats[8].time)[1:] == PITCHES[1:]


def test_its_sound_is_counted_and_deleted_with_the_take(looped_at_laptop, home):
    shutil.copytree(looped_at_laptop.parent, home / "takes")
    assert sound_on_disk().endswith("MB of sound kept")
    delete_take(home / "takes" / looped_at_laptop.name)
    assert [path.name for path in (home / "takes").iterdir()] == ["deleted"]


def test_track_loops_a_recording_as_sound_or_as_the_notes_that_were_heard(riff, tmp_path):
    longer = save_wav(tmp_path / "a.wav", guitar(RIFF, 12))
    options = ["--tempo", "120", "--start", "3", "--looper", "2", "--mute", "drums", "--follow", "steady"]
    assert main(["track", str(longer), *options, "--export", str(tmp_path / "band.wav")]) == 0
    sound = np.concatenate(list(read_sound(tmp_path / "band.wav")))
    assert riff_in(sound, 7) == PITCHES
    as_notes = run_through(replace(riff[1], end=10.9), setup_for(**ALONE))
    assert [hit.pitch for hit in as_notes if isinstance(hit, Hit) and hit.channel == 4] == PITCHES

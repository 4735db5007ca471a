"""Sound at another speed: the stretching itself, playback, exports and replays."""

import argparse
import shutil
from datetime import datetime

import numpy as np
import psutil
import pytest

from simulation.players import QUARTERS, beat_times, melody, perform, repeat, save_midi
from simulation.room import guitar, save_wav
from simulation.virtual_engine import VirtualDispatcher
from simulation.virtual_laptop import VirtualLaptop
from tempotui.audio import RATE
from tempotui.audio.stretch import stretch_recording
from tempotui.cli.commands import jam_command
from tempotui.cli.main import main
from tempotui.engine.messages import Notice, Play, Playing, Stop
from tempotui.files.settings import Settings
from tempotui.files.sound.slowed_sound import read_at_speed
from tempotui.files.sound.sound_reader import read_sound
from tempotui.files.takes.take_reader import read_take
from tempotui.jam.changes.slowed_takes import slowed_take
from tempotui.music.band_events import Hit
from tempotui.music.notes import Accents, LoneAccents, Note, Release
from tempotui.music.take import Take
from tests.audio.listening import attacks_in, pitch_of
from tests.review.planted import save_take

TUNE = perform(repeat(QUARTERS, 3), beat_times([120] * 12), melody, timing=0)
PITCHES = [note.pitch for note in TUNE]


@pytest.fixture
def record(tmp_path):
    return save_wav(tmp_path / "record.wav", guitar(TUNE, 7.5))


def whole(path):
    return np.concatenate(list(read_sound(path)))


def silence(seconds):
    return np.zeros(round(seconds * RATE), np.float32)


def attack_near(sound, time):
    """When the pluck that is due at this time reaches half of its peak."""
    around = abs(sound[round((time - 0.06) * RATE) : round((time + 0.15) * RATE)])
    return time - 0.06 + np.argmax(around > around.max() / 2) / RATE


def is_pitch_at(sound, time, pitch):
    """Whether the note that begins then has this pitch, to 15 cents. An octave may be its loudest partial."""
    heard = pitch_of(sound[round((time + 0.1) * RATE) : round((time + 0.4) * RATE)])
    return min(abs(heard - pitch - partial) for partial in (0, 12)) < 0.15


@pytest.mark.parametrize("speed", [0.5, 0.75, 1.5])
def test_a_long_recording_keeps_its_time_and_its_pitch_through_the_joins(speed):
    notes = [Note(0.3 + 0.7 * number, 64) for number in range(30)]
    blocks = np.array_split(guitar(notes, 21.3), 60)
    slowed = np.concatenate(list(stretch_recording(blocks, speed)))
    assert len(slowed) == pytest.approx(21.3 * RATE / speed, abs=2)
    due = [note.time / speed for note in notes]
    assert [attack_near(slowed, time) for time in due] == pytest.approx(due, abs=0.015)
    assert all(is_pitch_at(slowed, time, 64) for time in due)


def test_an_empty_recording_and_a_very_short_one_are_stretched_too():
    assert sum(map(len, stretch_recording([], 0.5))) == 0
    assert sum(map(len, stretch_recording([np.ones(3, np.float32)], 0.5))) == 6


def test_notes_are_played_back_slower_and_the_place_is_told_in_the_takes_own_time():
    notes = (Note(0.0, 60), Release(0.5, 60), Hit(1.0, 36, 99))
    bench = VirtualDispatcher(Play(notes, seconds=1.5, speed=0.5, number=7)).run(3.2)
    began = bench.output.hits[0].time
    assert [(round(hit.time - began, 6), hit.length) for hit in bench.output.hits] == [(0, 1.0), (2, 0.04)]
    *_, last_place, end = bench.reported(Playing)
    assert (last_place.time, end) == (pytest.approx(1.5, abs=0.03), Playing(None, 7))


def test_some_bars_of_a_record_go_round_slowly_at_their_own_pitch(record):
    engine = VirtualLaptop(None)
    engine.send(Play((), loop=2.0, sound=record, sound_from=2.9, speed=0.75))
    heard = engine.hear(silence(5.3)).mean(axis=1)
    due = attack_near(heard, 0.2) + np.arange(8) * 0.5 / 0.75
    assert [attack_near(heard, time) for time in due] == pytest.approx(due, abs=0.015)
    assert all(map(is_pitch_at, [heard] * 8, due, 2 * PITCHES[4:8]))


def test_a_recording_alone_plays_to_the_end_of_its_passage(record):
    engine = VirtualLaptop(None)
    engine.send(Play((), sound=record, sound_from=0.9, seconds=2.0))
    heard = engine.hear(silence(3)).mean(axis=1)
    assert (len(attacks_in(heard)), engine.reported(Playing)[-1].time) == (4, None)


def test_a_damaged_recording_is_explained_at_any_speed(record):
    record.write_text("no longer sound")
    engine = VirtualLaptop(None)
    engine.send(Play((), loop=1.0, sound=record, speed=0.5))
    engine.hear(silence(0.2))
    assert [" is damaged" in notice.text for notice in engine.reported(Notice)] == [True]


def test_the_stretching_process_ends_with_the_playback(tmp_path):
    def stretchers():
        return [child for child in psutil.Process().children() if "slowed_sound" in " ".join(child.cmdline())]

    engine = VirtualLaptop(None)
    engine.send(Play((), sound=save_wav(tmp_path / "a.wav", silence(30)), seconds=30, speed=0.5))
    engine.hear(silence(0.2))
    running = stretchers()
    engine.send(Stop())
    assert running
    assert psutil.wait_procs(running, timeout=20)[1] == []


def test_full_speed_leaves_a_recording_as_it_is(record):
    assert np.array_equal(np.concatenate(list(read_at_speed(record, 0, 1))), whole(record))


@pytest.mark.parametrize("ending", [".wav", ".mp3"])
@pytest.mark.parametrize("is_sound", [True, False])
def test_an_export_is_slowed_at_its_own_pitch_with_no_other_program(
    record, tmp_path, monkeypatch, ending, is_sound
):
    monkeypatch.setenv("PATH", "")
    assert not shutil.which("ffmpeg")
    source = record if is_sound else save_midi(tmp_path / "a.mid", TUNE)
    out = tmp_path / f"out{ending}"
    assert (
        main(
            ["review", str(source), "--tempo", "120", "--start", "1", "--speed", "0.75", "--export", str(out)]
        )
        == 0
    )
    sound = whole(out)
    for note in TUNE[1:4]:
        assert min(abs(attack.time - note.time / 0.75) for attack in attacks_in(sound)) < 0.015
    assert is_pitch_at(sound, 1 / 0.75, PITCHES[0])


def test_the_export_of_a_recording_has_its_own_sound_and_not_a_piano(record, tmp_path):
    assert main(["review", str(record), "--export", str(tmp_path / "a.wav")]) == 0
    played = whole(record)
    assert np.corrcoef(played, whole(tmp_path / "a.wav")[: len(played)])[0, 1] > 0.7


def test_an_mp3_is_a_tenth_of_the_size_and_leaves_out_a_long_wait(tmp_path):
    take = save_take([Note(note.time + 20, note.pitch) for note in TUNE], datetime(2026, 5, 8))
    for ending in (".wav", ".mp3"):
        assert main(["review", str(take), "--export", str(tmp_path / f"a{ending}")]) == 0
    mp3 = whole(tmp_path / "a.mp3")
    assert (tmp_path / "a.mp3").stat().st_size < len(mp3) * 4 / 10
    assert attacks_in(mp3)[0].time == pytest.approx(2, abs=0.02)
    assert len(whole(tmp_path / "a.wav")) - len(mp3) == pytest.approx(19 * RATE, rel=0.01)


def replay(*arguments):
    parser = argparse.ArgumentParser()
    jam_command.configure(parser)
    return jam_command._start(parser.parse_args(map(str, arguments)), Settings(), pytest.fail)


def test_a_slowed_replay_has_its_sound_and_its_band_together(record):
    engine = VirtualLaptop(None)
    engine.send(replay("--replay", record, "--speed", 0.75, "--tempo", 120, "--start", 1, "--mute", "drums"))
    heard = engine.hear(silence(11.2)).mean(axis=1)
    take = read_take(engine.stop())
    beats = [beat.time for beat in take.beats[:12]]
    assert [beat.bpm for beat in take.beats[:12]] == pytest.approx([90] * 12, rel=0.01)
    assert [attack_near(heard, time) for time in beats] == pytest.approx(beats, abs=0.025)
    assert all(map(is_pitch_at, [heard] * 12, beats, PITCHES))


def test_slowed_accents_are_still_a_steady_stream():
    strengths = [[90 if (5 * group + moment) % 25 == 0 else 10 for moment in range(5)] for group in range(20)]
    accents = [Accents(0.13 + 0.1 * group, tuple(each)) for group, each in enumerate(strengths)]
    lone = LoneAccents(3.13, (1, 2, 3, 4, 5), tuple(range(40)))
    *stream, slow_lone = slowed_take(Take((), accents=(*accents, lone)), 0.5).accents[:-1]
    assert np.diff([each.time for each in stream]) == pytest.approx(0.1)
    moments = [strength for each in stream for strength in each.strengths]
    assert [number for number in range(0, len(moments), 2) if moments[number] == 90] == [0, 50, 100, 150]
    assert (slow_lone.strengths[::2], slow_lone.rises[16:24]) == ((1, 2, 3), tuple(range(8, 16)))


@pytest.mark.parametrize(
    ("arguments", "complaint"),
    [
        ("review RECORD --speed 75 --export a.wav", "must be from 0.5 to 1.5, not 75"),
        ("review RECORD --speed nan --export a.wav", "must be from 0.5 to 1.5"),
        ("review RECORD --speed 0.75 --export a.mid", "--speed is for"),
        ("review RECORD --speed 0.75 --json", "--speed is for"),
        ("jam --speed 0.75 --headless", "needs --replay"),
        ("jam --replay RECORD --speed 0.5 --tempo 50 --headless", "the tempo would be 25 BPM"),
    ],
)
def test_a_speed_that_cannot_be_used_is_refused(record, capsys, arguments, complaint):
    assert main(arguments.replace("RECORD", str(record)).split()) == 1
    assert complaint in capsys.readouterr().err


def test_with_no_stretcher_the_command_is_named_and_the_looper_plays_notes(
    record, tmp_path, monkeypatch, capsys
):
    monkeypatch.setattr("tempotui.audio.stretch.CAN_STRETCH", False)
    assert main(["review", str(record), "--speed", "0.5", "--export", str(tmp_path / "a.wav")]) == 1
    assert "pipx inject tempotui python-stretch" in capsys.readouterr().err
    engine = VirtualLaptop(None)
    engine.send(replay("--replay", record, "--tempo", 120, "--start", 1, "--looper", 1))
    engine.hear(silence(6.5))
    looped = [hit.pitch for hit in read_take(engine.stop()).band if isinstance(hit, Hit) and hit.channel == 4]
    assert looped == PITCHES[:4]

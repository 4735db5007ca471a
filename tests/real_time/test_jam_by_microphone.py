"""The real command, listening on JACK, PulseAudio and PipeWire."""

import subprocess
import time

import miniaudio
import numpy as np
import pytest

from simulation.players import QUARTERS, beat_times, comping, perform, repeat
from simulation.room import guitar, save_wav
from tempotui.files.sound.sound_reader import detect_notes
from tempotui.files.takes.take_reader import read_take, sound_of, take_files
from tempotui.music.notes import Note
from tests.real_time.processes import headless, wait_until


def test_a_sound_file_played_into_it_brings_the_band_in_and_is_kept(jack, tmp_path):
    notes = perform(repeat(QUARTERS, 3), beat_times([132] * 12), comping)
    stream = miniaudio.stream_file(str(save_wav(tmp_path / "a.wav", guitar(notes, 6.5), channels=2)))
    with (
        headless("--mic", "--keep-audio", "--count-in", "taps", "--midi-api", "jack"),
        miniaudio.PlaybackDevice(backends=[miniaudio.Backend.JACK], app_name="player") as player,
    ):
        player.start(stream)
        subprocess.run(["jack_connect", "player:playback1", "tempotui-mic:capture0"], check=True)
        wait_until(lambda: take_files() and len(read_take(take_files()[0]).notes) >= 11)
    path = take_files()[0]
    take = read_take(path)
    times = [note.time for note in take.notes]
    # A busy machine's server loses time, and so plays the file slow.
    assert np.median(np.diff(times)) == pytest.approx(60 / 132, rel=0.1)
    assert np.median(np.diff([b.time for b in take.beats])) == pytest.approx(
        np.median(np.diff(times)), rel=0.1
    )
    assert detect_notes(sound_of(path)).notes[0].time == pytest.approx(times[0], abs=0.05)


def test_with_the_sink_fed_back_it_hears_the_player_and_not_the_band(desktop):
    pitches = [57, 60, 62, 64, 67, 69, 72, 74, 76, 79]
    sound = guitar([Note(0.4 * index, pitch, 100) for index, pitch in enumerate(pitches)], 4.2)
    with headless("--mic", "--genre", "blues", "--key", "A", "--tempo", 150, "--follow", "steady"):
        time.sleep(4)
        desktop.play(0.025 * sound / sound.std())  # 12 dB under the band
        time.sleep(3)
    take = read_take(take_files()[0])
    heard = [each.played.pitch for each in take.heard if isinstance(each.played, Note)]
    # A busy machine's server drops out, and the band gets through until its echo is found again.
    assert len(set(heard) & set(pitches)) >= 8
    assert len(heard) <= 14
    assert len(take.beats) > 15


def test_a_program_change_is_a_pedal_and_a_port_comes_back_beside_the_microphone(bench, home):
    (home / "settings.toml").write_text('version = 1\n[pedals]\nstart-stop = "program 7, channel 1"\n')
    with headless("--mic", "--midi-api", "jack", "--in", "piano", "--out", "synth") as process:
        bench.unplug()
        assert "is unplugged" in process.stderr.readline()
        bench.plug_in()
        wait_until(lambda: bench.piano.send_message([0x90, 99, 99]) or take_files())
        bench.piano.send_message([0xC0, 7])
        assert next(line for line in process.stdout if "Take saved" in line)
        wait_until(lambda: b"tempotui-mic" in subprocess.run(["jack_lsp"], capture_output=True).stdout)


def test_it_is_listed_among_the_devices(jack, cli_json):
    assert [row["api"] for row in cli_json("devices") if row["direction"] == "mic"] == [None]

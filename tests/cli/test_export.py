import wave
from collections import Counter

import mido
import numpy as np
import pytest

from simulation.players import SHUFFLE, beat_times, comping, perform, repeat, save_midi
from tempotui.audio import RATE
from tempotui.cli.main import main
from tests.audio.listening import centroid
from tests.files.sf2 import soundfont


def test_the_band_is_exported_at_the_recordings_own_times(tmp_path, cli_json, capsys):
    notes = perform(repeat(SHUFFLE, 6), beat_times(range(100, 124), start=7.3), comping)
    out = tmp_path / "band.mid"
    command = ["track", save_midi(tmp_path / "a.mid", notes), "--genre", "blues", "--export", out]
    command += ["--tempo", 100, "--start", 7.3, "--key", "E", "--style", "walking"]
    beats = cli_json(*command)["beats"]

    time = 0.0
    timed = []
    for message in mido.MidiFile(out):
        time += message.time
        timed.append((time, message))
    note_ons = [(time, message) for time, message in timed if message.type == "note_on"]
    assert [time for time, message in note_ons if message.channel == 1] == pytest.approx(
        [beat["time"] for beat in beats], abs=0.001
    )
    assert min(time for time, _ in note_ons) == pytest.approx(7.3, abs=0.001)
    assert {message.channel for _, message in note_ons} == {1, 2, 9}
    assert {
        (message.channel, message.program) for _, message in timed if message.type == "program_change"
    } == {(1, 33), (2, 4)}
    note_offs = Counter((message.channel, message.note) for _, message in timed if message.type == "note_off")
    assert Counter((message.channel, message.note) for _, message in note_ons) == note_offs

    written = out.read_bytes()
    assert main([*map(str, command), "--mute", "keys"]) == 1
    assert "already exists" in capsys.readouterr().err
    assert out.read_bytes() == written
    assert main([*map(str, command), "--mute", "keys", "--overwrite"]) == 0
    assert [track.name for track in mido.MidiFile(out).tracks[1:]] == ["Drums", "Bass"]


def test_the_band_and_the_take_with_its_band_are_exported_as_sound(tmp_path):
    notes = perform(repeat(SHUFFLE, 3), beat_times([120] * 12, start=2.5), comping)
    recording = save_midi(tmp_path / "a.mid", notes)
    options = [str(recording), "--genre", "blues", "--tempo", "120", "--start", "2.5"]
    font = tmp_path / "a.sf2"
    font.write_bytes(soundfont({(128, 0): [{}]}))

    def exported(command, *more):
        assert main([command, *options, "--export", str(tmp_path / "out.wav"), "--overwrite", *more]) == 0
        with wave.open(str(tmp_path / "out.wav")) as file:
            assert (file.getnchannels(), file.getframerate()) == (2, RATE)
            return np.frombuffer(file.readframes(file.getnframes()), "<i2").reshape(-1, 2) / 2**15

    band = exported("track", "--count-in", "0")
    sampled = exported("track", "--count-in", "0", "--soundfont", str(font))
    assert np.flatnonzero(band[:, 0])[0] / RATE == pytest.approx(2.5, abs=0.001)
    assert 0.2 < np.abs(band).max() < 0.9
    assert not band[-1].any()
    assert centroid(sampled[:, 0]) < 200 < centroid(band[:, 0])  # The font's drums are all low sine waves.
    mixed = exported("review")
    lowest = min(note.pitch for note in notes)
    hertz = 440 * 2 ** ((lowest + 12 - 69) / 12)  # an octave above the player's lowest note

    def strength(sound):
        four_seconds = sound[3 * RATE : 7 * RATE, 0]
        spectrum = np.abs(np.fft.rfft(four_seconds))
        middle = round(hertz * 4)
        return spectrum[middle - 4 : middle + 5].sum()

    assert strength(mixed) > 3 * strength(band)

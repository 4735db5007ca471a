import shutil
import sys
import tracemalloc
from pathlib import Path

import numpy as np
import pytest

from simulation.players import EIGHTHS, beat_times, comping, perform, repeat
from simulation.room import guitar, save_wav
from tempotui.audio import RATE
from tempotui.cli.main import main
from tempotui.errors import UserError
from tempotui.files.recordings import read_recording
from tempotui.files.sound.sound_reader import read_sound
from tempotui.music.notes import Note

SOUNDS = Path(__file__).parent / "sounds"  # THREE_NOTES, encoded by libsndfile
TIMES = [0.2, 0.5, 0.7]
THREE_NOTES = guitar([Note(time, pitch, 127) for time, pitch in zip(TIMES, (52, 57, 64), strict=True)], 1)


def times_in(path, warn=pytest.fail):
    return [note.time for note in read_recording(path, warn=warn).notes]


@pytest.mark.parametrize(
    ("rate", "width", "channels"),
    [(8000, 2, 1), (22_050, 1, 1), (44_100, 2, 2), (96_000, 3, 6), (192_000, 4, 2)],
)
def test_a_wav_at_any_rate_depth_and_channel_count(tmp_path, rate, width, channels):
    path = save_wav(tmp_path / "a.wav", 3 * THREE_NOTES, rate, width, channels)
    assert times_in(path) == pytest.approx(TIMES, abs=0.008)
    assert read_recording(path).end == pytest.approx(1, abs=0.001)


@pytest.mark.parametrize("kind", ["flac", "mp3", "ogg"])
@pytest.mark.parametrize("name", ["blüs [1].{}", "misnamed.wav", "misnamed.take"])
def test_a_compressed_file_whatever_it_is_called(tmp_path, kind, name):
    path = Path(shutil.copy(SOUNDS / f"three-notes.{kind}", tmp_path / name.format(kind)))
    assert times_in(path) == pytest.approx(TIMES, abs=0.008)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere every name is Unicode")
def test_a_name_in_an_old_encoding_is_explained(tmp_path):
    with pytest.raises(UserError, match="Rename the file"):
        read_recording(save_wav(tmp_path / "bl\udcfcs.wav", THREE_NOTES))


def test_sound_can_be_read_from_part_way_in(tmp_path):
    path = save_wav(tmp_path / "a.wav", THREE_NOTES)
    assert np.concatenate(list(read_sound(path, 0.25))) == pytest.approx(THREE_NOTES[RATE // 4 :], abs=1e-4)


def test_a_recording_that_was_cut_short_gives_what_there_is(tmp_path):
    path = save_wav(tmp_path / "a.wav", THREE_NOTES)
    path.write_bytes(path.read_bytes()[: int(1.2 * RATE) + 1])
    warnings = []
    assert times_in(path, warnings.append) == pytest.approx(TIMES[:2], abs=0.008)
    assert warnings == [f"{path} is incomplete. Using the 0.6 s that could be read."]


def test_a_wav_whose_recorder_never_wrote_its_length(tmp_path):
    data = bytearray(save_wav(tmp_path / "a.wav", THREE_NOTES).read_bytes())
    data[4:8] = bytes(4)  # the length of the file
    data[40:44] = bytes(4)  # the length of its samples
    (tmp_path / "a.wav").write_bytes(data)
    assert times_in(tmp_path / "a.wav") == pytest.approx(TIMES, abs=0.008)


@pytest.mark.parametrize(
    ("kind", "tag"), [("flac", b""), ("ogg", b""), ("mp3", b""), ("mp3", b"ID3\3\0\0\0\0\1\0" + bytes(128))]
)
def test_a_compressed_file_that_was_cut_short_says_so(tmp_path, kind, tag):
    whole = tag + (SOUNDS / f"three-notes.{kind}").read_bytes()
    path = tmp_path / f"a.{kind}"
    warnings = []
    path.write_bytes(whole + b"TAG".ljust(128))
    assert times_in(path) == pytest.approx(TIMES, abs=0.008)
    path.write_bytes(whole[: len(whole) * 2 // 3])
    assert times_in(path, warnings.append)[0] == pytest.approx(TIMES[0], abs=0.008)
    assert "is incomplete" in warnings[0]


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("a.wav", b""),
        ("a.wav", b"RIFF\0\0\0\0WAVEjunk"),
        ("a.mp3", b"Not found"),
        ("a.flac", b"fLaC\0"),
        ("voice memo", b"\0\0\0\x1cftypM4A \0\0"),
    ],
)
def test_what_is_not_sound_is_refused_with_a_remedy(tmp_path, name, content):
    (tmp_path / name).write_bytes(content)
    with pytest.raises(UserError, match=f"{name} is damaged, or is not sound.*\nSave it as WAV"):
        read_recording(tmp_path / name)


@pytest.mark.parametrize(
    "sound", [np.zeros(0), np.zeros(RATE), guitar([], 3)], ids=["empty", "silent", "hiss"]
)
def test_a_file_with_nothing_to_hear_says_so(tmp_path, sound):
    with pytest.raises(UserError, match="No notes can be heard"):
        read_recording(save_wav(tmp_path / "a.wav", sound))


def test_loud_noise_has_no_beat(tmp_path, capsys):
    path = save_wav(tmp_path / "a.wav", np.random.default_rng(0).normal(0, 0.2, 15 * RATE))
    assert main(["track", str(path)]) == 0
    assert "found no beat" in capsys.readouterr().out


def test_memory_does_not_grow_with_length(tmp_path):
    def peak(seconds):
        path = save_wav(tmp_path / "a.wav", np.pad(THREE_NOTES, (0, seconds * RATE)), rate=8000)
        tracemalloc.start()
        try:
            read_recording(path)
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(2) * 1.2 > peak(40)


@pytest.mark.parametrize("command", ["track", "review"])
def test_the_commands_find_the_beat_of_a_recorded_guitar(tmp_path, cli_json, command):
    beats = beat_times(np.linspace(110, 116, 24))
    path = save_wav(tmp_path / "a.wav", guitar(perform(repeat(EIGHTHS, 6), beats, comping), beats[-1] - 0.1))
    result = cli_json(command, path, "--genre", "rock", "--tempo", 110, "--start", 1)
    assert len({note["time"] for note in result["notes"]}) == 48
    assert [beat["time"] for beat in result["beats"]][:24] == pytest.approx(beats[:24], abs=0.05)


def test_the_other_detector_can_be_chosen(tmp_path, cli_json):
    path = save_wav(tmp_path / "a.wav", THREE_NOTES)
    flux = [note["time"] for note in cli_json("track", path)["notes"]]
    cepstral = [note["time"] for note in cli_json("track", path, "--detector", "cepstral")["notes"]]
    assert cepstral != flux
    assert cepstral == pytest.approx(TIMES, abs=0.008)

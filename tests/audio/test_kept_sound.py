import subprocess
import sys
from datetime import datetime

import miniaudio
import numpy as np
import pytest
import soundfile

from tempotui.audio import ANALYSIS_RATE, RATE
from tempotui.cli.main import main
from tempotui.errors import UserError
from tempotui.files.sound.sound_reader import read_sound
from tempotui.files.sound.sound_writer import SoundWriter
from tempotui.files.takes.take_reader import sound_of
from tempotui.files.takes.take_writer import TakeWriter
from tempotui.music.choices.options import Choices
from tempotui.music.notes import Note

TIME = np.arange(RATE) / RATE
SOUND = np.hanning(RATE) * sum(0.2 * np.sin(2 * np.pi * hertz * TIME) for hertz in (82, 1000, 9500))


def samples_in(path):
    decoded = miniaudio.flac_read_file_s16(str(path))
    assert (decoded.nchannels, decoded.sample_rate) == (1, RATE // 2)
    return np.array(decoded.samples)


def keep(writer, start, sound, take, jitter=0.0):
    for number, block in enumerate(sound[::2].reshape(-1, 120)):
        writer.add(start + number * 120 / ANALYSIS_RATE + jitter * (number % 2), block)
        if number % 40 == 39:
            writer.flush(take)


def test_a_crash_leaves_a_file_that_other_programs_read_exactly(tmp_path):
    code = """
import os, sys, numpy
from pathlib import Path
from tempotui.files.sound.sound_writer import SoundWriter
writer = SoundWriter(lambda take: take)
writer.add(0, numpy.random.default_rng(0).integers(-32767, 32768, 48000) / 32767)
writer.flush(Path(sys.argv[1]))
os._exit(1)
"""
    assert subprocess.run([sys.executable, "-c", code, tmp_path / "a.flac"]).returncode == 1
    kept, rate = soundfile.read(tmp_path / "a.flac", dtype="int16")
    assert len(kept) > 1.9 * rate
    assert np.array_equal(kept, np.random.default_rng(0).integers(-32767, 32768, 48000)[: len(kept)])


def test_a_takes_sound_is_whole_without_being_closed(tmp_path):
    writer = SoundWriter(sound_of)
    take = tmp_path / "a.take"
    keep(writer, -0.104, SOUND, take, jitter=0.003)
    kept = samples_in(sound_of(take)) / 32767
    assert 0.896 * ANALYSIS_RATE - 2304 < len(kept) <= 0.896 * ANALYSIS_RATE
    assert kept[20:] == pytest.approx(SOUND[round(0.104 * RATE) :: 2][20 : len(kept)], abs=1e-4)
    writer.close(take)
    closed = samples_in(sound_of(take)) / 32767
    expected = SOUND[round(0.104 * RATE) :: 2]
    assert closed[20 : len(expected) - 240] == pytest.approx(expected[20:-240], abs=1e-4)  # then it fades
    assert not closed[len(expected) + 20 :].any()


def test_a_takes_sound_keeps_the_takes_times_through_a_wait_and_a_gap(tmp_path):
    writer = SoundWriter(sound_of)
    take = tmp_path / "a.take"
    keep(writer, 0, np.r_[np.full(5 * RATE, 0.001), np.zeros(RATE)], None)
    assert not sound_of(take).exists()
    keep(writer, 6, SOUND, take)
    keep(writer, 12, SOUND, take)
    writer.close(take)
    kept = samples_in(sound_of(take)) / 32767
    assert not kept[: 2 * ANALYSIS_RATE].any()  # only the last moments before the first note are held
    expected = np.r_[SOUND, np.zeros(5 * RATE), SOUND][::2]
    assert abs(kept[6 * ANALYSIS_RATE : 13 * ANALYSIS_RATE] - expected).max() < 1e-4
    from_the_middle = np.concatenate(list(read_sound(sound_of(take), 12.5)))
    assert from_the_middle[: RATE // 100].std() > 10 * from_the_middle[RATE * 48 // 100 :].std()


def test_a_takes_sound_replaces_no_file(tmp_path):
    (tmp_path / "a.flac").write_text("precious")
    with pytest.raises(UserError, match="Cannot keep this take's sound"):
        keep(SoundWriter(sound_of), 0, SOUND, tmp_path / "a.take")
    assert (tmp_path / "a.flac").read_text() == "precious"


def test_the_list_of_takes_says_how_much_sound_is_kept(capsys):
    writer = TakeWriter(Choices(), "live", datetime.now())
    writer.add(Note(1.0))
    writer.close(2.0)
    sound_of(writer.path).write_bytes(bytes(1_240_000))
    main(["takes"])
    assert capsys.readouterr().out.endswith("1.2 MB of sound kept.\n")

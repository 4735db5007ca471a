"""Voice memos and videos, by the system's FFmpeg and by the library."""

import importlib.util
import os
import shutil

import av
import numpy as np
import pytest

from tempotui.audio import RATE
from tempotui.errors import UserError
from tempotui.files.recordings import read_recording
from tempotui.files.sound.sound_reader import read_sound
from tests.files.test_sound import THREE_NOTES, TIMES, times_in


@pytest.fixture(params=["program", "library"])
def _decoder(request, monkeypatch):
    if request.param == "library":
        monkeypatch.setattr(shutil, "which", lambda _: None)
    elif not shutil.which("ffmpeg"):
        if os.environ.get("CI"):
            pytest.fail("there is no ffmpeg")
        pytest.skip("there is no ffmpeg")


def encoded(path, form, codec, right=1):
    with av.open(str(path), "w", form) as file:
        stream = file.add_stream(codec, RATE, layout="stereo")
        frame = av.AudioFrame.from_ndarray(np.array([THREE_NOTES, right * THREE_NOTES]), "fltp", "stereo")
        frame.rate = RATE
        frame.pts = 0
        file.mux([*stream.encode(frame), *stream.encode(None)])
    return path


@pytest.mark.usefixtures("_decoder")
@pytest.mark.parametrize(
    ("form", "codec"),
    [("ipod", "aac"), ("ipod", "alac"), ("opus", "libopus"), ("webm", "libopus"), ("caf", "pcm_s16le")],
)
def test_it_is_read_whatever_it_is_called(tmp_path, form, codec):
    path = encoded(tmp_path / "a", form, codec).rename(tmp_path / "-memo [1].txt")
    assert times_in(path) == pytest.approx(TIMES, abs=0.008)
    later = np.concatenate(list(read_sound(path, 0.45)))
    assert len(later) / RATE == pytest.approx(0.55, abs=0.03)


@pytest.mark.usefixtures("_decoder")
def test_a_bare_aac_stream_keeps_its_rhythm_though_it_does_not_say_how_late_it_starts(tmp_path):
    path = encoded(tmp_path / "a", "adts", "aac")
    assert np.diff(times_in(path)) == pytest.approx(np.diff(TIMES), abs=0.008)


@pytest.mark.usefixtures("_decoder")
@pytest.mark.parametrize(("form", "codec"), [("mp4", "aac"), ("matroska", "libopus")])
def test_a_passage_of_a_video_is_where_its_notes_are_though_its_sound_begins_late(tmp_path, form, codec):
    with av.open(str(tmp_path / "a"), "w", form) as file:
        picture = file.add_stream("mpeg4", 10, width=16, height=16)
        sound = file.add_stream(codec, RATE, layout="stereo")
        for _ in range(15):
            file.mux(picture.encode(av.VideoFrame(16, 16, "yuv420p")))
        frame = av.AudioFrame.from_ndarray(np.array([THREE_NOTES, THREE_NOTES]), "fltp", "stereo")
        frame.rate = RATE
        frame.pts = RATE * 4 // 10
        file.mux([*picture.encode(None), *sound.encode(frame), *sound.encode(None)])
    whole = np.concatenate(list(read_sound(tmp_path / "a")))
    assert np.array_equal(np.concatenate(list(read_sound(tmp_path / "a", 0.45))), whole[round(0.45 * RATE) :])


@pytest.mark.usefixtures("_decoder")
def test_a_video_with_no_sound_and_a_memo_that_was_cut_short_say_so(tmp_path):
    with av.open(str(tmp_path / "a.mp4"), "w") as file:
        stream = file.add_stream("mpeg4", 10, width=16, height=16)
        file.mux([*stream.encode(av.VideoFrame(16, 16, "yuv420p")), *stream.encode(None)])
    with pytest.raises(UserError, match="has no sound track"):
        read_recording(tmp_path / "a.mp4")
    os.truncate(encoded(tmp_path / "a.m4a", "ipod", "aac"), 2000)
    with pytest.raises(UserError, match="is damaged"):
        read_recording(tmp_path / "a.m4a")


def test_with_no_decoder_the_format_and_the_remedy_are_named(tmp_path, monkeypatch):
    path = encoded(tmp_path / "a", "webm", "libopus")
    monkeypatch.setattr(shutil, "which", lambda _: None)
    monkeypatch.setattr(importlib.util, "find_spec", lambda _: None)
    with pytest.raises(UserError, match=r"a WebM or Matroska file, which needs FFmpeg.*\n.*install ffmpeg"):
        read_recording(path)


def test_a_channel_of_opposite_polarity_does_not_cancel_the_other(tmp_path):
    assert times_in(encoded(tmp_path / "a", "flac", "flac", right=-1)) == pytest.approx(TIMES, abs=0.008)

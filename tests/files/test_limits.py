import os
import tracemalloc
import wave

import pytest

from tempotui.cli.main import main
from tempotui.errors import UserError
from tempotui.files.common import limits
from tempotui.files.common.toml_files import read_toml
from tempotui.files.midi.loop_files import load_loop
from tempotui.files.recordings import read_recording
from tests.files.smf import END, smf
from tools.fuzz.readers import READERS

NOTE = b"\x30\x90\x3c\x40"
READ_IN_PARTS = {"soundfont", "kept-sound", "voice-memo"}
CACHES = {"takes-index"}


@pytest.mark.parametrize("name", sorted(READERS.keys() - {"drill"} - READ_IN_PARTS - CACHES))
def test_a_file_that_is_too_large_is_refused_unread(home, name):
    path = home / READERS[name].file
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(READERS[name].sample)
    os.truncate(path, limits.TAKE_SIZE + 1)
    tracemalloc.start()
    try:
        with pytest.raises(UserError, match=f"{path.name} is over [0-9]+ [kM]B, which is past"):
            READERS[name].read(path)
        assert tracemalloc.get_traced_memory()[1] < 3 * limits.MB
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize("name", sorted(CACHES))
def test_a_cache_that_is_too_large_is_left_unread(home, name):
    path = home / READERS[name].file
    path.write_bytes(READERS[name].sample)
    assert READERS[name].read(path)
    os.truncate(path, limits.TAKE_SIZE + 1)
    tracemalloc.start()
    try:
        assert not READERS[name].read(path)
        assert tracemalloc.get_traced_memory()[1] < 3 * limits.MB
    finally:
        tracemalloc.stop()


@pytest.mark.parametrize(
    "write",
    [
        lambda notes: smf(NOTE * notes + END),
        lambda notes: b"0.5\n" * notes,
        lambda notes: READERS["take"].sample + b'{"type": "note", "time": 1}\n' * (notes - 3),
    ],
    ids=["midi", "onsets", "take"],
)
def test_the_most_notes_are_read_and_no_more(tmp_path, monkeypatch, write):
    monkeypatch.setattr(limits, "MOST_NOTES", 10)
    (tmp_path / "a").write_bytes(write(10))
    assert len(read_recording(tmp_path / "a").notes) == 10
    (tmp_path / "a").write_bytes(write(11))
    with pytest.raises(UserError, match="has over 10 notes"):
        read_recording(tmp_path / "a")


def test_the_most_notes_in_a_second_are_read_and_no_more(tmp_path):
    (tmp_path / "a.txt").write_text("3\n" * 1000 + "4\n")
    assert len(read_recording(tmp_path / "a.txt").notes) == 1001
    (tmp_path / "a.txt").write_text("3\n" * 1000 + "3.9\n")
    with pytest.raises(UserError, match=r"over 1,000 notes a second at 3\.0 s"):
        read_recording(tmp_path / "a.txt")


def test_a_day_of_sound_is_refused_before_it_is_heard(tmp_path):
    with wave.open(str(tmp_path / "a.wav"), "wb") as file:
        file.setparams((1, 1, 10, 0, "NONE", ""))
        file.writeframes(bytes(10 * (limits.LONGEST_SECONDS + 60)))
    with pytest.raises(UserError, match="lasts over 24 hours"):
        read_recording(tmp_path / "a.wav")


@pytest.mark.parametrize(("times", "options"), [("1\n80000", ""), ("1\n2", "--tempo 300 --start 900000")])
def test_a_review_of_too_many_bars_is_refused(tmp_path, capsys, times, options):
    (tmp_path / "a.txt").write_text(times)
    assert main(["review", str(tmp_path / "a.txt"), *options.split()]) == 1
    assert "over 20,000 bars" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("track", "cause"),
    [
        (NOTE + b"\xa0\x80\0\x3c\x40", "over 1,000 bars"),
        (b"".join(bytes([not n % 100, 0x99, n % 100, 64]) for n in range(300)), "over 200 notes in one beat"),
        (NOTE + b"\0\xf8" * 200_000, "over 200,000 events"),
    ],
    ids=["bars", "notes", "events"],
)
def test_a_loop_has_its_own_limits(tmp_path, track, cause):
    (tmp_path / "a.mid").write_bytes(smf(track + END))
    with pytest.raises(UserError, match=cause):
        load_loop(str(tmp_path / "a.mid"))


@pytest.mark.parametrize("line", ["{}a = 1", "[{}a]", "table = {{ {}a = 1 }}"])
@pytest.mark.parametrize("part", ["a.", '"a" . '])
def test_a_key_of_very_many_parts_is_refused(tmp_path, line, part):
    path = tmp_path / "mine.toml"
    path.write_text("version = 1\n" + line.format(part * 10_000))
    with pytest.raises(UserError, match="a key of over 300 dotted parts"):
        read_toml(path, 1)


def test_the_dots_of_a_pattern_are_no_key(tmp_path):
    path = tmp_path / "mine.toml"
    path.write_text(f'version = 1\nhats.loud = ["{"x." * 400}", "{"x . " * 400}"]')
    assert len(read_toml(path, 1)["hats"]["loud"]) == 2

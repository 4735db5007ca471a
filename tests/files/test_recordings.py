import pytest

from tempotui.errors import UserError
from tempotui.files.recordings import read_recording


def times_in(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return [note.time for note in read_recording(path, warn=pytest.fail).notes]


@pytest.mark.parametrize(
    "content",
    [
        "0.5\n1.25\n2\n",
        "# my take\r\n\r\n0,5\r\n1,25\r\n2\r\n",
        "2\r0.5\r1.25",
        "0.5\t0.5\tone\n1.25\t1.25\ttwo\n2\t2\tthree\n",
        "0.5 60\n1.25 62\n2 64\n",
        'no,time,label\n1,0.5,"a;\tb\nc"\n2,1.25,d\n3,2,e\nTotal,3.75,\n',
        "0.5,60\n1.25,62\n2,64\n",
        'No,"Time (s)"\n1,0.5\n2,1.25\n3,2\n',
        "pitch,onset\nC4,0.5\nD4,1.25\nE4,2\n",
        "pitch;onset\nC4;0,5\nD4;1,25\nE4;2\n",
        "\ufeffBlues take\n\nNo;Time (s)\n1;0,5\n;\n2;1,25\n3;2\n",
        "My first time playing this\n0.5\n1.25\n2\n",
        *("time\n0.5\n1.25\n2\n".encode(kind) for kind in ("utf-16", "utf-16-le", "utf-16-be", "utf-32")),
        "Blüs\r\r\n0.5\r\r\n1.25\r\r\n2\r\r\n\x1a".encode("cp850"),
        "sep=;\nNO;TIME (MS)\n1;500\n2;1250,0\n3;2.000,0\n",
        "onset_ms\n500\n1250\n2000\n",
        "500 ms\n1.25 s\n0:02\n",
        "0:00:00.5\n00:01,25\n0:02.000\n",
        "Onset;End time;Time (s)\n1;9;0,5\n2;9;1,25\n3;9;2\n",
        "onset_beats,onset_sec\n0,0.5\n1,1.25\n2,2\n",
        "#,time\n1,0.5\n2,1.25\n3,2\n",
        "Nr;Aika\n1;0,5\n2;1,25\n3;2\n",
        "1,0.5\n2,1.25\n3,2\n",
        ";0,5\n;1,25\n;2\n",
        "12 bar blues\ntime pitch\n0.5 60\n 1.25\t62\n2   64\n",
        "Take;3\n\nNo;Time\n1;0,5\n2;1,25\n3;2\n",
        "My first time playing\n0.5 60\n1.25 62\n2 64\n",
        "No Time (s)\n1 0.5\n2 1.25\n3 2\n",
        "0.5\t0.5\ta\n\\\t100\t200\n1.25\t1.25\tb\n2\t2\tc\n",
        "0.5, 1.25, 2\n",
        "\uff10\uff0e\uff15\n1.25\n2\n",
    ],
)
def test_an_onset_list_however_it_was_saved(tmp_path, content):
    assert times_in(tmp_path / "onsets.txt", content) == [0.5, 1.25, 2]


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.txt", "0.5\nsoon\n", "line 2: 'soon' is not a time"),
        ("a.txt", "0.5\n-1\n", "line 2: '-1' is not a time"),
        ("a.txt", "0.5\nnan\n", "line 2: 'nan' is not a time"),
        ("a.txt", "0.5\n1e999\n", "lasts over 24 hours"),
        ("a.txt", "Blues\n500\n1250\n2000\n", "line 2: are these times in milliseconds"),
        ("a.txt", "time (samples)\n500\n", "line 1: 'time .samples.' is not in seconds"),
        ("a.txt", "0.5\n1.25\n2x\nNo;Time\n3\n", "line 3: '2x' is not a time"),
        ("a.txt", "0.5\n#N/A\n", "line 2: '#N/A' is not a time"),
        ("a.txt", "NaN\n0.5\n", "line 1: 'NaN' is not a time"),
        ("a.txt", "no,time\n1,\n2,0.5\n", "line 2: '' is not a time"),
        ("a.txt", "Dear Sir,\n", "no line of it begins with a time"),
        ("a.txt", "", "has no notes"),
        ("a.bin", b"\x00\x01\x02", "not a text file"),
        ("a.avi", b"RIFF....AVI ", "not a kind of file that tempotui reads"),
        ("a.mid", "hello, world", "cannot be read as a MIDI file"),
        ("a.mid", "", "it is empty"),
        ("a.mid", "\n<!DOCTYPE html>\n<title>404</title>", "is a web page"),
        ("a.mp3", "<html>Not found</html>", "is a web page"),
        ("a.mid", "version https://git-lfs.github.com/spec/v1\n", "only a pointer"),
        ("a.mid", b"PK\3\4\x14\0", "is an archive"),
        ("a.musicxml", '<?xml version="1.0"?>', "Export it as MIDI"),
        ("a.json", '{"beats": []}', "not a tempotui take"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, name, content, cause):
    with pytest.raises(UserError, match=cause) as error:
        times_in(tmp_path / name, content)
    assert name in str(error.value)


def test_times_that_are_said_to_be_seconds_may_be_far_apart(tmp_path):
    assert times_in(tmp_path / "a.txt", "time (s)\n0\n100\n200\n") == [0, 100, 200]


def test_whole_seconds_beside_pitches_are_not_row_numbers(tmp_path):
    assert times_in(tmp_path / "a.txt", "1 60\n2 62\n3 64\n") == [1, 2, 3]


@pytest.mark.parametrize("name", ["a.mid", "a.wav", "a.take", "a"])
def test_a_list_under_another_name(tmp_path, name):
    assert times_in(tmp_path / name, "0.5\n1.25\n") == [0.5, 1.25]


def test_the_nearest_file_is_suggested(tmp_path):
    (tmp_path / "blues.mid").touch()
    with pytest.raises(UserError, match=r"Did you mean 'blues\.mid'"):
        read_recording(tmp_path / "bleus.mid")


@pytest.mark.parametrize("first", ["1.2.5", "l.25", "0,5x", "1.O5", "0..5"])
def test_a_bad_first_time_is_no_title(tmp_path, first):
    path = tmp_path / "a.txt"
    path.write_text(f"{first}\n2.0\n2.5\n3.0\n")
    with pytest.raises(UserError, match=r"line 1: .* is not a time"):
        read_recording(path)

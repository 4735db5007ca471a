import mido
import pytest

from tempotui.errors import UserError
from tempotui.files.recordings import read_recording
from tempotui.music.notes import Bend, Control, Note, Release


def times_in(path, content):
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return [note.time for note in read_recording(path).notes]


def test_a_midi_file_gives_all_that_was_played_in_seconds(tmp_path):
    conductor = [mido.MetaMessage("set_tempo", tempo=1_000_000, time=200)]
    part = [
        mido.Message("note_on", note=60, velocity=90, time=100),
        mido.Message("control_change", control=64, value=127, time=100),
        mido.Message("pitchwheel", pitch=-200, time=50),
        mido.Message("note_on", note=60, velocity=0, time=50),
    ]
    mido.MidiFile(ticks_per_beat=100, tracks=map_tracks(conductor, part)).save(tmp_path / "a.mid")
    played = read_recording(tmp_path / "a.mid").played
    assert played == (Note(0.5, 60, 90), Control(1.0, 64, 127), Bend(1.5, -200), Release(2.0, 60))


def test_smpte_ticks_ignore_the_tempo(tmp_path):
    part = [mido.MetaMessage("set_tempo", tempo=300_000), mido.Message("note_on", note=60, time=1500)]
    mido.MidiFile(ticks_per_beat=(-25 << 8) + 40, tracks=map_tracks(part)).save(tmp_path / "a.mid")
    assert read_recording(tmp_path / "a.mid").notes == [Note(1.5, 60, 64)]


def map_tracks(*tracks):
    return [mido.MidiTrack(track) for track in tracks]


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
        "time\n0.5\n1.25\n2\n".encode("utf-16"),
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
        ("a.txt", "0.5\n1e999\n", "lasts over 48 hours"),
        ("a.txt", "time (ms)\n500\n", "in milliseconds"),
        ("a.txt", "", "has no notes"),
        ("a.bin", b"\x00\x01\x02", "not a text file"),
        ("a.avi", b"RIFF....AVI ", "not a kind of file that tempotui reads"),
        ("a.mid", "hello, world", "cannot be read as a MIDI file"),
        ("a.mid", b"MThd\0\0\0\6\0\0\0\1\0\x60MTrk\0\0\0\x09\0\x90", "is incomplete"),
        ("a.json", '{"beats": []}', "not a tempotui take"),
    ],
)
def test_a_bad_file_is_named_with_its_fault(tmp_path, name, content, cause):
    with pytest.raises(UserError, match=cause) as error:
        times_in(tmp_path / name, content)
    assert name in str(error.value)

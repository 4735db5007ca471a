import mido
import pytest

from tempotui.errors import UserError
from tempotui.files.recordings import read_recording
from tempotui.music.notes import Bend, ControlChange, Note, Release
from tests.files.smf import END, chunk, header, smf, tempo

# Each of these notes comes a quarter after the event before.
C = b"\x60\x90\x3c\x7f"
D = b"\x60\x90\x3e\x7f"
E = b"\x60\x90\x40\x7f"
TUNE = C + D + E + END
NOTES = [(0.5, 60, 127), (1.0, 62, 127), (1.5, 64, 127)]
CLEAN = smf(TUNE)
LATER_E = b"\x82\x20" + E[1:] + END
RUNNING_D_E = b"\x60\x3e\x7f\x60\x40\x7f" + END

WHOLE = {
    "clean": CLEAN,
    "MacBinary": b"\0\x08MThd.mid".ljust(128, b"\0") + CLEAN + bytes(100),
    "a server's headers": b"HTTP/1.0 200 OK\r\n\r\n" + CLEAN + b"\r\n",
    "an ID3 tag": b"ID3\3\0\0\0\0\0\0" + CLEAN,
    "RMID": b"RIFF\xff\0\0\0RMIDdata\x26\0\0\0" + CLEAN + b"LIST\4\0\0\0INFO",
    "XMF": b"XMF_1.00\x40\0\x0d" + CLEAN + b"RIFF\0\0\0\0DLS ",
    "a long header": b"MThd\0\0\0\x08" + CLEAN[8:14] + b"\0\0" + chunk(TUNE),
    "a header with no length": b"MThd\0\0\0\0" + CLEAN[8:],
    "other chunks": header(2) + chunk(b"abc", b"XFIH") + chunk(C + D + END) + b"\0" + chunk(LATER_E),
    "no tracks counted": header(0) + chunk(TUNE),
    "too few counted": header(1, kind=0) + chunk(C + D + END) + chunk(LATER_E),
    "remains of an older file": CLEAN + b"\x40\0" + chunk(TUNE.replace(b"\x3c", b"\x30")),
    "an unknown type": smf(TUNE, kind=7),
    **{
        f"a length of {length}": header(2) + chunk(C + D + END, length=length) + chunk(LATER_E, length=length)
        for length in (0, 4, 8, 11, 13, 29, 5000, 0x0C000000, 2**32 - 1)
    },
    "no end of track": smf(C + D, LATER_E[:-4]),
    "no end, and too long": header(2) + chunk(C + D, length=12) + chunk(LATER_E),
    "no end, then padding": smf(C + D + E) + b"\x1a" * 90,
    "an end with no length": smf(TUNE[:-1]),
    "an early end": smf(C + END + D + E + END),
    "padding in the track": smf(TUNE + b"\x3c\x3c\x3c\0\0"),
    "padding after it": CLEAN + b"\xff" * 500,
    "running status over meta": smf(C + b"\0\xff\1\2hi" + RUNNING_D_E),
    "running status over sysex": smf(C + b"\0\xf0\3\x43\x10\xf7" + RUNNING_D_E),
    "sysex in packets": smf(C + b"\0\xf0\2\x43\x10\0\xf7\2\0\xf7" + RUNNING_D_E),
    "sysex with no length": smf(b"\0\xf0\x7e\x7f\x09\x01\xf7" + TUNE),
    "clock and active sensing": smf(C + b"\0\xf8\0\xfe\0\xf2\0\1" + RUNNING_D_E),
    "an unknown meta event": smf(b"\x30\xff\x60\1\0\x30" + TUNE[1:]),
    "odd signatures": smf(b"\0\xff\x59\2\x63\xff\0\xff\x58\1\0\0\xff\x51\0" + TUNE),
    "an SMPTE offset": smf(b"\0\xff\x54\5\1\0\0\0\0" + TUNE),
    "values over 127": smf(b"\0\xc0\xff\0\xb0\7\xff" + TUNE.replace(b"\x7f", b"\xc8")),
    "padded delays": smf(b"\x80\x80" + TUNE),
    "karaoke": smf(b"\0\xff\1\x0b@KMIDI MTrk" + b"\0\xff\5\2\xe9\x82" + END, TUNE),
    "a tempo in the last track": smf(TUNE.replace(b"\x60", b"\x30"), tempo(1_000_000) + END),
    "patterns in turn": smf(C + D + END, tempo(1_000_000) + b"\x30" + E[1:] + END, kind=2),
    "SMPTE": smf(tempo(300_000) + TUNE, division=(-24 << 8) + 8),
}
PARTIAL = {
    "cut in a note": (CLEAN[:-5], 2, "is incomplete"),
    "cut between notes": (CLEAN[:-8], 2, "is incomplete"),
    "cut in a later header": (smf(C + END, TUNE)[:36], 1, "is incomplete"),
    "a download that stopped": (smf(C + D + END + bytes(200)).replace(END, bytes(4)), 2, "is incomplete"),
    "a recorder that stopped": (header() + chunk(C + D, length=0), 2, "is incomplete"),
    "a track too few": (header(3) + chunk(TUNE), 3, "counts 3 tracks, but it holds 1"),
    "a hole": (smf(C + bytes(64) + D[1:] + END, LATER_E), None, "is damaged"),
    "a broken first track": (smf(b"\0\xff\1\x7fa", TUNE), 3, "is damaged"),
    "no status": (smf(b"\x60\x3c\x3c" + TUNE[1:]), 3, "is damaged"),
    "an impossible note": (smf(b"\0\x90\xc8\x40" + TUNE), 3, "is damaged"),
    "two songs": (CLEAN + smf(D + END), 3, "several songs"),
    "a tempo of zero": (smf(tempo(0) + TUNE), 3, "tempo of zero"),
}


def read(tmp_path, data, warn=pytest.fail, name="a.mid"):
    (tmp_path / name).write_bytes(data)
    return read_recording(tmp_path / name, warn=warn)


def notes_of(take):
    return [(note.time, note.pitch, note.velocity) for note in take.notes]


@pytest.mark.parametrize("kind", WHOLE)
def test_the_same_notes_however_they_were_saved(tmp_path, kind):
    assert notes_of(read(tmp_path, WHOLE[kind])) == NOTES


def test_a_doubled_track_keeps_all_its_notes(tmp_path):
    assert notes_of(read(tmp_path, smf(TUNE, TUNE))) == sorted(2 * NOTES)


@pytest.mark.parametrize("kind", PARTIAL)
def test_what_can_be_read_comes_with_one_warning(tmp_path, kind):
    data, count, cause = PARTIAL[kind]
    warnings = []
    notes = notes_of(read(tmp_path, data, warnings.append))
    assert notes == (NOTES[:count] if count else [NOTES[0], (0.5, 62, 127), NOTES[2]])
    (warning,) = warnings
    assert warning.startswith(str(tmp_path / "a.mid"))
    assert cause in warning


@pytest.mark.parametrize("name", ["A.MID", "a.kar", "a.mid.txt", "a.mp3", "a.take", "a"])
def test_the_name_does_not_matter(tmp_path, name):
    assert notes_of(read(tmp_path, WHOLE["RMID"], name=name)) == NOTES


def test_all_that_was_played_is_given_in_seconds(tmp_path):
    conductor = [mido.MetaMessage("set_tempo", tempo=1_000_000, time=200)]
    part = [
        mido.Message("note_on", note=60, velocity=90, time=100),
        mido.Message("control_change", control=64, value=127, time=100),
        mido.Message("pitchwheel", pitch=-200, time=50),
        mido.Message("note_on", note=60, velocity=0, time=50),
    ]
    tracks = [mido.MidiTrack(conductor), mido.MidiTrack(part)]
    mido.MidiFile(ticks_per_beat=100, tracks=tracks).save(tmp_path / "a.mid")
    played = read_recording(tmp_path / "a.mid").played
    assert played == (Note(0.5, 60, 90), ControlChange(1.0, 64, 127), Bend(1.5, -200), Release(2.0, 60))


def test_thirty_frames_at_the_drop_frame_rate_last_over_a_second(tmp_path):
    assert read(tmp_path, smf(b"\x1e" + C[1:] + END, division=(-29 << 8) + 1)).notes[0].time == 1.001


def test_parts_that_only_meet_on_a_note_both_keep_it(tmp_path):
    assert len(read(tmp_path, smf(TUNE, C + END)).notes) == 4


def test_a_stray_event_days_later_is_no_part_of_the_music(tmp_path):
    take = read(tmp_path, smf(C + b"\xff\xff\xff\x7f\xb0\x7b\0" + END))
    assert take.played == (Note(0.5, 60, 127),)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (smf(END), "has no notes.$"),
        (CLEAN[:10], "ends before its first note"),
        (CLEAN[:24], "has no notes. It is incomplete"),
        (smf(TUNE, division=0), "time division is zero"),
    ],
)
def test_with_nothing_to_read_the_cause_is_named(tmp_path, data, cause):
    with pytest.raises(UserError, match=cause):
        read(tmp_path, data)

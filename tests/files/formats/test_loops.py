import itertools

import mido
import pytest

from tempotui.errors import UserError
from tempotui.files.catalogue import all_loops
from tempotui.files.midi.loop_files import load_loop, loop_files
from tempotui.music.meter import METERS
from tests.files.smf import END, smf
from tools.write_drumloops import TABS, to_midi


def loop_from(tmp_path, *tracks):
    """Each track is a list of (quarter note, pitch, channel)."""
    midi = mido.MidiFile(ticks_per_beat=96)
    for notes in tracks:
        track = midi.add_track()
        last = 0
        for quarter, pitch, channel in notes:
            track.append(
                mido.Message("note_on", note=pitch, channel=channel, time=round(96 * quarter) - last)
            )
            last = round(96 * quarter)
    midi.save(tmp_path / "mine.mid")
    loop = load_loop(str(tmp_path / "mine.mid"))
    return loop.bars, [(stroke.position, stroke.pitch) for stroke in loop.strokes]


def test_the_shipped_loops_have_dynamics_and_cover_every_meter():
    loops = [loop for loop in all_loops(pytest.fail) if not loop.is_click]
    assert len(loops) >= 10
    assert {loop.meter for loop in loops} == set(METERS.values())
    for loop in loops:
        velocities = [stroke.velocity for stroke in loop.strokes]
        assert max(velocities) - min(velocities) > 40, loop.name


def test_the_shipped_loops_are_what_their_tabs_say():
    assert set(loop_files()) == set(TABS)
    for name, path in loop_files().items():
        assert mido.MidiFile(path).tracks == to_midi(TABS[name]).tracks


def test_a_compound_loop_beats_in_dotted_quarters():
    loop = load_loop("slow-blues")
    assert (str(loop.meter), loop.bars) == ("12/8", 4)
    assert [s.position for s in loop.strokes if s.pitch == 51][:4] == pytest.approx([0, 1 / 3, 2 / 3, 1])


def test_only_the_drums_are_taken_from_a_song(tmp_path):
    assert loop_from(tmp_path, [(0, 36, 9)], [(0, 60, 0)], [(5, 38, 9)]) == (2, [(0, 36), (5, 38)])


def test_drums_on_another_channel_after_a_silent_bar(tmp_path):
    assert loop_from(tmp_path, [(4, 36, 0), (7, 38, 0)]) == (1, [(0, 36), (3, 38)])


def test_a_closing_downbeat_is_not_another_bar_nor_a_double_hit(tmp_path):
    assert loop_from(tmp_path, [(0, 36, 9), (2, 38, 9), (4, 36, 9)]) == (1, [(0, 36), (2, 38)])


def test_a_downbeat_played_early_ends_the_pass_before(tmp_path):
    assert loop_from(tmp_path, [(3.9375, 36, 9), (6, 38, 9)]) == (1, [(2, 38), (3.9375, 36)])


ROCK = b"\0\x99\x24\x64\x60\x26\x64\x81\x40\x26\x64"  # beats 1, 2 and 4, at 96 ticks to each


@pytest.mark.parametrize(
    "data",
    [
        smf(ROCK + b"\x70" + END[1:]),
        smf(ROCK + END, ROCK[:4] + END),
        smf(b"\0\xff\x58\4\1\2\x18\x08\x60\xff\x58\4\4\2\x18\x08" + ROCK + END),
        smf(b"\0\xff\x58\4\2\1\x18\x08" + ROCK + END),
        smf(b"\0\xff\x51\3\x0f\x42\x40" + ROCK + END, division=(-24 << 8) + 4),
        bytes(128) + smf(ROCK),
    ],
    ids=["overshoot", "doubled kick", "set-up bar", "cut time", "SMPTE at 60 BPM", "wrapped"],
)
def test_a_loop_however_it_was_saved(tmp_path, data):
    (tmp_path / "a.mid").write_bytes(data)
    loop = load_loop(str(tmp_path / "a.mid"), warn=pytest.fail)
    assert (str(loop.meter), loop.bars) == ("4/4", 1)
    assert [(stroke.position, stroke.pitch) for stroke in loop.strokes] == [(0, 36), (1, 38), (3, 38)]


def test_an_empty_loop_is_refused(tmp_path):
    with pytest.raises(UserError, match="has no notes"):
        loop_from(tmp_path, [])


def test_the_users_loops_stand_beside_the_shipped_ones(home):
    (home / "drumloops").mkdir()
    (home / "drumloops" / "My Groove.MID").write_bytes(loop_files()["funk"].read_bytes())
    assert load_loop("my groove").strokes == load_loop("funk").strokes


def test_a_stop_on_the_last_bar_and_a_pickup_leave_the_loop_its_length(tmp_path):
    def loop(beats, end):
        gaps = [after - before for before, after in itertools.pairwise([0, *beats, end])]
        notes = [
            mido.Message("note_on", channel=9, note=36 + n, time=96 * gap) for n, gap in enumerate(gaps[:-1])
        ]
        track = mido.MidiTrack([*notes, mido.MetaMessage("end_of_track", time=96 * gaps[-1])])
        mido.MidiFile(ticks_per_beat=96, tracks=[track]).save(tmp_path / "a.mid")
        read = load_loop(str(tmp_path / "a.mid"))
        return read.bars, [stroke.position for stroke in read.strokes]

    assert loop([0, 4, 8, 12], end=16) == (4, [0, 4, 8, 12])
    assert loop([3, 4, 8, 12, 16], end=20) == (4, [0, 4, 8, 12, 15])

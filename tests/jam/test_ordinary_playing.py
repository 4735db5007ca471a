"""Everyday playing that can lead a band astray. Its last eight bars must be right, live and in review."""

import mido
import numpy as np
import pytest

from simulation.players import QUARTERS, SHUFFLE, beat_times, boogie, comping, perform, repeat, save_midi
from tempotui.cli.main import main
from tempotui.music.notes import Note

START = 4.0


def chops(position):
    return [(pitch, 88, 0) for pitch in (57, 61, 64)]


def blues(bars=24, bpm=100):
    beats = beat_times([bpm] * (4 * bars), START)
    return perform(repeat(SHUFFLE, bars), beats, boogie), beats


@pytest.fixture(params=["track", "review"])
def read(request, tmp_path, cli_json):
    """Gives the last eight bars as the command counts them, once it has checked their beats and bar lines."""

    def run(notes, beats, *options, live=()):
        path = save_midi(tmp_path / "playing.mid", notes)
        found = cli_json(request.param, path, *options, *(live if request.param == "track" else ()))["beats"]
        nearest = [min(found, key=lambda beat: abs(beat["time"] - time)) for time in beats[-33:-1]]
        on_time = np.abs([beat["time"] for beat in nearest] - beats[-33:-1]) < 0.07
        assert np.mean(on_time & ([beat["beat"] for beat in nearest] == np.tile([1, 2, 3, 4], 8))) >= 0.9
        return [beat["bar"] for beat in nearest[2::4]]

    return run


@pytest.mark.parametrize(
    ("genre", "bpm", "off_beat"), [("pop", 80, 1 / 2), ("rock", 140, 1 / 2), ("blues", 110, 2 / 3)]
)
def test_chops_on_the_off_beats_leave_a_count_in_where_it_is(read, genre, bpm, off_beat):
    beats = beat_times([bpm] * 96, START)
    notes = perform(np.arange(96) + off_beat, beats, chops)
    assert read(notes, beats, "--genre", genre, "--tempo", bpm, "--start", START) == list(range(17, 25))


@pytest.mark.parametrize("genre", ["blues", "pop"])
@pytest.mark.parametrize("voice", [chops, comping])
def test_chords_on_only_two_and_four_leave_a_count_in_where_it_is(read, genre, voice):
    beats = beat_times([140] * 96, START)
    notes = perform(np.arange(1, 96, 2), beats, voice, timing=0.015)
    assert read(notes, beats, "--genre", genre, "--tempo", 140, "--start", START) == list(range(17, 25))


@pytest.mark.parametrize(
    "before",
    [
        [(-0.6, 64, 80)],
        [(-0.8, 64, 80), (-0.6, 66, 80), (-0.2, 67, 80)],
        [(-1.5, 77, 40)],
        [(-2.9, 30, 100)],
        [(-0.5, 40, 25)],
    ],
    ids=["a pickup", "a longer pickup", "a brushed key", "a knock", "a faint note"],
)
def test_what_comes_before_the_music_is_no_part_of_bar_one(read, before):
    notes, beats = blues()
    lead_in = [Note(START + time, pitch, velocity) for time, pitch, velocity in before]
    assert read([*lead_in, *notes], beats, "--genre", "blues", "--key", "A") == list(range(17, 25))


def test_a_bass_note_before_the_chords_is_beat_one(read):
    beats = beat_times([100] * 64, START)
    notes = perform(repeat(QUARTERS, 16), beats, lambda at: comping(at)[: 3 if at % 4 else 1])
    assert read(notes, beats, "--genre", "pop") == list(range(9, 17))


@pytest.mark.parametrize("held", [1.6, 2, 2.85])
def test_the_bar_line_is_found_again_after_a_held_beat(read, held):
    beats = beat_times([100] * 31 + [100 / held] + [100] * 64, START)
    read(
        perform(repeat(QUARTERS, 24), beats, comping),
        beats,
        "--genre",
        "pop",
        "--tempo",
        100,
        "--start",
        START,
    )


@pytest.mark.parametrize("count_in", [(), ("--tempo", 100, "--start", START)], ids=["cold", "counted"])
@pytest.mark.parametrize("added", [1, 2, 3])
def test_the_bar_line_is_found_again_after_added_beats(read, added, count_in):
    beats = beat_times([100] * (96 + added), START)
    score = [position for position in repeat(SHUFFLE, 25) if position < 96 + added]
    notes = perform(score, beats, lambda at: boogie(at - added if at >= 32 else at))
    read(notes, beats, "--genre", "blues", *count_in)


def test_a_ritardando_is_followed_closely(read):
    beats = beat_times([100] * 32 + list(np.linspace(100, 65, 16)), START)
    notes = perform(repeat(QUARTERS, 12), beats, comping)
    counted = "--genre", "pop", "--tempo", 100, "--start", START
    assert read(notes, beats, *counted, live=("--follow", "close")) == list(range(5, 13))


def test_a_short_bar_takes_no_more_time_than_it_did_and_is_short_in_the_midi_file(tmp_path, cli_json):
    beats = beat_times([100] * 98, START)
    notes = perform(repeat(SHUFFLE, 25)[:-4], beats, lambda at: boogie(at - 2 if at >= 32 else at))
    options = str(save_midi(tmp_path / "playing.mid", notes)), "--genre", "blues"
    review = cli_json("review", *options)
    assert [beat["time"] for beat in review["beats"][:98]] == pytest.approx(beats[:98], abs=0.03)
    assert [beat["bpm"] for beat in review["beats"]] == pytest.approx([100] * len(review["beats"]), abs=4)
    assert not [remark for remark in review["remarks"] if "speed up" in remark or "slow down" in remark]

    for suffix in ("mid", "musicxml", "svg", "csv"):
        assert main(["review", *options, "--export", str(tmp_path / f"out.{suffix}")]) == 0
    midi = mido.MidiFile(tmp_path / "out.mid")
    assert [message.numerator for message in midi if message.type == "time_signature"] == [4, 2, 4]
    times = np.cumsum([message.time for message in midi])[[message.type == "note_on" for message in midi]]
    assert np.diff(times) == pytest.approx(np.diff([note.time for note in notes]), abs=0.002)

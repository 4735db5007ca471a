import doctest
import json
from pathlib import Path

import numpy as np
import pytest

import tempotui
from simulation.players import EIGHTHS, beat_times, beats_of, comping, jam, perform, repeat, save_midi

PAGE = Path(__file__).parents[1] / "docs" / "reference" / "python.md"


def test_the_examples_in_the_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = doctest.testfile(
        str(PAGE), module_relative=False, optionflags=doctest.ELLIPSIS, encoding="utf-8"
    )
    assert result.failed == 0
    assert result.attempted > 10


def test_every_public_name_exists_and_is_in_the_manual():
    for name in tempotui.__all__:
        assert getattr(tempotui, name).__name__ == name
        assert f"`{name}`" in PAGE.read_text(encoding="utf-8")
    assert not hasattr(tempotui, "start_tracker")


def test_a_review_is_what_the_command_prints(tmp_path, cli_json):
    path = save_midi(tmp_path / "song.mid", perform(repeat(EIGHTHS, 4), beat_times([100] * 16), comping))
    review = tempotui.review_file(path, genre="pop", tempo=100, start=1)
    assert review == json.loads(json.dumps(review))
    assert review == cli_json("review", path, "--genre", "pop", "--tempo", 100, "--start", 1)


@pytest.mark.parametrize(("time", "pitches"), [(0.5, []), (float("nan"), []), (2.0, [200]), (2.0, ["C"])])
def test_a_bad_onset_is_refused_and_changes_nothing(time, pitches):
    tracker = tempotui.Tracker()
    tracker.hear(1.0)
    before = tracker.timeline
    with pytest.raises(tempotui.UserError):
        tracker.hear(time, pitches)
    assert tracker.timeline == before


def test_a_jam_is_the_live_one_however_often_it_is_asked():
    notes = perform(repeat(EIGHTHS, 12), beat_times(np.linspace(100, 110, 48)), comping)
    choices = {"genre": "pop", "key": "A", "tempo": 100, "start": 1.0}
    band = tempotui.Jam(**choices)
    beats = []
    now = 0.0
    for note in notes:
        for time in np.arange(now, note.time, 0.037):
            beats += band.advance(time)
        now = note.time
        beats += band.note(note.time, note.pitch, note.velocity, note.channel)
    live = beats_of(jam(notes, audible=True, **choices))
    assert len(beats) == 48
    assert beats == live[: len(beats)]
    assert beats != beats_of(jam(notes, **choices))[: len(beats)]  # A recording is followed more closely.


@pytest.mark.parametrize(
    "note",
    [(0.5, 60), (float("inf"), 60), (2.0, 128), (2.0, None), (2.0, 60, -1), (2.0, 60, 80, 16)],
    ids=str,
)
def test_a_jam_refuses_a_bad_note_and_plays_on(note):
    band = tempotui.Jam(tempo=60, start=1.0, follow="steady")
    assert [beat.time for beat in band.advance(1.5)] == [1]
    with pytest.raises(tempotui.UserError):
        band.note(*note)
    assert [beat.time for beat in band.advance(1.9) + band.advance(3.5)] == [2, 3]

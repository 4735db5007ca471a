import doctest
import json
from pathlib import Path

import pytest

import tempotui
from tests.players import EIGHTHS, beat_times, comping, perform, repeat, save_midi

PAGE = Path(__file__).parents[1] / "docs" / "python.md"


def test_the_examples_in_the_manual_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = doctest.testfile(
        str(PAGE), module_relative=False, optionflags=doctest.ELLIPSIS, encoding="utf-8"
    )
    assert (result.failed, result.attempted > 10) == (0, True)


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

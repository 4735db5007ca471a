"""A drill takes one file and one row. The file here is the example in CONTRIBUTING.md."""

import re
from pathlib import Path

import pytest

from simulation.players import QUARTERS, beat_times, comping, hits_of, jam, perform, repeat, save_midi
from tempotui.cli.main import main
from tempotui.drills.table import DRILLS
from tempotui.files.drill_files import lick_presets, load_drill

ROOT = Path(__file__).parents[2]
NOTES = perform([at for at in repeat(QUARTERS, 8) if at != 12], beat_times([120] * 32, start=3.0), comping)


@pytest.fixture
def example(monkeypatch):
    guide = (ROOT / "CONTRIBUTING.md").read_text(encoding="utf-8")
    names = {}
    exec(re.search(r"### A drill.*?```python\n(.*?)```", guide, re.DOTALL)[1], names)
    monkeypatch.setitem(DRILLS, "downbeats", names["Downbeats"])


def test_the_band_plays_the_example(example):
    hits = hits_of(jam(NOTES, "rock", tempo=120, start=3.0, drill="downbeats"))
    assert {int(2 * (hit.time - 3.0) + 1e-6) % 4 for hit in hits if hit.time > 2.99} == {0}


def test_the_review_scores_the_example(example, tmp_path, cli_json):
    path = save_midi(tmp_path / "take.mid", NOTES)
    review = cli_json("review", path, "--drill", "downbeats", "--tempo", 120, "--start", 3)
    assert review["drill"]["verdict"] == "You met 7 of 8 downbeats."


def test_the_help_lists_the_example(example, capsys):
    with pytest.raises(SystemExit):
        main(["jam", "--help"])
    assert "downbeats" in capsys.readouterr().out


@pytest.mark.parametrize("name", list(DRILLS))
def test_every_drill_is_in_the_manual_and_comes_back_from_its_text(name):
    assert f"| `{name}" in (ROOT / "docs/manual/drills.md").read_text(encoding="utf-8")
    presets = DRILLS[name].presets() or lick_presets(pytest.fail)[:1]
    drills = [load_drill(preset.text, pytest.fail, {})[0] for preset in presets]
    assert {drill.name for drill in drills} == {name}
    assert [load_drill(str(drill), pytest.fail, {})[0] for drill in drills] == drills

import shlex

import numpy as np
import pytest

from tempotui.cli.main import main
from tests.study.folders import add_performance


@pytest.fixture
def folder(tmp_path):
    """Ann is followed. Bob, who is held out, has labels that lie between his beats."""
    add_performance(tmp_path, "ann_1")
    add_performance(tmp_path, "bob_1", label_shift=0.3)
    add_performance(tmp_path, "ann_2", "organ")
    return tmp_path


def test_figures_come_by_set_and_by_performance_with_the_worst_first(folder, cli_json):
    result = cli_json("evaluate", folder, "--jobs", 1)
    assert {name: (s["n"], s["beat_f"], s["downbeat_f"]) for name, s in result["sets"].items()} == {
        "organ": (1, 100, 100),
        "piano": (2, 50, 50),
    }
    worst = result["performances"][0]
    assert (worst["file"], worst["lock_right"], worst["rhythm_error"]) == (str(folder / "bob_1.mid"), 0, None)
    assert worst["phase_error"] == pytest.approx(50, abs=4)
    assert cli_json("evaluate", folder, "--jobs", 2) == result


@pytest.mark.parametrize(
    ("options", "files"),
    [(["--held-out"], ["bob_1"]), (["--set", "organ"], ["ann_2"]), (["--every", 2], ["ann_1", "ann_2"])],
)
def test_a_part_can_be_scored(folder, cli_json, options, files):
    scored = cli_json("evaluate", folder, "--jobs", 1, *options)["performances"]
    assert sorted(entry["file"] for entry in scored) == [str(folder / f"{name}.mid") for name in files]


def test_the_table_fits_and_offers_a_command_that_runs(folder, capsys):
    assert main(["evaluate", str(folder), "--jobs", "1", "--worst", "1", "--particles", "30"]) == 0
    *table, command = capsys.readouterr().out.splitlines()
    assert table[3].split()[:3] == ["piano", "2", "50.0"]
    assert max(map(len, table)) <= 80
    assert command.endswith("bob_1.mid --genre pop --meter 4/4 --tempo 100 --start 1.0 --particles 30")
    assert main(command.split()[2:]) == 0


@pytest.mark.parametrize("mode", ["counted", "review"])
def test_rhythm_is_scored_where_there_are_positions(tmp_path, cli_json, mode):
    onsets = add_performance(tmp_path, "ann")
    positions = np.repeat(onsets, [3 if position % 4 else 4 for position in onsets]).astype(float)
    positions[-3:] += 0.25  # The last of 47 intervals is not as played.
    np.savetxt(tmp_path / "ann.positions", np.c_[0 * positions, 0 * positions, positions])
    figures = cli_json("evaluate", tmp_path, "--jobs", 1, "--mode", mode)["sets"]["piano"]
    assert (figures["beat_f"], figures["rhythm_error"]) == (100, round(100 / 47, 2))


def test_cold_needs_no_count_in_and_uses_none(folder, cli_json, capsys):
    told = cli_json("evaluate", folder, "--jobs", 1, "--mode", "cold", "--held-out")["sets"]["piano"]
    (folder / "index.csv").write_text("file,genre,start\nbob_1.mid,pop,1\n")
    assert cli_json("evaluate", folder, "--jobs", 1, "--mode", "cold")["sets"] == {"all": told}
    assert main(["evaluate", str(folder)]) == 1
    assert "no count-in for bob_1.mid" in capsys.readouterr().err


def test_one_unreadable_performance_does_not_hide_the_others(folder, capsys):
    (folder / "bob_1.beats").unlink()
    assert main(["evaluate", str(folder), "--jobs", "1"]) == 1
    out, err = capsys.readouterr()
    assert out.splitlines()[3].split()[:3] == ["piano", "1", "100.0"]
    assert "bob_1.beats" in err
    assert "1 of 3 performances" in err


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--genre", "polka"], "no genre called 'polka'"),
        (["--tracker", "guess"], "no tracker called 'guess'"),
        (["--particles", "0"], "number of particles"),
        (["--set", "organ", "--held-out"], "None of these performers is held out"),
        (["--mode", "review", "--tracker", "particle"], "does not go with --mode review"),
        (["--inference", "gibbs"], "needs --mode review"),
    ],
)
def test_a_faulty_option_is_explained_once(folder, capsys, options, complaint):
    assert main(["evaluate", str(folder), *options]) == 1
    assert capsys.readouterr().err.count(complaint) == 1


def test_a_mistyped_parameter_is_not_ignored(folder, capsys):
    genre = folder / "mine.toml"
    genre.write_text('version = 1\nbased_on = "pop"\n[trackers.oscillator]\nk = 1')
    options = ["--tracker", "oscillator", "--genre", str(genre), "--jobs", "1"]
    assert main(["evaluate", str(folder), *options]) == 1
    assert "k is not a parameter of oscillator" in capsys.readouterr().err


def test_an_inference_reads_as_it_does_in_review(folder, cli_json, capsys):
    options = ("--mode", "review", "--set", "organ", "--jobs", "1")
    assert main(["evaluate", str(folder), *options, "--inference", "improvement"]) == 0
    *_, command = capsys.readouterr().out.splitlines()
    assert command.endswith("--inference improvement")
    _, _, *words = shlex.split(command)
    assert cli_json(*words)["beats"] != cli_json(*words[:-2])["beats"]
    searched = cli_json("evaluate", folder, *options, "--inference", "gibbs")["sets"]
    usual = cli_json("evaluate", folder, *options, "--inference", "particle")["sets"]
    assert searched != usual
    assert searched["organ"]["beat_f"] == 100
    assert main([*words, "--drill", "rhythm:charleston", "--json"]) == 1
    assert "score is known" in capsys.readouterr().err


@pytest.mark.parametrize(("follow", "holds", "follows"), [("supportive", 100, 100), ("steady", 100, 0)])
def test_the_closed_loop_tells_a_band_from_a_metronome(folder, cli_json, follow, holds, follows):
    options = "--mode", "closed-loop", "--set", "organ", "--jobs", 1, "--follow", follow
    figures = cli_json("evaluate", folder, *options)["sets"]["organ"]
    assert (figures["holds"], figures["follows"]) == (holds, follows)
    assert figures["wobble_ms"] < 5


def test_the_kind_of_listener_counts_and_needs_the_closed_loop(folder, cli_json, capsys):
    options = "evaluate", str(folder), "--set", "organ", "--jobs", "1", "--follow", "steady"

    def together(listener):
        result = cli_json(*options, "--mode", "closed-loop", "--listener", listener)
        return result["sets"]["organ"]["together"]

    assert together("eager") > together("deaf") + 10
    assert main([*options, "--listener", "deaf"]) != 0
    assert "needs --mode closed-loop" in capsys.readouterr().err

import tomllib
from pathlib import Path

import pytest

from tempotui.cli.main import main
from tempotui.files.genres.genre_reader import load_genre
from tempotui.music.choices.genre import Texture
from tests.study.folders import add_performance

JUMPY = (100,) * 12 + (125,) * 20  # more than the papers' settings can follow
QUICK = ("--jobs", 1, "--tries", 12)


@pytest.fixture
def folder(tmp_path):
    """Bob is held out."""
    add_performance(tmp_path, "ann", bpms=JUMPY)
    add_performance(tmp_path, "bob", bpms=JUMPY, seed=1)
    return tmp_path


def learn(folder, *options):
    return main(["learn", str(folder), "--tracker", "oscillator", *map(str, (*QUICK, *options))])


@pytest.mark.parametrize("tracker", ["locking-kalman", "tempo-kalman"])
def test_the_saved_profile_scores_what_learn_reported(folder, cli_json, home, tracker):
    result = cli_json("learn", folder, "--tracker", tracker, "--hold-out", "--jobs", 1, "--tries", 40)
    assert result["fitted"]["after"]["beat_f"] > result["fitted"]["before"]["beat_f"]
    saved = tomllib.loads((home / "genres" / f"pop-{tracker}.toml").read_text())
    assert (saved["based_on"], saved["trackers"]) == ("pop", {tracker: result["parameters"]})
    for genre, when in (("pop", "before"), (f"pop-{tracker}", "after")):
        scored = cli_json(
            "evaluate", folder, "--tracker", tracker, "--genre", genre, "--held-out", "--jobs", 1
        )
        assert scored["sets"]["piano"] == result["held_out"][when]


def test_held_out_labels_have_no_say_in_the_fit(folder, cli_json):
    options = ("learn", folder, "--tracker", "locking-kalman", "--hold-out", "--overwrite", *QUICK)
    first = cli_json(*options)
    (folder / "bob.beats").write_text("".join(f"{n * 0.77} 1\n" for n in range(20)))
    second = cli_json(*options, "--jobs", 2)
    assert (second["parameters"], second["fitted"]) == (first["parameters"], first["fitted"])
    assert second["held_out"] != first["held_out"]


def test_a_profile_is_replaced_only_when_asked(folder, capsys):
    out = folder / "mine.toml"
    out.write_text("precious")
    assert learn(folder, "--out", out) == 1
    assert "--overwrite" in capsys.readouterr().err
    assert out.read_text() == "precious"
    assert learn(folder, "--out", out, "--overwrite") == 0
    assert capsys.readouterr().out.endswith(f"tempotui --tracker oscillator --genre {out}\n")
    assert tomllib.loads(out.read_text())["trackers"].keys() == {"oscillator"}


def test_a_genre_of_your_own_keeps_its_settings(folder, cli_json):
    mine = folder / "mine.toml"
    mine.write_text(
        'version = 1\nbased_on = "rock"\nloop = "funk"\n'
        "[trackers.oscillator]\nmemory = 0.1\n[trackers.locking-kalman]\nsmoothing = 0\n"
    )
    result = cli_json("learn", folder, "--tracker", "locking-kalman", "--genre", mine, *QUICK)
    saved = tomllib.loads(Path(result["file"]).read_text())
    assert (saved["based_on"], saved["loop"]) == ("rock", "funk")
    assert saved["trackers"]["oscillator"] == {"memory": 0.1}
    assert saved["trackers"]["locking-kalman"]["smoothing"] == 0


@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--out", "."], "is a folder"),
        (["--out", "index.csv/mine.toml"], "Cannot write"),
        (["--genre", "polka"], "no genre called 'polka'"),
        (["--set", "organ", "--hold-out"], "one side of the split"),
        (["--set", "lost"], "no file called"),
    ],
)
def test_a_fault_is_explained_and_nothing_is_written(folder, capsys, monkeypatch, options, complaint):
    monkeypatch.chdir(folder)
    add_performance(folder, "joe", "organ")
    add_performance(folder, "amy", "lost")
    (folder / "amy.mid").unlink()
    assert learn(folder, *options) == 1
    assert complaint in capsys.readouterr().err
    assert not [*folder.rglob("*.toml"), *folder.rglob("*.tmp")]


def test_a_whole_genre_is_fitted_and_scores_what_was_reported(folder, cli_json):
    result = cli_json("learn", folder, "--hold-out", "--jobs", 1, "--tries", 3)
    saved = load_genre("pop-learned").textures[Texture.CHORDS]
    shipped = load_genre("pop").textures[Texture.CHORDS]
    assert saved.noise.timing < shipped.noise.timing  # These players are tighter than the corpus's.
    scored = cli_json("evaluate", folder, "--genre", "pop-learned", "--held-out", "--jobs", 1)
    assert scored["sets"]["piano"] == result["held_out"]["after"]


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("command", ["evaluate", "learn --tries 2", "learn --tries 2 --tracker oscillator"])
def test_a_partly_read_recording_is_told_of_once_in_a_plain_line(folder, capsys, command):
    (folder / "ann.mid").write_bytes((folder / "ann.mid").read_bytes()[:-9])
    assert main([*command.split(), str(folder), "--jobs", "1"]) == 0
    (line,) = capsys.readouterr().err.splitlines()
    assert line.startswith(f"{folder / 'ann.mid'} is incomplete")

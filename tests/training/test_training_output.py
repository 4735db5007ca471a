"""A training's file says which commit, command and data made each network."""

import argparse
import shutil
import subprocess
from pathlib import Path

import pytest

from tempotui.errors import UserError
from tempotui.files.weights_file import FOR_SOUND, read_weights_file
from tools import training_output
from tools.training_output import TrainingOutput, describe_files

NEW_PITCH = {"pitch.output_biases": ((2,), b"\0\0\0\0")}
DATA = {"pitch": ["drums"]}


@pytest.fixture
def shipped(tmp_path):
    return Path(shutil.copy(FOR_SOUND, tmp_path / "shipped.weights"))


@pytest.fixture
def source(tmp_path, monkeypatch):
    folder = tmp_path / "source"
    folder.mkdir()
    monkeypatch.setattr(training_output, "SOURCE_FOLDER", folder)
    return folder


def start(shipped, *arguments):
    parser = argparse.ArgumentParser("python -m trainer")
    parser.add_argument("corpus", type=Path, nargs="*")
    out = shipped.with_name("new.weights")
    out.unlink(missing_ok=True)
    return TrainingOutput(parser, [*map(str, arguments), f"--out={out}"], shipped)


def saved(output, **how):
    output.save(NEW_PITCH, DATA, **how)
    return read_weights_file(output.options.out)


def test_the_command_is_kept_without_its_folders(shipped, tmp_path):
    output = start(shipped, tmp_path / "my corpus", f"{tmp_path}/rendered/", "--effort", "0.5")
    (run,) = saved(output).training["pitch"]
    assert run.command == "python -m trainer 'my corpus' rendered --effort 0.5 --out new.weights"
    assert run.data == ("drums",)


def test_the_commit_and_any_changes_are_those_at_the_start(shipped, source):
    def git(*arguments):
        identity = ["-c", "user.name=Ann", "-c", "user.email=ann@example.org", "-c", "commit.gpgsign=false"]
        return subprocess.check_output(["git", *identity, *arguments], cwd=source, text=True).strip()

    git("init", "-q")
    (source / "code.py").write_text("first")
    git("add", ".")
    git("commit", "-qm", "Begin")
    before_change = start(shipped)
    (source / "code.py").write_text("second")
    (clean,) = saved(before_change).training["pitch"]
    (changed,) = saved(start(shipped)).training["pitch"]
    assert clean.commit == changed.commit == git("rev-parse", "HEAD")
    assert (clean.had_changes, changed.had_changes) == (False, True)


def test_outside_a_checkout_the_commit_is_unknown(shipped, source):
    (run,) = saved(start(shipped)).training["pitch"]
    assert (run.commit, run.had_changes) == (None, None)


def test_networks_that_are_not_trained_keep_their_arrays_and_runs(shipped):
    before = read_weights_file(shipped)
    after = saved(start(shipped), keep_others=True)
    assert after.arrays == before.arrays | NEW_PITCH
    assert after.training["accent"] == before.training["accent"]
    assert after.training["residue"] == before.training["residue"]
    assert [run.data for run in after.training["pitch"]] == [("drums",)]


def test_a_resumed_network_keeps_its_earlier_runs(shipped):
    *earlier, latest = saved(start(shipped), resumed=["pitch"]).training["pitch"]
    assert earlier == list(read_weights_file(shipped).training["pitch"])
    assert latest.data == ("drums",)


def test_only_install_replaces_the_shipped_file(shipped):
    saved(start(shipped))
    assert shipped.read_bytes() == FOR_SOUND.read_bytes()
    assert saved(start(shipped, "--install")) == read_weights_file(shipped)


@pytest.mark.parametrize("effort", ["0", "-1", "nan", "inf"])
def test_an_effort_that_makes_no_sense_is_refused(shipped, effort):
    with pytest.raises(UserError, match="--effort"):
        start(shipped, f"--effort={effort}")


def test_the_digest_of_some_files_follows_their_contents(tmp_path):
    path = tmp_path / "take.mid"
    path.write_text("one")
    first = describe_files("drums", [path])
    path.write_text("two")
    assert first.startswith("drums: 1 file, digest ")
    assert describe_files("drums", [path]) != first

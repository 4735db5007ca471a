import json
from dataclasses import replace

import numpy as np
import pytest

from simulation.players import setup_for
from simulation.virtual_engine import VirtualDispatcher
from tempotui.cli.main import main
from tempotui.engine.messages import Start
from tempotui.errors import UserError
from tempotui.files.recordings import read_recording
from tempotui.files.weights_file import (
    FOR_SOUND,
    FOR_STARTS,
    SHIPPED,
    TrainingRun,
    networks_in,
    read_weights,
    read_weights_file,
    shipped_weights,
    weights_bytes,
)
from tempotui.jam.core import JamCore
from tempotui.music.notes import Note
from tools.fuzz.readers import SAMPLES

SAMPLE = SAMPLES / "networks.weights"
EVERY_SHIPPED_FILE = pytest.mark.parametrize(
    "path", [SHIPPED, FOR_SOUND, FOR_STARTS], ids=lambda path: path.name
)
RUN = {"commit": "a" * 40, "had_changes": False, "command": "python -m tools.train corpus", "data": ["drums"]}


def sample_with(training, folder):
    first_line, _, values = SAMPLE.read_bytes().partition(b"\n")
    heading = json.loads(first_line) | {"training": training}
    path = folder / "trained.weights"
    path.write_bytes(json.dumps(heading).encode() + b"\n" + values)
    return path


def test_the_first_version_opens():
    arrays = read_weights(SAMPLE).arrays
    assert {name: (shape, np.frombuffer(data, "<f2").tolist()) for name, (shape, data) in arrays.items()} == {
        "ear.memory_rate": ((2,), [1, 0.5]),
        "sync.biases": ((1, 2), [0, -1]),
    }


@EVERY_SHIPPED_FILE
def test_the_shipped_weights_are_written_as_they_are_read(path):
    assert weights_bytes(*read_weights_file(path)) == path.read_bytes()


@EVERY_SHIPPED_FILE
def test_every_shipped_network_says_what_made_it(path):
    arrays, training = read_weights_file(path)
    assert set(training) == networks_in(arrays)
    for runs in training.values():
        assert runs
        for run in runs:
            assert run.commit
            assert run.data
            assert run.command or "records neither the exact command" in run.note


def test_the_training_may_be_left_out_and_does_not_change_the_name(tmp_path):
    path = sample_with({"sync": [RUN | {"a later key": 1}]}, tmp_path)
    run = TrainingRun("a" * 40, False, "python -m tools.train corpus", ("drums",))
    assert read_weights_file(path).training == {"sync": (run,)}
    assert read_weights_file(SAMPLE).training == {}
    assert read_weights(path).name == read_weights(SAMPLE).name


@pytest.mark.parametrize(
    "training",
    [
        None,
        [RUN],
        {"sync": RUN},
        {"absent": [RUN]},
        {"sync": [{"commit": None}]},
        {"sync": [RUN | {"commit": "main"}]},
        {"sync": [RUN | {"had_changes": "no"}]},
        {"sync": [RUN | {"command": ["python"]}]},
        {"sync": [RUN | {"data": "drums"}]},
        {"sync": [RUN | {"data": [1]}]},
    ],
)
def test_a_wrong_record_of_training_is_refused(tmp_path, training):
    with pytest.raises(UserError, match="not a file of tempotui's weights"):
        read_weights(sample_with(training, tmp_path))


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda good: b"", "not a file of tempotui's weights"),
        (lambda good: good.partition(b"\n")[2], "not a file of tempotui's weights"),
        (lambda good: good.replace(b'"version": 1', b'"version": 2'), "newer"),
        (lambda good: good[:-2], "damaged or incomplete"),
        (lambda good: good[:-1] + bytes([good[-1] ^ 1]), "damaged or incomplete"),
        (lambda good: good.replace(b"[2]", b"[-2]").replace(b"[1, 2]", b"[3, 2]"), "not a file"),
    ],
)
def test_a_wrong_file_is_named_with_its_fault(tmp_path, damage, cause):
    path = tmp_path / "wrong.weights"
    path.write_bytes(damage(SAMPLE.read_bytes()))
    with pytest.raises(UserError, match=cause) as error:
        read_weights(path)
    assert str(path) in str(error.value)


@pytest.mark.parametrize(("array", "fault"), [(None, "missing"), (((1,), b"\0\0"), r"\(1,\)")])
@pytest.mark.parametrize("name", ["onset.memory_rate", "sync.biases", "dynamics.switch"])
def test_weights_of_another_shape_are_refused_by_name(tmp_path, name, array, fault):
    arrays = {key: value for key, value in (dict(shipped_weights().arrays) | {name: array}).items() if value}
    path = tmp_path / "other.weights"
    path.write_bytes(weights_bytes(arrays))
    setup = setup_for()
    with pytest.raises(UserError, match=f"{name} is {fault}, and should be"):
        JamCore(setup.with_song(genre=replace(setup.song.genre, weights=read_weights(path))))


def test_a_take_notes_its_model_and_that_the_band_was_heard(capsys):
    path = VirtualDispatcher(Start(setup_for())).run(3, [Note(1.0, 60)]).stop()
    take = read_recording(path)
    assert (take.model, take.choices.audible) == (shipped_weights().name, True)
    assert (main(["track", str(path)]), capsys.readouterr().err) == (0, "")
    path.write_text(path.read_text().replace(json.dumps(take.model), '"0123"'))
    assert main(["track", str(path)]) == 0
    assert "other weights" in capsys.readouterr().err

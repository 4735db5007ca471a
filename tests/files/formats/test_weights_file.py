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
from tempotui.files.weights_file import SHIPPED, read_weights, shipped_weights, weights_bytes
from tempotui.jam.core import JamCore
from tempotui.music.notes import Note
from tools.fuzz.readers import SAMPLES


def test_the_first_version_opens():
    arrays = read_weights(SAMPLES / "networks.weights").arrays
    assert {name: (shape, np.frombuffer(data, "<f2").tolist()) for name, (shape, data) in arrays.items()} == {
        "ear.memory_rate": ((2,), [1, 0.5]),
        "sync.biases": ((1, 2), [0, -1]),
    }


def test_the_shipped_weights_are_written_as_they_are_read():
    assert weights_bytes(shipped_weights().arrays) == SHIPPED.read_bytes()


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
    (path := tmp_path / "wrong.weights").write_bytes(damage((SAMPLES / "networks.weights").read_bytes()))
    with pytest.raises(UserError, match=cause) as error:
        read_weights(path)
    assert str(path) in str(error.value)


@pytest.mark.parametrize(("array", "fault"), [(None, "missing"), (((1,), b"\0\0"), r"\(1,\)")])
@pytest.mark.parametrize("name", ["onset.memory_rate", "sync.biases", "dynamics.switch"])
def test_weights_of_another_shape_are_refused_by_name(tmp_path, name, array, fault):
    arrays = {key: value for key, value in (dict(shipped_weights().arrays) | {name: array}).items() if value}
    (path := tmp_path / "other.weights").write_bytes(weights_bytes(arrays))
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

"""Each training's own command runs for a few updates on generated data, and tempotui plays by the result."""

import re

import numpy as np
import pytest

import tempotui
from simulation.laptop import USUAL_LAPTOP
from simulation.players import QUARTERS, beat_times, comping, perform, repeat, setup_for
from simulation.room import guitar, jam_at_laptop
from tempotui.files import weights_file
from tempotui.files.weights_file import networks_in, read_weights, read_weights_file
from tempotui.tracking.arrays import chance_of
from tests.training import generated_data
from tools.train import onset_training
from tools.train.__main__ import main as train
from tools.train_sound.__main__ import main as train_sound
from tools.train_sound.playing import recording
from tools.train_start.__main__ import main as train_start

PLAYED_SETS = {"blues-solo", "drums", "guitar-comp", "guitar-solo", "jazz-solo", "pop-piano"}


@pytest.fixture(scope="module")
def corpus(tmp_path_factory):
    return generated_data.write_corpus(tmp_path_factory.mktemp("corpus", numbered=False))


@pytest.fixture
def font(tmp_path, monkeypatch):
    monkeypatch.setattr(recording, "synthesise", generated_data.synthesise)
    path = tmp_path / "font.sf2"
    path.touch()
    return path


@pytest.fixture
def use_weights(monkeypatch):
    """Gives a function that has tempotui read another file in place of one that it ships."""

    def forget_weights():
        weights_file.shipped_weights.cache_clear()
        weights_file.sound_weights.cache_clear()

    def use(shipped, path):
        monkeypatch.setattr(weights_file, shipped, path)
        forget_weights()

    yield use
    forget_weights()


def run(main, *arguments):
    main([str(argument) for argument in arguments])


def losses_of(network, printed):
    """Read a network's losses from the lines of progress. They must be finite, with no gradient 0 or NaN."""
    reports = re.findall(rf"(?m)^{network}: .* s loss (\S+) gradient (\S+) dropped (\S+)", printed)
    losses, gradients, dropped = np.array(reports, float).T
    assert dropped.max() == 0
    assert np.isfinite([losses, gradients]).all()
    assert gradients.min() > 0
    return losses


def assert_falls(losses):
    third = len(losses) // 3
    assert losses[-third:].mean() < losses[:third].mean()


def assert_replaces(path, shipped):
    """The file must have the shipped one's arrays with other values, and a record of each network."""
    arrays, training = read_weights_file(path)
    shipped_arrays = read_weights(shipped).arrays
    assert set(arrays) == set(shipped_arrays)
    assert set(training) == networks_in(arrays)
    for name, (shape, values) in arrays.items():
        assert shape == shipped_arrays[name][0]
        assert values != shipped_arrays[name][1]
        assert np.isfinite(np.frombuffer(values, "<f2")).all()


def sets_behind(path, network):
    data = read_weights_file(path).training[network][-1].data
    return {line.split()[0] for line in data if re.match(r"\S+ \(\.\w+\):", line)}


def jam_with_speakers():
    beats = beat_times([110] * 8, start=3.0)
    player = guitar(perform(repeat(QUARTERS, 2), beats, comping), beats[-1])
    return jam_at_laptop(player, setup_for("blues", tempo=110, start=3.0), USUAL_LAPTOP, decibels=0)


def test_one_network_can_be_trained_without_a_performer(corpus, tmp_path):
    out = tmp_path / "new.weights"
    run(train, corpus, "--effort", 0.001, "--only", "beat", "--leave-out", "ann", "--out", out)
    shipped = read_weights(weights_file.SHIPPED).arrays
    changed = {name for name, array in read_weights(out).arrays.items() if array != shipped[name]}
    assert networks_in(dict.fromkeys(changed)) == {"beat"}
    assert sets_behind(out, "beat") == set()


def test_the_onset_sync_and_beat_networks(corpus, tmp_path, capfd, use_weights):
    out = tmp_path / "new.weights"
    run(train, corpus, "--effort", 0.001, "--out", out)
    printed = capfd.readouterr().out
    assert_falls(losses_of("sync", printed))
    assert_falls(losses_of("beat", printed))
    # The onset network's loss varies more between batches than so few updates can lower it. Its rates have no
    # weight decay, so only a gradient can have moved them.
    assert len(losses_of("onset", printed)) > 0
    _, rates = read_weights(out).arrays["onset.memory_rate"]
    first_rates = chance_of(onset_training.FIRST_MEMORY_LOG_ODDS)
    assert abs(np.frombuffer(rates, "<f2") - first_rates).max() > 0.001
    assert_replaces(out, weights_file.SHIPPED)
    assert sets_behind(out, "onset") == PLAYED_SETS
    assert sets_behind(out, "sync") == sets_behind(out, "beat") == PLAYED_SETS | {"trio-piano"}

    use_weights("SHIPPED", out)
    assert setup_for().song.genre.weights.name == read_weights(out).name
    assert jam_with_speakers().beats
    assert tempotui.review_file(corpus / "blues-solo" / "take.mid", genre="blues")


def test_the_residue_pitch_and_accent_networks(corpus, font, tmp_path, capfd, use_weights):
    out = tmp_path / "new.weights"
    run(train_sound, corpus, font, "--effort", 0.001, "--out", out)
    printed = capfd.readouterr().out
    for network in ("residue", "pitch", "accent"):
        assert_falls(losses_of(network, printed))
        assert sets_behind(out, network) == PLAYED_SETS | {"guitar-mic"}
    assert_replaces(out, weights_file.FOR_SOUND)

    use_weights("FOR_SOUND", out)
    assert jam_with_speakers().beats


def test_the_source_network(corpus, font, tmp_path, capfd, use_weights):
    out = tmp_path / "new.weights"
    sounds = generated_data.write_sounds(tmp_path / "sounds")
    run(train_start, corpus, sounds, font, "--effort", 0.001, "--out", out)
    assert_falls(losses_of("source", capfd.readouterr().out))
    assert_replaces(out, weights_file.FOR_STARTS)
    assert sets_behind(out, "source") == PLAYED_SETS

    use_weights("FOR_STARTS", out)
    assert jam_with_speakers().beats

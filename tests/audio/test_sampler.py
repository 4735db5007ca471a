from pathlib import Path

import numpy as np
import pytest

from tempotui.audio import RATE
from tempotui.audio.synth.built_in import ModelledInstruments
from tempotui.audio.synth.soundfont import EnvelopeStage, Generator
from tempotui.errors import UserError
from tempotui.files.common import folders, limits
from tempotui.files.sound.mixdown import instruments_of
from tempotui.files.sound.soundfont_list import find_soundfont
from tempotui.music.choices.parts import Program
from tempotui.music.drums import Drum
from tests.audio.listening import dry, pitch_of
from tests.files.sf2 import soundfont, span

LOOPED = {Generator.LOOP_MODE: 1}
DECAY = Generator.VOLUME_ENVELOPE + EnvelopeStage.DECAY
SUSTAIN = Generator.VOLUME_ENVELOPE + EnvelopeStage.SUSTAIN
PIANO = soundfont({(0, 0): [LOOPED]})


@pytest.fixture
def load(tmp_path):
    def instruments(data):
        (tmp_path / "a.sf2").write_bytes(data)
        return instruments_of(tmp_path / "a.sf2")

    return instruments


def decibels(sound, seconds):
    return 20 * np.log10(sound[round(seconds * RATE) :][: RATE // 50].std())


def test_a_sample_is_tuned_to_its_key_and_loops_without_a_seam(load):
    font = load(soundfont({(0, 0): [LOOPED | {Generator.COARSE_TUNE: 1, Generator.FINE_TUNE: -50}]}))
    for pitch in (40, 69, 84):
        sound = dry(font.note(0, pitch, 127), seconds=1)[RATE // 10 :]
        assert pitch_of(sound) == pytest.approx(pitch + 0.5, abs=0.02)
        turn = 2 * np.pi * 440 * 2 ** ((pitch + 0.5 - 69) / 12) / RATE
        assert np.abs(np.diff(sound, 2)).max() < 1.2 * turn**2 * sound.max()
    assert len(dry(load(soundfont({(0, 0): [{}]})).note(0, 69, 127))) <= RATE // 20


def test_the_key_and_the_velocity_choose_the_layers(load):
    zones = [
        {Generator.KEYS: span(0, 59), Generator.PAN: -500},
        {Generator.KEYS: span(60, 127), Generator.VELOCITIES: span(0, 63), Generator.PAN: 0},
        {Generator.KEYS: span(50, 127), Generator.VELOCITIES: span(64, 127), Generator.PAN: 500},
    ]
    font = load(soundfont({(0, 0): zones}))
    pans = [[layer.pan for layer in font.note(0, *note)] for note in ((40, 90), (55, 90), (70, 30))]
    assert pans == [[-1], [-1, 1], [0]]


def test_the_level_follows_the_envelope_and_the_velocity(load):
    # It falls by 96 dB in two seconds, and stops a quarter of the way down.
    font = load(soundfont({(0, 0): [LOOPED | {DECAY: 1200, SUSTAIN: 250}]}))
    loud, soft = (dry(font.note(0, 69, velocity), seconds=2) for velocity in (127, 64))
    assert decibels(loud, 0.1) - decibels(loud, 0.35) == pytest.approx(12, abs=0.3)
    assert decibels(loud, 0.6) == pytest.approx(decibels(loud, 1.9), abs=0.1)
    assert decibels(loud, 1) - decibels(soft, 1) == pytest.approx(11.9, abs=0.1)


def test_a_compressed_sample_is_decoded(load):
    ogg = (Path(__file__).parents[1] / "files" / "sounds" / "three-notes.ogg").read_bytes()
    sound = dry(load(soundfont({(0, 0): [{}]}, ogg)).note(0, 69, 127))
    assert len(sound) == RATE
    assert np.abs(sound).max() > 0.01


def test_what_the_font_lacks_is_modelled_and_so_is_the_click(load):
    font = load(soundfont({(128, 0): [{}]}))
    modelled = ModelledInstruments()
    np.testing.assert_array_equal(*(dry(each.note(Program.BASS, 40, 90)) for each in (font, modelled)))
    np.testing.assert_array_equal(*(dry(each.stroke(Drum.HIGH_BLOCK, 90)) for each in (font, modelled)))
    assert len(dry(font.stroke(Drum.CRASH, 90))) <= RATE // 20


@pytest.mark.parametrize(
    ("data", "says"),
    [
        (b"", "is not a SoundFont"),
        (b"<!DOCTYPE html>", "a web page"),
        (PIANO[:-30], "is incomplete"),
        (PIANO.replace(b"igen", b"xxxx"), "is damaged"),
        (soundfont({(0, 0): [{}]}, b"OggS and no more"), "is damaged"),
        (soundfont({(0, 73): [{}]}), "has no General MIDI drums"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_broken_font_is_named(load, data, says):
    with pytest.raises(UserError, match=says):
        load(data)


def test_a_huge_font_is_refused(load, monkeypatch):
    monkeypatch.setattr(limits, "SOUNDFONT_SAMPLES_SIZE", 100)
    with pytest.raises(UserError, match="of sound for the band's instruments"):
        load(PIANO)


def test_a_font_in_the_folder_is_found_by_name():
    folder = folders.data_folder() / "soundfonts"
    folder.mkdir(parents=True)
    (folder / "Mine.SF2").write_bytes(PIANO)
    assert (find_soundfont("mine"), find_soundfont("None")) == (folder / "Mine.SF2", None)

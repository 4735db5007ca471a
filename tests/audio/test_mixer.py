import numpy as np
import pytest

from tempotui.audio import RATE
from tempotui.audio.synth.drum_kit import build_kit
from tempotui.audio.synth.mixer import Mixer
from tempotui.files.catalogue import all_loops
from tempotui.music.drums import Drum


def rendered(mixer, seconds, block=240):
    frames = int(seconds * RATE)
    return np.concatenate([mixer.render(start / RATE, block) for start in range(0, frames, block)])[:frames]


def centroid(sound):
    power = np.abs(np.fft.rfft(sound)) ** 2
    return power @ np.fft.rfftfreq(len(sound), 1 / RATE) / power.sum()


def test_every_drum_sounds_at_once_and_ends_in_silence():
    for drum in Drum:
        sound = build_kit()[drum]
        assert np.abs(sound[: RATE // 200]).max() > 0.05, drum
        assert abs(sound[-1]) < 1e-4, drum


def test_the_drums_lie_where_the_ear_expects():
    kit = build_kit()
    assert centroid(kit[Drum.KICK]) < 150 < centroid(kit[Drum.SNARE]) < 5000 < centroid(kit[Drum.CLOSED_HAT])
    assert centroid(kit[Drum.LOW_BLOCK]) < centroid(kit[Drum.HIGH_BLOCK])


def test_a_hit_starts_on_its_sample_whatever_the_block_size():
    sounds = []
    for block in (64, 441, 5000):
        mixer = Mixer()
        mixer.strike(1000 / RATE, Drum.SNARE, 100)
        sounds.append(rendered(mixer, 0.2, block))
    assert np.flatnonzero(sounds[0])[0] == 1000
    np.testing.assert_array_equal(sounds[0], sounds[1])
    np.testing.assert_array_equal(sounds[0], sounds[2])


def test_a_late_hit_sounds_whole():
    late, punctual = Mixer(), Mixer()
    late.strike(-0.02, Drum.KICK, 100)
    punctual.strike(0, Drum.KICK, 100)
    np.testing.assert_array_equal(rendered(late, 0.1), rendered(punctual, 0.1))


def test_a_ghost_note_is_far_quieter_than_a_backbeat():
    mixer = Mixer()
    mixer.strike(0, Drum.SNARE, 120)
    mixer.strike(0.5, Drum.SNARE, 35)
    loud, soft = np.abs(rendered(mixer, 1)).reshape(2, -1).max(axis=1)
    assert 20 * np.log10(loud / soft) == pytest.approx(17, abs=2)


def test_closing_the_hi_hat_and_lifting_a_key_stop_their_sound():
    mixer = Mixer()
    mixer.strike(0, Drum.OPEN_HAT, 127)
    mixer.press(0, 60, 127)
    mixer.strike(0.1, Drum.PEDAL_HAT, 60)
    mixer.release(0.1, 60)
    sound = rendered(mixer, 0.5)
    assert sound[: RATE // 10].any()
    assert not sound[RATE // 4 :].any()


def test_every_loop_is_audible_and_leaves_headroom():
    for loop in all_loops(pytest.fail):
        mixer = Mixer()
        for stroke in loop.strokes:
            mixer.strike(stroke.position * 0.3, stroke.pitch, stroke.velocity)
        assert 0.15 < np.abs(rendered(mixer, 5, block=4800)).max() < 0.9, loop.name

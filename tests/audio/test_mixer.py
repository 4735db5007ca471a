import itertools

import numpy as np
import pytest

from tempotui.audio import RATE
from tempotui.audio.synth.built_in import ModelledInstruments
from tempotui.audio.synth.mixer import Mixer
from tempotui.files.catalogue import all_loops
from tempotui.music.band_events import Hit
from tempotui.music.choices.parts import Program
from tempotui.music.drums import Drum
from tempotui.music.notes import SUSTAIN, ControlChange, Note, Release
from tests.audio.listening import centroid, dry, dry_note, dry_stroke


def rendered(mixer, seconds, block=240):
    frames = int(seconds * RATE)
    return np.concatenate([mixer.render(start / RATE, block) for start in range(0, frames, block)])[:frames]


def test_every_drum_sounds_at_once_and_ends_in_silence():
    for drum in Drum:
        sound = dry_stroke(drum)
        assert np.abs(sound[: RATE // 200]).max() > 0.05, drum
        assert abs(sound[-1]) < 1e-4, drum


@pytest.mark.parametrize("channel", [1, 2, 9])
def test_a_level_changes_the_loudness_of_a_hit_and_not_its_tone(channel):
    sounds = []
    for level in (1.0, 0.5):
        mixer = Mixer()
        mixer.play(0, Hit(0, 45, 70, channel=channel, length=0.3, level=level))
        sounds.append(rendered(mixer, 0.5))
    assert abs(sounds[0]).max() > 0.02
    np.testing.assert_allclose(sounds[1], 0.33 * sounds[0], atol=2e-4)


def test_the_drums_lie_where_the_ear_expects():
    kit = {drum: dry_stroke(drum) for drum in Drum}
    assert centroid(kit[Drum.KICK]) < 150 < centroid(kit[Drum.SNARE]) < 5000 < centroid(kit[Drum.CLOSED_HAT])
    assert centroid(kit[Drum.LOW_BLOCK]) < centroid(kit[Drum.HIGH_BLOCK])


def test_a_hit_starts_on_its_sample_whatever_the_block_size():
    sounds = []
    for block in (64, 441, 5000):
        mixer = Mixer()
        mixer.strike(1000 / RATE, Drum.SNARE, 100)
        sounds.append(rendered(mixer, 0.2, block))
    assert np.flatnonzero(sounds[0][:, 0])[0] == 1000
    np.testing.assert_array_equal(sounds[0], sounds[1])
    np.testing.assert_array_equal(sounds[0], sounds[2])


def test_a_late_hit_sounds_whole():
    late = Mixer()
    punctual = Mixer()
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
    mixer = Mixer(wet=0)
    mixer.strike(0, Drum.OPEN_HAT, 127)
    mixer.voice(0, Note(0, 60, 127))
    mixer.strike(0.1, Drum.PEDAL_HAT, 60)
    mixer.voice(0.1, Release(0.1, 60))
    sound = rendered(mixer, 0.5)
    assert sound[: RATE // 10].any()
    assert not sound[RATE // 4 :].any()


def test_every_loop_is_audible_and_leaves_headroom():
    for loop in all_loops(pytest.fail):
        mixer = Mixer()
        for stroke in loop.strokes:
            mixer.strike(stroke.position * 0.3, stroke.pitch, stroke.velocity)
        assert 0.15 < np.abs(rendered(mixer, 5, block=4800)).max() < 0.9, loop.name


def test_no_two_strokes_in_a_row_are_alike_but_for_the_click():
    kit = ModelledInstruments()
    for drum in (Drum.SNARE, Drum.CLOSED_HAT, Drum.RIDE):
        strokes = [dry(kit.stroke(drum, 90)) for _ in range(3)]
        assert all(np.corrcoef(a, b)[0, 1] < 0.9 for a, b in itertools.combinations(strokes, 2))
    np.testing.assert_array_equal(*(dry(kit.stroke(Drum.LOW_BLOCK, 90)) for _ in range(2)))


def test_a_harder_stroke_or_note_is_brighter():
    for drum in (Drum.KICK, Drum.SNARE, Drum.CLOSED_HAT, Drum.RIDE, Drum.CRASH, Drum.MID_TOM):
        assert centroid(dry_stroke(drum, 120)) > 1.05 * centroid(dry_stroke(drum, 30)), drum
    for program in Program:
        assert centroid(dry_note(program, 48, 120)) > 1.05 * centroid(dry_note(program, 48, 30)), program


def test_the_band_is_in_stereo_and_in_a_room_but_the_click_is_dry():
    mixer = Mixer()
    clicks = Mixer()
    mixer.strike(0, Drum.CLOSED_HAT, 127)
    clicks.strike(0, Drum.HIGH_BLOCK, 127)
    left, right = rendered(mixer, 1).T
    assert right.std() > 1.5 * left.std()
    echoes = slice(RATE // 4, RATE // 2)
    assert left[echoes].any()
    assert abs(np.corrcoef(left[echoes], right[echoes])[0, 1]) < 0.3
    assert not rendered(clicks, 1)[echoes].any()


def test_the_pedal_holds_the_players_notes_until_it_is_lifted():
    mixer = Mixer(wet=0)
    for event in (
        Note(0, 60),
        ControlChange(0.05, SUSTAIN, 127),
        Release(0.1, 60),
        ControlChange(1, SUSTAIN, 0),
    ):
        mixer.voice(event.time, event)
    sound = np.abs(rendered(mixer, 1.5))
    assert sound[RATE * 9 // 10 : RATE].max() > 0.01
    assert not sound[RATE * 13 // 10 :].any()

"""The whole band through the built-in sound, in blocks as a sound card asks for them."""

import numpy as np
import pytest

from simulation.players import hits_of
from tempotui.audio import RATE
from tempotui.audio.synth.mixer import MOST_VOICES, Mixer
from tempotui.music.band_events import Hit
from tempotui.music.choices.parts import Program
from tempotui.music.notes import Note
from tests.audio.listening import dry_note, pitch_of
from tests.band.rehearsal import rehearse

BLOCK = 960


def rendered(hits, seconds, block=BLOCK):
    mixer = Mixer()
    hits = list(hits)
    blocks = []
    for start in np.arange(0, seconds * RATE, block) / RATE:
        while hits and hits[0].time < start + block / RATE:
            mixer.play(hits[0].time, hits.pop(0))
        blocks.append(mixer.render(start, block))
    return np.concatenate(blocks)


def sharpest_corner(sound):
    """A click is a corner in the wave. Bass and keys themselves have none above about 0.003."""
    return np.abs(np.diff(sound, 2, axis=0)).max()


@pytest.mark.parametrize("style", ["shuffle", "boogie", "walking", "slow", "ballad", "son"])
def test_no_clipping_clicks_or_dropouts(style):
    loud = [Note(beat / 2, 60, 127) for beat in range(-8, 52)]
    hits = hits_of(rehearse(13, notes=loud, key="A", form="jazz", style=style))
    hits = [hit for hit in hits if hit.time < 26]
    whole = rendered(hits, 26)
    assert 0.4 < np.abs(whole).max() < 0.9
    assert np.abs(whole).reshape(-1, RATE).max(axis=1).min() > 0.1  # in every beat

    pitched = [hit for hit in hits if not hit.is_drum]
    sound = rendered(pitched, 26)
    assert sharpest_corner(sound) < 0.006
    for hit in pitched:
        late = round(min(26, hit.time + min(hit.length, 1)) * RATE)
        assert np.abs(sound[late - 1200 : late]).max() > 0.01
    np.testing.assert_allclose(rendered(pitched, 4, block=240), sound[: 4 * RATE], atol=1e-6)


@pytest.mark.parametrize("program", Program)
def test_the_notes_are_in_tune(program):
    for pitch in (28, 52) if program is Program.BASS else (57, 108):
        assert pitch_of(dry_note(program, pitch)) == pytest.approx(pitch, abs=0.03)


def test_every_key_of_a_controller_can_be_voiced():
    assert all(0.1 < np.abs(dry_note(Program.PIANO, pitch, 110)).max() < 0.2 for pitch in range(21, 128))


def test_hushing_and_a_pile_up_end_notes_without_a_click():
    mixer = Mixer(wet=0)
    blocks = []
    for n in range(MOST_VOICES + 10):
        mixer.play(n * 0.02, Hit(0, 20 + n, 40, channel=2, length=2))
        blocks.append(mixer.render(n * 0.02, BLOCK))
    mixer.silence()
    sound = np.concatenate([*blocks, mixer.render(9, 4 * BLOCK)])
    assert sharpest_corner(sound) < 0.003
    assert not sound[-BLOCK:].any()

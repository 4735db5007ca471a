import itertools

import numpy as np
import pytest

from simulation.room import guitar
from tempotui.audio import RATE
from tempotui.audio.detection.novelty import MEASURES
from tempotui.audio.detection.onset_detector import OnsetDetector
from tempotui.audio.detection.spectrum import Spectrograph
from tempotui.audio.framing import Halver
from tempotui.errors import UserError
from tempotui.music.choices.methods import DETECTORS
from tempotui.music.drums import Drum
from tempotui.music.notes import Note
from tests.audio.listening import attacks_in, dry_stroke

TIMES = 0.3 + np.cumsum([0, 0.31, 0.12, 0.5, 0.15, 0.23, 0.4, 0.17])
RIFF = guitar(
    [Note(time, pitch, 100) for time, pitch in zip(TIMES, (40, 52, 55, 57, 64, 67, 45, 76), strict=True)], 3
)
SECONDS = np.arange(4 * RATE) / RATE


def times(sound, method="flux"):
    return [note.time for note in attacks_in(sound, method)]


def in_blocks(sound, sizes, method):
    """Each note, after the time at which it was reported."""
    halver = Halver()
    spectrograph = Spectrograph()
    detector = OnsetDetector(method)
    at = 0
    for size in sizes:
        block = sound[at : at + size]
        at += size
        yield from ((at / RATE, note) for note in detector.detect(spectrograph.feed(halver.feed(block))))
        if at >= len(sound):
            return


def sawtooth(hertz, semitones):
    turns = 2 * np.pi * np.cumsum(hertz * 2 ** (semitones / 12)) / RATE
    return 0.2 * sum(np.sin(n * turns) / n for n in range(1, 16))


def test_every_detector_on_offer_exists():
    assert list(MEASURES) == list(DETECTORS)
    with pytest.raises(UserError, match="Choose from: flux, cepstral"):
        OnsetDetector("ear")


@pytest.mark.parametrize("method", MEASURES)
def test_onsets_are_stamped_at_the_attack_and_reported_within_35_ms(method):
    reported, notes = zip(*in_blocks(RIFF, itertools.repeat(240), method), strict=True)
    assert [note.time for note in notes] == pytest.approx(TIMES, abs=0.008)
    assert max(reported - TIMES) < 0.035


@pytest.mark.parametrize("method", MEASURES)
def test_the_notes_do_not_depend_on_the_blocks(method):
    whole = [note for _, note in in_blocks(RIFF, [len(RIFF)], method)]
    ragged = np.random.default_rng(0).choice([0, 1, 7, 255, 256, 257, 3000], 1000)
    for sizes in (itertools.repeat(100), itertools.repeat(16_384), ragged):
        assert [note for _, note in in_blocks(RIFF, sizes, method)] == whole


@pytest.mark.parametrize("gain", [0.02, 1, 300], ids=["faint", "usual", "clipped"])
def test_the_threshold_sets_itself(gain):
    heard = [time for time in times(np.clip(RIFF * gain, -1, 1)) if time > 0.1]
    assert heard == pytest.approx(TIMES, abs=0.012)


def test_playing_30_db_softer_is_heard_after_a_bang():
    bang = np.r_[dry_stroke(Drum.SNARE) * 2, np.zeros(RATE)]
    assert len(times(np.r_[bang, RIFF * 0.25])) == 1 + len(TIMES)


@pytest.mark.parametrize(
    "sound",
    [
        lambda: sawtooth(440, np.sin(2 * np.pi * 6 * SECONDS)),
        lambda: sawtooth(330, 1 - np.cos(np.pi * np.clip(abs(SECONDS % 1 - 0.5) / 0.12 - 1, 0, 1))),
        lambda: sawtooth(330, 0 * SECONDS) * (1 + 0.4 * np.sin(2 * np.pi * 6 * SECONDS)),
        lambda: sawtooth(41, 0 * SECONDS),
        lambda: np.random.default_rng(0).normal(0, 0.1, 5 * len(SECONDS)),
    ],
    ids=["vibrato", "bends", "tremolo", "low drone", "noise"],
)
def test_a_sound_that_goes_on_is_one_onset(sound):
    assert times(sound()) == [pytest.approx(0, abs=0.02)]


@pytest.mark.parametrize("method", MEASURES)
@pytest.mark.parametrize("value", [0, 1e-7, np.nan, np.inf, 1e30])
def test_silence_and_nonsense_have_no_onsets(method, value):
    assert times(np.full(RATE, value), method) == []


def test_a_note_carries_its_strength_and_register():
    strokes = [(Drum.KICK, 1), (Drum.SNARE, 1), (Drum.CLOSED_HAT, 1), (Drum.SNARE, 0.3), (Drum.KICK, 1)]
    sound = np.concatenate(
        [np.pad(dry_stroke(drum), (100, RATE))[: RATE // 2] * gain for drum, gain in strokes]
    )
    _, snare, hat, ghost, kick = attacks_in(sound)
    assert ghost.velocity == pytest.approx(snare.velocity * 0.3**0.5, rel=0.2)
    assert (np.argmax(kick.bands), np.argmax(hat.bands)) == (0, 2)
    assert hat.bands[0] < 0.2 < 0.8 < kick.bands[0] <= 1

"""Single sounds of the built-in instruments, measures of them, and what the analyser hears in a sound."""

import itertools

import numpy as np

from tempotui.audio import RATE
from tempotui.audio.analyser import SoundAnalyser
from tempotui.audio.synth.built_in import ModelledInstruments
from tempotui.files.weights_file import sound_weights
from tempotui.music.notes import Heard, Note


def events_in(sound, size=4800, detector="flux"):
    analyser = SoundAnalyser(sound_weights(), detector)
    starts = range(0, len(sound), size)
    return [event for at in starts for event in analyser.analyse(at / RATE, sound[at : at + size]).events]


def attacks_in(sound, detector="flux"):
    return [event for event in events_in(sound, detector=detector) if isinstance(event, Note)]


def pitches_in(sound):
    """The notes that are heard with their pitches."""
    heard = (event.played for event in events_in(sound) if isinstance(event, Heard))
    return [played for played in heard if isinstance(played, Note)]


def dry(layers, seconds=4):
    """In mono and with no room, until the sound ends or the time is up."""
    return sum(np.concatenate([*itertools.islice(layer.chunks, round(20 * seconds))]) for layer in layers)


def dry_stroke(drum, velocity=127):
    return dry(ModelledInstruments().stroke(drum, velocity))


def dry_note(program, pitch, velocity=127):
    return dry(ModelledInstruments().note(program, pitch, velocity), seconds=2)


def centroid(sound):
    power = np.abs(np.fft.rfft(sound)) ** 2
    return power @ np.fft.rfftfreq(len(sound), 1 / RATE) / power.sum()


def pitch_of(sound):
    hertz = np.abs(np.fft.rfft(sound, 20 * RATE)).argmax() / 20
    return 69 + 12 * np.log2(hertz / 440)

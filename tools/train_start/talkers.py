"""Speech made to sing, or to talk at another pitch, so that the network cannot go by the voice alone."""

import numpy as np
from numpy.random import Generator

from tempotui.tracking.arrays import Floats
from tools.train_sound.playing.additive import RATE, spread

WINDOW_SAMPLES = 512
HOP_SAMPLES = 128
HOP_SECONDS = HOP_SAMPLES / RATE
ENVELOPE_COEFFICIENTS = 28  # cepstral coefficients, which keep the formants and lose the pitch
SCALE = (0, 2, 4, 5, 7, 9, 11, 12, 14)  # semitones


def sung(speech: Floats, seconds: float, random: Generator) -> Floats:
    """Sing a tune on the syllables of some speech, with each vowel drawn out."""
    envelopes = _envelopes(speech)
    vowels = _vowels(envelopes)
    beat = spread(random, 0.3, 1.0)
    tonic = random.uniform(43, 64)
    degree = int(random.integers(len(SCALE)))
    scoop = spread(random, 0.2, 2)
    vibrato = random.choice([0, spread(random, 0.1, 0.7)])
    vowel = random.choice(vowels)
    changes_syllable = random.random() < 0.8
    frames: list[Floats] = []
    pitches: list[Floats] = []
    while sum(map(len, frames)) * HOP_SECONDS < seconds:
        time = np.arange(0, beat * random.choice([0.5, 0.5, 1, 1, 1, 1.5, 2]), HOP_SECONDS)
        vowel = random.choice(vowels) if changes_syllable else vowel
        consonant = min(random.uniform(0.04, 0.14), time[-1] / 2)
        frames.append(vowel + np.interp(time, (0, consonant, time[-1]), (-consonant / HOP_SECONDS, 0, 5)))
        degree = int(np.clip(degree + round(random.normal(0, 1.6)), 0, len(SCALE) - 1))
        pitch = tonic + SCALE[degree] + random.normal(0, 0.25) + random.normal(0, 0.3) * time / time[-1]
        pitch -= random.normal(scoop, scoop) * np.exp(-time / spread(random, 0.03, 0.1))
        pitches.append(pitch + vibrato * np.minimum(1, time / 0.4) * np.sin(2 * np.pi * 5.5 * time))
    return _voiced(envelopes, np.concatenate(frames), np.concatenate(pitches), random)


def respoken(speech: Floats, random: Generator) -> Floats:
    """Say the same speech at another pace, and with another rise and fall."""
    envelopes = _envelopes(speech)
    frames = np.arange(0, len(envelopes) - 1, spread(random, 0.75, 1.3))
    turns = np.cumsum(random.uniform(0.06, 0.25, len(frames) // 6 + 2)) / HOP_SECONDS
    pitches = np.interp(np.arange(len(frames)), turns, random.normal(0, spread(random, 0.7, 4), len(turns)))
    return _voiced(envelopes, frames, random.uniform(40, 60) + pitches, random)


def stretched(speech: Floats, pace: float) -> Floats:
    """Make speech so many times as fast at the same pitch. Each piece is slid to match the one before."""
    half = WINDOW_SAMPLES // 2
    padded = np.pad(speech, (WINDOW_SAMPLES, 4 * WINDOW_SAMPLES))
    sound = np.zeros(round(len(speech) / pace) + WINDOW_SAMPLES)
    follows = WINDOW_SAMPLES  # where the last piece would have gone on
    for start in range(0, len(sound) - WINDOW_SAMPLES, half):
        earliest = WINDOW_SAMPLES + round(start * pace) - HOP_SAMPLES
        fits = np.correlate(
            padded[earliest : earliest + 2 * HOP_SAMPLES + half], padded[follows : follows + half]
        )
        taken = earliest + int(fits.argmax())
        sound[start : start + WINDOW_SAMPLES] += padded[taken : taken + WINDOW_SAMPLES] * np.hanning(
            WINDOW_SAMPLES
        )
        follows = taken + half
    return sound


def _spectra(sound: Floats) -> Floats:
    frames = np.lib.stride_tricks.sliding_window_view(np.pad(sound, WINDOW_SAMPLES // 2), WINDOW_SAMPLES)[
        ::HOP_SAMPLES
    ]
    return np.asarray(np.fft.rfft(frames * np.hanning(WINDOW_SAMPLES)))


def _envelopes(speech: Floats) -> Floats:
    """Return the log amplitude of the formants, by frame and frequency."""
    cepstra = np.fft.irfft(np.log(np.abs(_spectra(speech)) + 1e-3 * speech.std()))
    cepstra[:, ENVELOPE_COEFFICIENTS:-ENVELOPE_COEFFICIENTS] = 0
    return np.asarray(np.fft.rfft(cepstra).real)


def _vowels(envelopes: Floats) -> Floats:
    """Find the frames at the loudest points of the louder syllables."""
    loudness = np.convolve(envelopes[:, 8:64].mean(axis=1), np.hanning(9), "same")
    is_peak = (loudness >= np.roll(loudness, 1)) & (loudness >= np.roll(loudness, -1))
    return np.asarray(np.flatnonzero(is_peak & (loudness >= np.median(loudness[is_peak]))), float)


def _voiced(envelopes: Floats, frames: Floats, pitches: Floats, random: Generator) -> Floats:
    """Pass a buzz at these pitches through the envelopes at these frames, with a hiss for the consonants."""
    wavering = np.convolve(random.normal(0, spread(random, 0.01, 0.08), len(pitches)), np.hanning(12), "same")
    pitches = np.convolve(np.pad(pitches, 3, "edge"), np.hanning(7) / 3, "valid") + wavering
    hertz = np.repeat(440 * 2 ** ((pitches - 69) / 12), HOP_SAMPLES)
    half_phase = np.pi * hertz.cumsum() / RATE
    partials = RATE / 2 // hertz.max()
    buzz = np.sin((2 * partials + 1) * half_phase) / (np.sin(half_phase) + 1e-12) - 1
    shape = envelopes[np.rint(frames).astype(int).clip(0, len(envelopes) - 1)]
    is_hissed = shape[:, 110:].mean(axis=1) > shape[:, 4:40].mean(axis=1) - 1
    breath = np.where(is_hissed, 1.0, spread(random, 0.03, 0.3))[:, None]
    source = (1 - breath) * _spectra(buzz / buzz.std())[: len(shape)]
    source += breath * _spectra(random.normal(size=len(buzz)))[: len(shape)]
    pieces = np.fft.irfft(source * np.exp(shape)) * np.hanning(WINDOW_SAMPLES)
    sound = np.zeros(len(pieces) * HOP_SAMPLES + WINDOW_SAMPLES)
    for start in range(0, WINDOW_SAMPLES, HOP_SAMPLES):
        sound[start : start + len(pieces) * HOP_SAMPLES] += pieces[:, start : start + HOP_SAMPLES].ravel()
    return sound

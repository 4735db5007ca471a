"""A chord that dies away at a known rate, so that it shows whether the system turns a ringing note down.

A player's own note cannot show that, since they may have damped it.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import RATE, Samples
from tempotui.audio.framing import power_of, spectra_of

CHORD_SECONDS = 2.4
# A major chord that lies between two keys, so that an instrument in tune is not taken for it.
TONES_HERTZ = np.array([480, 640, 800, 960, 1280, 1600, 1920, 2560])
TONE_AMPLITUDE = 0.022  # of full scale
FADE_DECIBELS_A_SECOND = 10.0
EDGE_SECONDS = 0.02  # in which it begins and ends

WINDOW_SECONDS = 0.1  # over which it is measured at a time
BESIDE_HERTZ = 30  # from a tone, where only other sounds are
CLEAR_DECIBELS = 15.0  # by which the tones must stand out, to be surely heard
LATEST_ARRIVAL_SECONDS = 0.6  # after it is played, by which it is in the microphone
DUCKED_DECIBELS = 12.0  # below where it should be
LEAST_DUCKED_WINDOWS = 5  # which is longer than a dropout


class _ChordLevels(NamedTuple):
    """The chord in each window."""

    levels: Samples  # decibels
    is_clear: NDArray[np.bool_]


def samples() -> Samples:
    """Return the chord, in mono at RATE."""
    time = np.arange(round(CHORD_SECONDS * RATE)) / RATE
    tones = np.sin(2 * np.pi * TONES_HERTZ[:, None] * time).sum(axis=0)
    edges = np.minimum(1, np.minimum(time, CHORD_SECONDS - time) / EDGE_SECONDS)
    fade = 10 ** (-FADE_DECIBELS_A_SECOND * time / 20)
    return np.asarray(TONE_AMPLITUDE * tones * edges * fade, np.float32)


def is_heard(sound: Samples) -> bool:
    """Whether the chord is in the microphone's `sound`, which begins as the chord was played."""
    return bool(_measure(sound).is_clear.any())


def is_ducked(sound: Samples) -> bool:
    """Whether the chord is in that sound, and was turned down as it rang."""
    levels, is_clear = _measure(sound)
    if not is_clear.any():
        return False
    is_low = levels < levels[is_clear].max() - DUCKED_DECIBELS
    arrived = round(LATEST_ARRIVAL_SECONDS / WINDOW_SECONDS)
    return int(np.count_nonzero(is_low[arrived:])) >= LEAST_DUCKED_WINDOWS


def _measure(sound: Samples) -> _ChordLevels:
    size = round(WINDOW_SECONDS * RATE)
    count = min(len(sound) // size, round(CHORD_SECONDS / WINDOW_SECONDS))
    frames = sound[: count * size].reshape(count, size) * np.hanning(size).astype(np.float32)
    decibels = 10 * np.log10(power_of(spectra_of(frames)) + 1e-24)

    tone_bins = np.round(TONES_HERTZ * WINDOW_SECONDS).astype(int)
    bins_apart = round(BESIDE_HERTZ * WINDOW_SECONDS)
    tones = decibels[:, tone_bins]
    beside = np.maximum(decibels[:, tone_bins - bins_apart], decibels[:, tone_bins + bins_apart])
    is_clear = np.median(tones - beside, axis=1) > CLEAR_DECIBELS

    # With the fade taken out, an untouched chord is level. Other sounds can only raise it.
    levels = np.median(tones, axis=1) + FADE_DECIBELS_A_SECOND * WINDOW_SECONDS * np.arange(count)
    return _ChordLevels(levels, is_clear)

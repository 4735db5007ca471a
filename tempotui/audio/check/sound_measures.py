"""Measures of a few seconds of a microphone's sound: its level, and the marks of processing for calls."""

import numpy as np

from tempotui.audio import RATE, Samples
from tempotui.audio.framing import power_of, spectra_of

FRAME_SAMPLES = RATE // 20
SILENT_DECIBELS = -115.0  # of full scale, which is below any microphone's own noise
SOUNDING_DECIBELS = -65.0  # of full scale
LEAST_SILENT_FRAMES = 6  # which is longer than a dropout
HELD_FALL_DECIBELS = 6.0  # by which a note that is blown, bowed or sung may fall

TELEPHONE_LIMITS_HERTZ = (4000, 8000)  # above which a headset's two kinds of link carry nothing
CARRIED_SHARES = (0.75, 0.85)  # of a limit, between which such a link still carries all
CUT_OFF_SHARES = (1.1, 1.2)  # of a limit, between which it carries nothing
CUT_OFF_DECIBELS = 25.0  # between those two, which is steeper than an instrument or an amplifier falls


def loudest(sound: Samples) -> float:
    """Return the level of the loudest frame, in decibels of full scale."""
    return float(_levels(sound).max(initial=SILENT_DECIBELS))


def is_held(note: Samples) -> bool:
    """Whether a note keeps its level from its first half second to its third, as no plucked one does."""
    half_second = RATE // 2
    first_level = loudest(note[:half_second])
    third_level = loudest(note[2 * half_second : 3 * half_second])
    return third_level > first_level - HELD_FALL_DECIBELS


def is_gated(sound: Samples) -> bool:
    """Whether there is digital silence as well as sound. A microphone that is left alone always hisses."""
    levels = _levels(sound)
    has_sound = np.any(levels > SOUNDING_DECIBELS)
    silent_frames = np.count_nonzero(levels < SILENT_DECIBELS)
    return bool(has_sound and silent_frames >= LEAST_SILENT_FRAMES)


def telephone_limit(sound: Samples) -> int | None:
    """Return the frequency in hertz at which the sound is cut off, if it is one of a Bluetooth headset's."""
    if loudest(sound) < SOUNDING_DECIBELS:
        return None
    tapered = _frames(sound) * np.blackman(FRAME_SAMPLES).astype(np.float32)
    decibels = 10 * np.log10(power_of(spectra_of(tapered)).mean(axis=0) + 1e-24)

    def level_between(limit: int, shares: tuple[float, float]) -> float:
        low, high = (round(share * limit * FRAME_SAMPLES / RATE) for share in shares)
        return float(np.median(decibels[low:high]))

    for limit in TELEPHONE_LIMITS_HERTZ:
        if level_between(limit, CARRIED_SHARES) - level_between(limit, CUT_OFF_SHARES) > CUT_OFF_DECIBELS:
            return limit
    return None


def _frames(sound: Samples) -> Samples:
    return sound[: len(sound) // FRAME_SAMPLES * FRAME_SAMPLES].reshape(-1, FRAME_SAMPLES)


def _levels(sound: Samples) -> Samples:
    """Return each frame's level, in decibels of full scale."""
    levels: Samples = 20 * np.log10(_frames(sound).std(axis=1) + 1e-12)
    return levels

"""A room's reverberation, as an impulse response that a sound can be passed through."""

import math

import numpy as np

from tempotui.tracking.arrays import Floats

FIRST_REFLECTION_SECONDS = 0.006
DULLED_ABOVE_HERTZ = 8000


def room_response(rate: int, seconds: float, wet: float, random: np.random.Generator) -> Floats:
    """Draw a response that dies by 60 dB in `seconds`, with `wet` times the direct sound's amplitude."""
    time = np.arange(int(seconds * rate)) / rate
    noise = random.normal(size=len(time))
    # The walls absorb the treble.
    tail = np.convolve(noise, np.hanning(rate // DULLED_ABOVE_HERTZ + 2), "same")
    tail *= np.where(time > FIRST_REFLECTION_SECONDS, 10 ** (-3 * time / seconds), 0)
    response: Floats = wet * tail / np.linalg.norm(tail)
    response[0] = 1
    return response


def convolve(sound: Floats, response: Floats) -> Floats:
    """Pass a sound through an impulse response, and cut the result to the sound's length."""
    least_size = len(sound) + len(response)
    # The transform is quick for a small multiple of a power of two.
    unit = 1 << (least_size // 8).bit_length()
    size = unit * math.ceil(least_size / unit)
    spectrum = np.fft.rfft(sound, size) * np.fft.rfft(response, size)
    return np.fft.irfft(spectrum, size)[: len(sound)]

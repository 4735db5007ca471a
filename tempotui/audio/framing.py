"""Cuts a stream of sound, which comes in blocks of any length, into the pieces that are worked on."""

from collections.abc import Iterable, Iterator

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import RATE, Samples, Spectra

LOUDEST_SAMPLE = 16.0  # times full scale; a floating-point file can hold anything

# The low-pass filter that comes before the rate is halved.
_REACH = 48  # samples that it sees on either side
_PASSED_SHARE = 0.465  # of the frequencies: a little under the half that the new rate can hold
_KAISER_BETA = 6
_KERNEL = np.sinc(np.arange(-_REACH, _REACH + 1) * _PASSED_SHARE) * np.kaiser(2 * _REACH + 1, _KAISER_BETA)
_LOW_PASS = (_KERNEL / _KERNEL.sum()).astype(np.float32)
HALVING_DELAY = _REACH / RATE  # seconds


class Framer:
    """Cuts a stream into frames of `size` samples, `hop` samples apart.

    The stream is taken to follow silence, so the first frame ends one hop into it.
    """

    def __init__(self, size: int, hop: int) -> None:
        self._size = size
        self._hop = hop
        self._samples: Samples = np.zeros(size - hop, np.float32)

    @property
    def waiting(self) -> int:
        """How many samples have come since the last frame ended."""
        return len(self._samples) - (self._size - self._hop)

    def feed(self, block: Samples) -> Samples:
        """Add a block, and return the frames that it completes, one to a row."""
        samples = np.concatenate((self._samples, block), dtype=np.float32)
        frames = windows(samples, self._size, self._hop)
        self._samples = samples[len(frames) * self._hop :]
        return frames


class Halver:
    """Brings a stream from RATE to ANALYSIS_RATE, and delays it by HALVING_DELAY."""

    def __init__(self) -> None:
        self._samples: Samples = np.zeros(2 * _REACH, np.float32)

    def feed(self, block: Samples) -> Samples:
        """Add a block, and return it at half the rate. A NaN or a wildly loud sample becomes silence."""
        clean = np.where(abs(block) <= LOUDEST_SAMPLE, block, 0)
        samples = np.concatenate((self._samples, clean), dtype=np.float32)
        count = len(samples) // 2 - _REACH
        self._samples = samples[2 * count :]
        if not count:
            return np.zeros(0, np.float32)
        # Only the samples that are kept are worked out, from the even and the odd ones apart.
        even = np.correlate(samples[::2][: count + _REACH], _LOW_PASS[::2])
        odd = np.correlate(samples[1::2][: count + _REACH - 1], _LOW_PASS[1::2])
        halved: Samples = even + odd
        return halved


def doubled(blocks: Iterable[Samples]) -> Iterator[Samples]:
    """Bring a whole sound from ANALYSIS_RATE to RATE, and delay it by HALVING_DELAY."""
    ringing = np.zeros(2 * _REACH, np.float32)
    for block in blocks:
        spread = np.zeros(2 * len(block), np.float32)
        spread[::2] = 2 * block
        filtered = np.convolve(spread, _LOW_PASS)
        filtered[: len(ringing)] += ringing
        ringing = filtered[len(spread) :]
        yield filtered[: len(spread)]
    yield ringing


class RecentRows:
    """Remembers the last `count` rows of a stream. They are zeros at first."""

    def __init__(self, count: int, *shape: int) -> None:
        self._rows: Samples = np.zeros((count, *shape), np.float32)

    def join(self, new: Samples) -> Samples:
        """Add these rows, and return the remembered ones followed by them."""
        joined = np.concatenate((self._rows, new), dtype=np.float32)
        self._rows = joined[len(new) :]
        return joined


def windows(samples: Samples, size: int, hop: int = 1) -> Samples:
    """View overlapping stretches, one to a row. It is numpy's sliding window, without the slow checks."""
    count = (len(samples) - size) // hop + 1
    strides = (hop * samples.itemsize, samples.itemsize)
    return np.ndarray((count, size), samples.dtype, samples, strides=strides)


def lopsided_window(rise: int, fall: int) -> NDArray[np.float64]:
    """Return a Hann window that takes `rise` samples to rise and `fall` samples to fall."""
    return np.concatenate((np.hanning(2 * rise)[:rise], np.hanning(2 * fall)[fall:]))


def spectra_of(frames: Samples, size: int | None = None) -> Spectra:
    """Return the spectrum of each frame, which is first padded to `size` samples if that is given.

    It is divided by that length, since numpy otherwise works in double precision, which is slower.
    """
    return np.asarray(np.fft.rfft(frames, size, norm="forward"), np.complex64)


def sound_of(spectra: Spectra) -> Samples:
    """Return the frames that have these spectra, and so undo `spectra_of`."""
    return np.asarray(np.fft.irfft(spectra, norm="forward"), np.float32)


def power_of(spectra: Spectra) -> Samples:
    return np.square(abs(spectra))

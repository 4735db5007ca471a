"""Sound as a stream of frames on a scale of pitch, on which every note's partials make the same pattern."""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from tempotui.audio import ANALYSIS_RATE, STEP, STEP_SECONDS, Samples
from tempotui.audio.echo.residue import Residue
from tempotui.audio.echo.residue_network import from_wide_bands
from tempotui.audio.framing import Framer, lopsided_window, spectra_of


class WindowShape(NamedTuple):
    rise_seconds: float
    fall_seconds: float


PITCH_FRAME_SECONDS = STEP_SECONDS  # between frames
FRAME_LENGTH_SECONDS = 0.128
BINS_A_SEMITONE = 3
LOWEST_PITCH = 24  # at which the scale begins
HIGHEST_PITCH = 118  # A 16 kHz recording reaches it.
BINS = BINS_A_SEMITONE * (HIGHEST_PITCH - LOWEST_PITCH) + 1

# The long window tells low notes apart, and the short one times them.
WINDOWS = (WindowShape(0.096, 0.032), WindowShape(0.028, 0.012))
_LONG = 0
_SHORT = 1
ROWS = len(WINDOWS) + 2  # of levels, with those of the echo

AMPLITUDE_RANGE = 1000.0  # times fainter than the loudest recent partial, at which anything still shows
LEAST_LOUDEST_AMPLITUDE = 1e-4  # The loudest partial is taken to be at least this loud.
# The loudest partial is forgotten at 3 dB a second.
LOUDEST_KEPT_A_FRAME = 10 ** (-3 * PITCH_FRAME_SECONDS / 20)
UNCANCELLED_SHARE = 0.1  # of the echo's amplitude, that the canceller leaves, roughly

_FRAME_SAMPLES = round(FRAME_LENGTH_SECONDS * ANALYSIS_RATE)
_BIN_PITCHES = np.linspace(LOWEST_PITCH, HIGHEST_PITCH, BINS)
_BIN_HERTZ = (440 * 2 ** ((_BIN_PITCHES - 69) / 12)).astype(np.float32)
_FROM_BANDS = from_wide_bands(_BIN_HERTZ).T


class PitchFrames(NamedTuple):
    """Some frames of a pitch spectrograph. Levels are logarithmic, and from 0 to 1 whatever the volume."""

    levels: Samples  # by window, bin and frame
    # These are of the echo in the long window, and of what is left of it in the short one. With no echo they
    # are zero.
    echo_levels: Samples
    spectra: Samples  # by frame: the long window's amplitudes, 1 / FRAME_LENGTH_SECONDS hertz apart
    time: float  # when the last frame ended

    def with_echo(self) -> Samples:
        """Return all the levels, by row, bin and frame, as the pitch network takes them."""
        return np.concatenate((self.levels, self.echo_levels))


class PitchSpectrograph:
    def __init__(self) -> None:
        self._framer = Framer(_FRAME_SAMPLES, STEP)
        self._echo_framer = Framer(_FRAME_SAMPLES, STEP)
        self._loudest = LEAST_LOUDEST_AMPLITUDE

    def feed(self, sound: Samples, end: float = 0.0, residue: Residue | None = None) -> PitchFrames:
        """Add some whole steps of sound, which end at the time `end`, and return a frame for each."""
        frames = self._framer.feed(sound) * _windows()[:, None]
        spectra = _amplitude_spectra(frames)  # by window, frame and frequency
        amplitudes = _to_pitch_scale() @ spectra.transpose(0, 2, 1)  # by window, bin and frame
        gains = AMPLITUDE_RANGE / self._follow_loudest(amplitudes)
        if residue:
            echo_amplitudes = self._echo_amplitudes(residue, amplitudes[_SHORT])
            echo_levels = _levels(echo_amplitudes * gains).clip(max=1)
        else:
            echo_levels = np.zeros_like(amplitudes)
        return PitchFrames(_levels(amplitudes * gains), echo_levels, spectra[_LONG], end)

    def _follow_loudest(self, amplitudes: Samples) -> Samples:
        """Return the loudest recent amplitude at each frame."""
        loudest = []
        for peak in amplitudes.max(axis=(0, 1)).tolist():
            self._loudest = max(peak, self._loudest * LOUDEST_KEPT_A_FRAME, LEAST_LOUDEST_AMPLITUDE)
            loudest.append(self._loudest)
        return np.array(loudest, np.float32)

    def _echo_amplitudes(self, residue: Residue, short_amplitudes: Samples) -> Samples:
        """Return two guesses at what is left of the band: from the echo, and from the residue's shares."""
        echo_spectra = _amplitude_spectra(self._echo_framer.feed(residue.echo) * _windows()[_LONG])
        from_echo = UNCANCELLED_SHARE * (_to_pitch_scale() @ echo_spectra.T)
        from_shares = short_amplitudes * np.sqrt(_FROM_BANDS @ residue.shares.T)
        return np.array([from_echo, from_shares])


def _amplitude_spectra(frames: Samples) -> Samples:
    """Return the frames' amplitudes, up to the highest frequency that the scale needs."""
    frequencies = _to_pitch_scale().shape[1]
    return abs(spectra_of(frames)[..., :frequencies])


def _levels(amplitudes: Samples) -> Samples:
    """Bring amplitudes of up to AMPLITUDE_RANGE to a logarithmic scale from 0 to 1."""
    return np.asarray(np.log1p(amplitudes) / math.log1p(AMPLITUDE_RANGE), np.float32)


@cache
def _windows() -> Samples:
    """Return the windows, one to a row. Each lies at the end of the frame, and has a mean of one."""
    windows = np.zeros((len(WINDOWS), _FRAME_SAMPLES), np.float32)
    for window, shape in zip(windows, WINDOWS, strict=True):
        rise = round(shape.rise_seconds * ANALYSIS_RATE)
        fall = round(shape.fall_seconds * ANALYSIS_RATE)
        window[_FRAME_SAMPLES - rise - fall :] = lopsided_window(rise, fall)
        window /= window.mean()
    return windows


@cache
def _to_pitch_scale() -> Samples:
    """Return the matrix, by bin of the scale and frequency of a spectrum, that has a triangle in each row."""
    middles = _BIN_HERTZ[:, None] * FRAME_LENGTH_SECONDS
    widths = np.maximum(1, middles * (2 ** (1 / (12 * BINS_A_SEMITONE)) - 1))
    frequencies = np.arange(round(middles.max() + widths.max()))
    triangles = np.maximum(0, 1 - np.abs(frequencies - middles) / widths)
    return np.asarray(triangles / np.sqrt(widths), np.float32)

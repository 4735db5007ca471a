"""Measures which pitch classes ring in a sound, for naming its chords."""

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import ANALYSIS_RATE, Samples, hertz_of
from tempotui.audio.detection.onset_detector import SILENT_POWER
from tempotui.audio.framing import Framer
from tempotui.music.notes import Chroma

FRAME_SAMPLES = 4096
HOP_SAMPLES = ANALYSIS_RATE // 10
REGISTER_EDGES = (28, 52, 70, 94)  # pitches
SURROUNDING_BINS = 31  # A partial must stand above the mean of so many.
STRENGTH_EXPONENT = 0.75  # It is below one, so that a loud partial does not hide the soft ones.

_REGISTERS = len(REGISTER_EDGES) - 1
_WINDOW = (np.hanning(FRAME_SAMPLES) / (FRAME_SAMPLES / 2)).astype(np.float32)
_BINS = round(hertz_of(REGISTER_EDGES[-1]) * FRAME_SAMPLES / ANALYSIS_RATE)


class ChromaMeter:
    def __init__(self) -> None:
        self._framer = Framer(FRAME_SAMPLES, HOP_SAMPLES)

    def feed(self, block: Samples, end: float) -> list[Chroma]:
        """Add a block that ends at the time `end`, and return a chroma for each frame that is not silent."""
        frames = self._framer.feed(block)
        found = []
        for index, frame in enumerate(frames):
            later_samples = self._framer.waiting + (len(frames) - 1 - index) * HOP_SAMPLES
            if levels := _levels(frame):
                found.append(Chroma(round(end - later_samples / ANALYSIS_RATE, 6), levels))
        return found


def _levels(frame: Samples) -> tuple[int, ...]:
    """Return the level of each pitch class in each register, from 0 to 99. A silent frame has none."""
    spectrum = abs(np.fft.rfft(frame * _WINDOW)[:_BINS]) + 1e-12
    surroundings = np.convolve(spectrum, np.ones(SURROUNDING_BINS) / SURROUNDING_BINS, "same")
    inner = spectrum[1:-1]
    is_peak = (inner > spectrum[:-2]) & (inner >= spectrum[2:]) & (inner > surroundings[1:-1])
    peaks = 1 + np.flatnonzero(is_peak)

    pitches = _pitches_of(peaks, spectrum)
    registers = np.searchsorted(REGISTER_EDGES, pitches, "right") - 1
    is_in_range = (registers >= 0) & (registers < _REGISTERS)
    strengths = (spectrum - surroundings)[peaks][is_in_range]
    if strengths @ strengths < SILENT_POWER:
        return ()

    places = (12 * registers + pitches % 12)[is_in_range]
    levels = np.bincount(places, strengths**STRENGTH_EXPONENT, minlength=12 * _REGISTERS)
    return tuple(np.rint(99 * levels / levels.max()).astype(int).tolist())


def _pitches_of(peaks: NDArray[np.intp], spectrum: NDArray[np.floating]) -> NDArray[np.int_]:
    """Return each peak's nearest pitch. A parabola places it well within a semitone, even in the bass."""
    below = np.log(spectrum[peaks - 1])
    top = np.log(spectrum[peaks])
    above = np.log(spectrum[peaks + 1])
    exact_bins = peaks + 0.5 * (below - above) / np.minimum(below - 2 * top + above, -1e-6)
    hertz = exact_bins * ANALYSIS_RATE / FRAME_SAMPLES
    pitches: NDArray[np.int_] = np.rint(69 + 12 * np.log2(hertz / 440)).astype(int)
    return pitches

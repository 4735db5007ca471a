"""Sound as samples: `synth` makes the band's, and `analyser` finds the player's notes in it."""

import numpy as np
from numpy.typing import NDArray

RATE = 48_000  # samples a second
# Sound is analysed at half the rate, which still holds all that notes are found by, for half the work.
ANALYSIS_RATE = RATE // 2
STEP = 480  # samples at ANALYSIS_RATE that are analysed at a time
STEP_SECONDS = STEP / ANALYSIS_RATE

# A recording that is played with the band is brought to about the band's level.
RECORDING_PEAK = 0.5  # of full scale
MOST_RECORDING_GAIN = 6.0  # times its amplitude

Samples = NDArray[np.float32]
Spectra = NDArray[np.complex64]


def hertz_of(pitch: float) -> float:
    """Return the frequency of a MIDI pitch, which may lie between two semitones."""
    return float(440 * 2 ** ((pitch - 69) / 12))


def chance_of(log_odds: Samples) -> Samples:
    """Turn log odds into chances from 0 to 1. This form of the logistic function cannot overflow."""
    chance: Samples = (1 + np.tanh(log_odds / 2)) / 2
    return chance

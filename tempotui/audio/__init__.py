"""Sound as samples: `synth` makes the band's, and `analyser` finds the player's notes in it."""

import numpy as np
from numpy.typing import NDArray

RATE = 48_000  # samples a second
LISTENING_RATE = RATE // 2  # it still holds all that notes are found by, for half the work
STEP = 480  # samples at that rate which are listened to at a time
STEP_SECONDS = STEP / LISTENING_RATE
PEAK, MOST_GAIN = 0.5, 6.0  # a recording is brought to about the band's level


Samples = NDArray[np.float32]
Spectra = NDArray[np.complex64]


def hertz_of(pitch: float) -> float:
    return float(440 * 2 ** ((pitch - 69) / 12))

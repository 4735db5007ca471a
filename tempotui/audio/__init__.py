"""Sound as samples: `synth` makes the band's, and `detection` finds the player's notes in it."""

import numpy as np
from numpy.typing import NDArray

RATE = 48_000  # samples a second


Samples = NDArray[np.float32]

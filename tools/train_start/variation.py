"""Changes to a clip's features that keep a network from relying on any one band."""

from typing import Any

import numpy as np
from numpy.random import Generator
from numpy.typing import NDArray

MOST_MISSING_BANDS = 6


def varied(features: NDArray[np.float16], measures: int, random: Generator) -> NDArray[Any]:
    """Make features of [feature, frame] a little stronger in some bands, and perhaps leave out a few."""
    bands = len(features) // measures
    gains = np.interp(np.arange(bands), np.linspace(0, bands, 6), random.lognormal(0, 0.1, 6))
    if random.random() < 0.4:
        first = random.integers(bands)
        gains[first : first + random.integers(MOST_MISSING_BANDS)] = 0
    by_feature = np.outer(random.lognormal(0, 0.07, measures), gains).reshape(-1, 1)
    return np.asarray(features * by_feature.astype(np.float32))

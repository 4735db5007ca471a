"""A first tempo and phase from a bank of comb filters (Scheirer 1998, as Shiu and Kuo use it)."""

import math
from collections.abc import Sequence

import numpy as np

FRAME = 0.01  # seconds
BLUR = 0.02  # seconds: the standard deviation of the pulse that an onset becomes
HALF_LIFE = 1.5  # seconds in which an echo falls to half
LEANING = 0.1  # per octave from the middle of the range: a pulse rings in its multiples just as well


def comb_start(pulses: Sequence[tuple[float, float]], shortest: float, longest: float) -> tuple[float, float]:
    """The time of a recent beat, and the period whose comb rings most.

    `pulses` are times and strengths. They must span at least two of the longest periods.
    """
    times, strengths = np.array(pulses).T
    end = times[-1] + 2 * BLUR
    frames = end - FRAME * np.arange(round((end - times[0]) / FRAME) + 4)  # the latest first
    envelope = np.exp(-0.5 * ((frames[:, None] - times) / BLUR) ** 2) @ strengths

    def resonance(lag: int) -> tuple[float, float, float]:
        passes = envelope[: len(envelope) // lag * lag].reshape(-1, lag)
        echo = 0.5 ** (np.arange(len(passes)) * lag * FRAME / HALF_LIFE)
        echo /= echo.sum()
        delay_line = echo @ passes
        kept = (delay_line**2).sum() / (echo @ passes**2).sum()
        chance = (echo**2).sum()  # what a comb keeps of the energy of pulses that never meet
        leaning = LEANING * abs(math.log2(lag * FRAME / math.sqrt(shortest * longest)))
        return (kept - chance) / (1 - chance) - leaning, float(frames[delay_line.argmax()]), lag * FRAME

    return max(map(resonance, range(round(shortest / FRAME), round(longest / FRAME) + 1)))[1:]

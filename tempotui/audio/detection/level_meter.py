"""The level of a microphone, as a meter shows it."""

import math

from tempotui.audio import RATE, Samples

QUIETEST = -70.0  # decibels of full scale
FALL_DECIBELS_A_SECOND = 30.0
CLIPPED = 0.99  # of full scale
CLIP_SHOWN = 1.0  # seconds for which a clipped sample is shown


class LevelMeter:
    def __init__(self) -> None:
        self.level = QUIETEST  # the recent peak, in decibels of full scale
        self._seconds_since_clip = math.inf

    @property
    def is_clipping(self) -> bool:
        return self._seconds_since_clip < CLIP_SHOWN

    def feed(self, block: Samples) -> None:
        seconds = len(block) / RATE
        peak = float(abs(block).max(initial=1e-9))
        fallen_level = self.level - FALL_DECIBELS_A_SECOND * seconds
        self.level = min(0.0, max(QUIETEST, fallen_level, 20 * math.log10(peak)))
        if peak >= CLIPPED:
            self._seconds_since_clip = 0.0
        else:
            self._seconds_since_clip += seconds

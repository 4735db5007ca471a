"""The level of a microphone, as a meter shows it."""

import math

from tempotui.audio import RATE, Samples

QUIETEST_DECIBELS = -70.0  # of full scale
FALL_DECIBELS_A_SECOND = 30.0
CLIPPED_AMPLITUDE = 0.99  # of full scale
CLIP_SHOWN_SECONDS = 1.0  # for which a clipped sample is shown


class LevelMeter:
    def __init__(self) -> None:
        self.level = QUIETEST_DECIBELS  # the recent peak, in decibels of full scale
        self._seconds_since_clip = math.inf

    @property
    def is_clipping(self) -> bool:
        return self._seconds_since_clip < CLIP_SHOWN_SECONDS

    def feed(self, block: Samples) -> None:
        seconds = len(block) / RATE
        peak = float(abs(block).max(initial=1e-9))
        fallen_level = self.level - FALL_DECIBELS_A_SECOND * seconds
        self.level = min(0.0, max(QUIETEST_DECIBELS, fallen_level, 20 * math.log10(peak)))
        if peak >= CLIPPED_AMPLITUDE:
            self._seconds_since_clip = 0.0
        else:
            self._seconds_since_clip += seconds

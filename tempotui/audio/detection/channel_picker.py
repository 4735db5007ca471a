"""Finds the channel of an audio interface that is being played."""

import numpy as np

from tempotui.audio import RATE, Samples

RISE = 1.0  # seconds in which a channel's background follows its level upwards; it falls at once
MEMORY = 20.0  # seconds in which an attack is forgotten: longer than a rest
CLEARLY = 2.0  # times more attack that another channel needs, to take over


class ChannelPicker:
    """Follows the channel whose level rises most above its own background, so hum and hiss do not count.

    Channels are never mixed: that would hide clipping, and cancel two of opposite polarity.
    """

    def __init__(self) -> None:
        self.channel = 0  # counting from 0
        self._background = self._attack = np.zeros(0)

    def pick(self, block: Samples, wanted: int | None = None) -> Samples:
        """One column of the block: the `wanted` one if there is such a column, or else the played one."""
        if wanted is not None and wanted < block.shape[1]:
            self.channel = wanted
        elif len(block):
            peaks = np.abs(block.T, order="C").max(axis=1)  # it is much quicker along rows
            self._follow(np.where(np.isfinite(peaks), peaks, 0), len(block) / RATE)
        return block[:, self.channel]

    def _follow(self, level: Samples, seconds: float) -> None:
        if len(level) != len(self._attack):
            self.channel = 0
            self._background = level.astype(float)
            self._attack = np.zeros(len(level))
        rise = level - self._background
        self._background += np.minimum(rise, rise * min(1.0, seconds / RISE))
        self._attack = np.maximum(
            self._attack * np.exp(-seconds / MEMORY), level - CLEARLY * self._background
        )
        if self._attack.max() > CLEARLY * self._attack[self.channel]:
            self.channel = int(self._attack.argmax())

"""Finds the channel of an audio interface that is being played."""

import numpy as np

from tempotui.audio import RATE, Samples

BACKGROUND_RISE_SECONDS = 1.0  # in which a channel's background follows its level upwards; it falls at once
ATTACK_MEMORY_SECONDS = 20.0  # longer than a rest
ATTACK_OVER_BACKGROUND = 2.0  # times the background, above which a level counts as an attack
TAKEOVER_RATIO = 2.0  # times the attack of the present channel, which another needs to take over


class ChannelPicker:
    """Follows the channel whose level rises most above its own background, so hum and hiss do not count.

    Channels are never mixed: that would hide clipping, and cancel two of opposite polarity.
    """

    def __init__(self) -> None:
        self.channel = 0  # counting from 0
        self._backgrounds = np.zeros(0)  # by channel
        self._attacks = np.zeros(0)  # by channel: the strongest lately

    def pick(self, block: Samples, wanted: int | None = None) -> Samples:
        """Return one column of the block: the `wanted` one if it is there, or else the played one."""
        if wanted is not None and wanted < block.shape[1]:
            self.channel = wanted
        elif len(block):
            peaks = np.abs(block.T, order="C").max(axis=1)  # This is much quicker along rows.
            levels = np.where(np.isfinite(peaks), peaks, 0)
            self._follow_levels(levels, len(block) / RATE)
        return block[:, self.channel]

    def _follow_levels(self, levels: Samples, seconds: float) -> None:
        """Add each channel's peak in a block so many `seconds` long, and move to a clearly stronger one."""
        if len(levels) != len(self._attacks):
            self.channel = 0
            self._backgrounds = levels.astype(float)
            self._attacks = np.zeros(len(levels))

        change = levels - self._backgrounds
        slowed_change = change * min(1.0, seconds / BACKGROUND_RISE_SECONDS)
        self._backgrounds += np.minimum(change, slowed_change)

        faded_attacks = self._attacks * np.exp(-seconds / ATTACK_MEMORY_SECONDS)
        new_attacks = levels - ATTACK_OVER_BACKGROUND * self._backgrounds
        self._attacks = np.maximum(faded_attacks, new_attacks)
        if self._attacks.max() > TAKEOVER_RATIO * self._attacks[self.channel]:
            self.channel = int(self._attacks.argmax())

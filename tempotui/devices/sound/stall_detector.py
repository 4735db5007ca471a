"""Notices that a sound device has stopped, as when it is unplugged."""

STALLED_LOOKS = 4


class StallWatch:
    """It counts looks rather than seconds, since a computer may sleep."""

    def __init__(self) -> None:
        self.stirred = False  # the device's thread sets it with every block
        self._looks_in_vain = 0

    def has_stalled(self) -> bool:
        self._looks_in_vain = 0 if self.stirred else self._looks_in_vain + 1
        self.stirred = False
        return self._looks_in_vain >= STALLED_LOOKS

"""Notices that a sound device has stopped, as when it is unplugged."""

STALLED_CHECKS = 4


class StallDetector:
    """Tells that a device has stopped. It counts checks rather than seconds, since a computer may sleep."""

    def __init__(self) -> None:
        self.got_block = False  # the device's thread sets it with every block
        self._checks_without_block = 0

    def has_stalled(self) -> bool:
        self._checks_without_block = 0 if self.got_block else self._checks_without_block + 1
        self.got_block = False
        return self._checks_without_block >= STALLED_CHECKS

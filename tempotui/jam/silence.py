"""How long the player has been silent, and what that means for the band."""

import math

COASTS_AFTER_BARS = 1.25
# The band stops after the longer of these two.
STOPS_AFTER_BARS = 5
STOPS_AFTER_SECONDS = 8.0
FORGETS_AFTER_SECONDS = 4.0


class Silence:
    """Judges the time since the player's last note."""

    def __init__(self, began: float = -math.inf) -> None:
        self._began = began

    def begin_no_sooner_than(self, time: float) -> None:
        """Take note that the player has played at this time, or has no need to play until then."""
        self._began = max(self._began, time)

    def is_coasting(self, now: float, bar_seconds: float) -> bool:
        """Whether the band is on its own."""
        return now - self._began > COASTS_AFTER_BARS * bar_seconds

    def is_final(self, now: float, bar_seconds: float, last_pitch: float) -> bool:
        """Whether the band should stop at the bar line.

        Attacks with no pitch that soon die out after the `last_pitch` were noises, or the band's own echoes.
        """
        enough = max(STOPS_AFTER_BARS * bar_seconds, STOPS_AFTER_SECONDS)
        were_noises = 0 < self._began - last_pitch < enough and self.is_coasting(now, bar_seconds)
        began = last_pitch if were_noises else self._began
        return now - began > enough

    def is_a_break(self, now: float) -> bool:
        """Whether, with the band out, listening should start afresh."""
        return now - self._began > FORGETS_AFTER_SECONDS

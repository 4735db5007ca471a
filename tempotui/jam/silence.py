"""How long the player has been silent, and what that means for the band."""

import math

COAST_BARS = 1.25
STOP_BARS = 5
STOP_SECONDS = 8.0
FORGET_SECONDS = 4.0


class Silence:
    """Judges the time since the player's last note. `bar` is the length of a bar, in seconds."""

    def __init__(self) -> None:
        self.began = -math.inf

    def is_coasting(self, now: float, bar: float) -> bool:
        """Whether the band is on its own."""
        return now - self.began > COAST_BARS * bar

    def is_final(self, now: float, bar: float, last_pitch: float) -> bool:
        """Whether the band should stop at the bar line.

        Attacks with no pitch that soon die out after the `last_pitch` were noises, or the band's own echoes.
        """
        enough = max(STOP_BARS * bar, STOP_SECONDS)
        were_noises = 0 < self.began - last_pitch < enough and self.is_coasting(now, bar)
        return now - (last_pitch if were_noises else self.began) > enough

    def is_a_break(self, now: float) -> bool:
        """Whether, with the band out, listening should start afresh."""
        return now - self.began > FORGET_SECONDS

"""What the musician has asked to be shown."""

from enum import StrEnum

from tempotui.maths import next_in_cycle

HIGHEST_POSITION = 15  # the fret of the first finger


class Aid(StrEnum):
    """The values are those of the setting."""

    OFF = "off"
    SCALE = "scale"  # with the chord's notes, for a solo
    SHAPES = "shapes"  # or voicings, for comping

    @property
    def following(self) -> "Aid":
        """The next of them, going round."""
        return next_in_cycle(self, list(Aid))

"""How closely the band follows the player."""

import math
from dataclasses import dataclass, replace

from tempotui.band.timing import timekeeper
from tempotui.band.timing.timekeeper import Gains
from tempotui.music.choices.options import Follow
from tempotui.music.choices.setup import Following


@dataclass(frozen=True)
class Response:
    """The gains and the limits of a band that follows."""

    gains: Gains  # for while it keeps its own time
    tempo_reach: float  # the factor by which it may leave the tempo that it was given
    most_bend: float = 0.25  # the most by which the pace may differ from the tempo within a beat, as a share
    # The rest are for while it goes by a tracker's belief. They are shares of a beat.
    pull: float = 0.85  # of a gap in phase, that the next beat closes
    most_step: float = 0.08  # by which a beat may differ from the one before
    most_catch_up: float = 0.11  # by which a beat is stretched or squeezed to close a small gap


DRUMMER = Response(timekeeper.SUPPORTIVE, tempo_reach=1.2)
# A click should land on the player's notes, but a drummer who did so would sound drunk.
CLICK = replace(DRUMMER, pull=1.0, most_step=0.09)
CLOSE = Response(timekeeper.CLOSE, tempo_reach=1.6, most_bend=0.5, pull=1.0, most_step=0.3, most_catch_up=0.3)


def response_for(following: Following, is_click: bool) -> Response | None:
    """Choose the response of a band that follows in this way. A metronome has none."""
    if following.way is Follow.STEADY:
        return None
    if following.is_close:
        response = CLOSE
    elif is_click:
        response = CLICK
    else:
        response = DRUMMER
    if following.is_audible:
        return response
    # Nobody can run away with a band that they do not hear, so it needs no limit.
    gains = timekeeper.INAUDIBLE if response is DRUMMER else timekeeper.CLOSE
    return replace(response, gains=gains, tempo_reach=math.inf)

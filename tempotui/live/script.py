"""Sets the stage for a jam: when beat one comes, and what plays in the musician's place."""

import math
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

from tempotui.live.demo import DEMO_BPM, DEMO_KEY, demo_player
from tempotui.live.jam import end_of
from tempotui.live.messages import Player, Start
from tempotui.music.notes import Played
from tempotui.music.setup import Setup

BREATH = 0.6  # seconds before a count-in or a demo begins


class Script(NamedTuple):
    """Times are in seconds since the jam began."""

    setup: Setup
    played: Iterator[Played]
    end: float


def script_for(start: Start) -> Script:
    setup, end = start.setup, start.seconds or math.inf
    one = round(BREATH + (setup.meter.beats * 60 / setup.tempo if setup.tempo else 0), 6)
    played: Iterator[Played] = iter(())
    if start.player is Player.DEMO:
        played = demo_player(setup.key or DEMO_KEY, setup.meter, setup.tempo or DEMO_BPM, one)
    elif start.recording:
        # A recording keeps its own times, unless it must move for its beat one to follow the count-in.
        shift = (
            one - (start.recording.notes[0].time if setup.start is None else setup.start)
            if setup.tempo
            else 0
        )
        shifted = (replace(event, time=event.time + shift) for event in start.recording.played)
        played = (event for event in shifted if event.time >= 0)
        end = min(end, end_of(start.recording) + shift)
    return Script(replace(setup, start=one if setup.tempo else None), played, end)

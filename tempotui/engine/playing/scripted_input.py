"""When beat one of a jam comes, and what plays in the musician's place: a demo, a replay or nothing."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tempotui.engine.messages import Player, Start
from tempotui.jam.demo_player import DEMO_BPM, DEMO_KEY, demo_player
from tempotui.music.choices.setup import Setup
from tempotui.music.harmony.form import STANDARD, Chart
from tempotui.music.heard_notes import as_heard
from tempotui.music.notes import Played
from tempotui.music.take import Input, JamInput, end_of, inputs_of, shifted

PAUSE_BEFORE = 0.6  # seconds before a count-in or a demo begins


class ScriptedInput(NamedTuple):
    """What plays in the musician's place, and when the jam ends. Times are seconds since it began."""

    setup: Setup
    played: Iterator[JamInput]
    voiced: Iterator[Played]  # the same, as it is to be sounded
    end: float
    shift: float  # from a recording's own times


def scripted_input_for(start: Start) -> ScriptedInput:
    setup = start.setup
    end = start.seconds or math.inf
    shift = 0.0
    tempo = None if setup.band.counts_off else setup.song.tempo
    one = round(
        PAUSE_BEFORE + (setup.band.count_in_bars * setup.song.meter.beats * 60 / tempo if tempo else 0), 6
    )
    played: Iterator[JamInput] = iter(())
    voiced: Iterator[Played] = iter(())
    if start.player is Player.DEMO:
        chart = setup.song.chart or Chart(DEMO_KEY, STANDARD.major)
        played, voiced = itertools.tee(
            demo_player(chart.key, setup.song.meter, setup.song.tempo or DEMO_BPM, one, bars=chart.bars)
        )
    elif start.recording:
        # A recording keeps its own times, unless it must move for its beat one to follow the count-in.
        shift = (
            one - (start.recording.notes[0].time if setup.song.start is None else setup.song.start)
            if tempo
            else 0
        )
        played = _moved(inputs_of(start.recording, start.changes), shift)
        voiced = _moved((start.recording if start.sound else as_heard(start.recording)).played, shift)
        end = min(end, end_of(start.recording) + shift)
    return ScriptedInput(setup.with_song(start=one if tempo else None), played, voiced, end, shift)


def _moved(events: Iterable[Input], seconds: float) -> Iterator[Input]:
    return (moved for event in events if (moved := shifted(event, seconds)).time >= 0)

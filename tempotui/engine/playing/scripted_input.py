"""When beat one of a jam comes, and what plays in the musician's place: a demo, a replay or nothing."""

import itertools
import math
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from tempotui.engine.messages import Player, Start
from tempotui.jam.demo_player import DEMO_BPM, DEMO_KEY, demo_player
from tempotui.music.choices.setup import Setup
from tempotui.music.harmony.form import STANDARD
from tempotui.music.heard_notes import as_heard
from tempotui.music.notes import Played
from tempotui.music.take import Input, JamInput, end_of, inputs_of, shifted

PAUSE_SECONDS = 0.6  # before a count-in or a demo begins


class ScriptedInput(NamedTuple):
    """What plays in the musician's place, and when the jam ends. Times are seconds since it began."""

    setup: Setup
    played: Iterator[JamInput]
    voiced: Iterator[Played]  # the same, as it is to be sounded
    end: float
    shift: float = 0.0  # from a recording's own times


def scripted_input_for(start: Start) -> ScriptedInput:
    """Work out when beat one comes, and line up the demo or the recording with it."""
    song = start.setup.song
    band = start.setup.band
    end = start.seconds or math.inf
    beat_one = PAUSE_SECONDS
    is_counted_in = False
    if song.tempo and not band.counts_off:
        beat_one = round(PAUSE_SECONDS + band.count_in_bars * song.meter.beats * 60 / song.tempo, 6)
        is_counted_in = True
    setup = start.setup.with_song(start=beat_one if is_counted_in else None)
    if start.player is Player.DEMO:
        chart = setup.song_as_played.chart or STANDARD.chart(DEMO_KEY)
        bpm = song.tempo or DEMO_BPM
        demo = demo_player(chart.key, song.meter, bpm, beat_one, chart=chart, choruses=song.choruses)
        played, voiced = itertools.tee(demo)
        return ScriptedInput(setup, played, voiced, end)
    recording = start.recording
    if not recording:
        return ScriptedInput(setup, iter(()), iter(()), end)
    # A recording keeps its own times, unless it must move for its beat one to follow the count-in.
    own_beat_one = recording.notes[0].time if song.start is None else song.start
    shift = beat_one - own_beat_one if is_counted_in else 0.0
    if start.speed != 1 and not is_counted_in:
        shift = PAUSE_SECONDS  # Slowed sound takes a moment to be ready.
    sounded = recording if start.sound else as_heard(recording)
    return ScriptedInput(
        setup,
        played=_moved(inputs_of(recording, start.changes), shift),
        voiced=_moved(sounded.played, shift),
        end=min(end, end_of(recording) + shift),
        shift=shift,
    )


def _moved(events: Iterable[Input], seconds: float) -> Iterator[Input]:
    moved = (shifted(event, seconds) for event in events)
    return (event for event in moved if event.time >= 0)

"""Check what the review says after a jam with a band: python -m benchmarks.review.jams TABLE CORPUS

`midi` has real notes played by a simulated listener, and `room` the same, and real sound, at a laptop.
docs/methods/measurements.md explains the tables.
"""

import argparse
import itertools
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from benchmarks.changes.charted_pieces import run_tables
from benchmarks.review.no_band import review_of
from benchmarks.review.sentence_truth import Claim, Truth
from benchmarks.sound.at_the_laptop import LAPTOPS
from benchmarks.sound.note_detection import Row
from simulation.room import guitar, jam_at_laptop
from tempotui.audio import RATE
from tempotui.files.corpus.corpus_index import Performance, read_corpus, select
from tempotui.files.sound.sound_reader import read_sound
from tempotui.music.choices.options import Choices, Follow
from tempotui.music.choices.setup import Setup
from tempotui.music.take import Take
from tempotui.review.take_review import Review
from tempotui.study.modes import Mode
from tempotui.study.scoring.closed_loop import START_SECONDS, drawn_listener, part_of
from tempotui.study.scoring.listeners import MeantChange, record_along
from tempotui.study.scoring.trials import prepare
from tempotui.tracking.arrays import Floats

MIDI_SETS = ("drums", "guitar-comp", "pop-piano", "guitar-solo", "blues-solo")
SOUND_SETS = ("guitar-mic", "guitar-amp", "kit-mic", "bass-line")
PLUCKED_SETS = ("guitar-comp", "guitar-solo")
PLUCKED_EVERY = 2  # of their performances
BARS = 36
SAME_SPREAD_SHARE = 0.25
SPREAD_COLUMN = "spread, against no band"


class Plot(NamedTuple):
    """What a simulated player does in a jam."""

    listener: str
    follow: Follow
    factor: float = 1.0  # by which they change the tempo, from bar 13 on
    ramp_bars: int = 8


PLOTS = {
    "content": Plot("usual", Follow.SUPPORTIVE),
    "slows down": Plot("usual", Follow.SUPPORTIVE, 0.86),
    "speeds up": Plot("loose", Follow.SUPPORTIVE, 1.1, ramp_bars=2),
    "leaves a steady band": Plot("deaf", Follow.STEADY, 1.04, ramp_bars=2),
}


class PlayedJam(NamedTuple):
    take: Take
    setup: Setup
    beats: Floats  # the player's true ones


def jam_by_midi(performance: Performance, plot: Plot) -> PlayedJam:
    trial = prepare(performance, Mode.CLOSED_LOOP, Choices())
    setup = trial.setup.with_song(start=START_SECONDS).with_band(follow=plot.follow).with_rig(audible=True)
    beats = setup.song.meter.beats
    seed = zlib.crc32(performance.path.name.encode())
    ramp = plot.ramp_bars * beats
    lead = None if plot.factor == 1 else MeantChange(12 * beats, ramp, ramp, plot.factor)
    part = part_of(trial, performance.path.name)
    own, take = record_along(setup, part, BARS * beats, drawn_listener(plot.listener, seed), lead, seed)
    return PlayedJam(take, setup, own)


def jam_in_room(performance: Performance, laptop: str) -> PlayedJam:
    """The recording cannot hear the band, so the band does all the following."""
    trial = prepare(performance, Mode.COUNTED, Choices())
    assert trial.setup.song.start is not None
    setup = trial.setup.with_song(start=trial.setup.song.start + START_SECONDS).with_rig(audible=True)
    sound = np.pad(np.concatenate(list(read_sound(performance.path))), (round(START_SECONDS * RATE), 0))
    take = jam_at_laptop(sound, setup, *LAPTOPS[laptop]).take
    assert take
    return PlayedJam(take, setup, trial.labels.time + START_SECONDS)


def plucked_in_room(jam: PlayedJam, laptop: str) -> PlayedJam:
    """The same playing on a generated guitar, with another band that hears it through the microphone."""
    sound = guitar(jam.take.notes, float(jam.beats[-1]) + 1)
    take = jam_at_laptop(sound, jam.setup, *LAPTOPS[laptop]).take
    assert take
    return jam._replace(take=take)


def alone(jam: PlayedJam) -> Review:
    """The review of the same notes, with no band."""
    return review_of(replace(jam.take, band=()), jam.setup.with_rig(audible=False))


def judged(jam: PlayedJam, review: Review, without_band: Review) -> tuple[dict[str, float], list[Claim]]:
    """The figures of one jam, in percent, and the verdict on each of its sentences."""
    own = review.timing.own
    lone = without_band.timing.own
    truth = Truth(review, jam.beats, 1000 * lone.spread if lone else np.nan)
    ratio = own.spread / lone.spread if own and lone else np.nan
    figures = {
        SPREAD_COLUMN: 100 * ratio,
        "within a quarter": 100 if abs(ratio - 1) <= SAME_SPREAD_SHARE else 0,
        "contradicts": 100 if truth.contradicts_itself() else 0,
        "rests on doubt": 100 if truth.rests_on_doubt() else 0,
    }
    return figures, list(truth.verdicts())


def _rows(name: str, jam: PlayedJam) -> Iterator[Row]:
    figures, verdicts = judged(jam, review_of(jam.take, jam.setup), alone(jam))
    spread = figures.pop(SPREAD_COLUMN)
    yield name, figures
    if not np.isnan(spread):  # A take that lacks either spread still counts as outside the quarter.
        yield name, {SPREAD_COLUMN: spread}
    for verdict in verdicts:
        for kind in (verdict.kind, "every sentence"):
            yield kind, {"false": 0 if verdict.is_true else 100}


def midi(options: argparse.Namespace) -> Iterator[Row]:
    for name in MIDI_SETS:
        performances = select(read_corpus(options.corpus), [name], held_out=not options.fitted)
        for performance in performances[:: options.every]:
            for plot in PLOTS.values():
                yield from _rows(name, jam_by_midi(performance, plot))


def room(options: argparse.Namespace) -> Iterator[Row]:
    plots = itertools.cycle(PLOTS.values())
    for name in PLUCKED_SETS:
        performances = select(read_corpus(options.corpus), [name], held_out=not options.fitted)
        for performance in performances[:: PLUCKED_EVERY * options.every]:
            jam = jam_by_midi(performance, next(plots))
            yield from _rows(f"{name}, plucked", plucked_in_room(jam, "usual"))
    for name in SOUND_SETS:
        for performance in select(read_corpus(options.corpus), [name])[:: options.every]:
            yield from _rows(name, jam_in_room(performance, "usual"))


if __name__ == "__main__":
    run_tables(__doc__, midi, room)

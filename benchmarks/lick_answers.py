"""Which answers to the shipped licks pass: python -m benchmarks.lick_answers [SEED]

Each lick is played at its own tempo, by MIDI and on a simulated guitar at a laptop. What is heard is scored
against that lick, which should pass, and against licks that differ from it, which should not.
"""

import statistics
import sys
from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from benchmarks.sound.note_detection import Row, print_table
from simulation.laptop import USUAL_LAPTOP
from simulation.players import setup_for
from simulation.practice.lick_players import answer, delayed, evened_out, with_wrong_notes
from simulation.room import jam_at_laptop, pluck
from tempotui.audio import RATE, Samples
from tempotui.files.catalogue import all_licks
from tempotui.music.choices.options import Follow
from tempotui.music.heard_notes import as_heard
from tempotui.music.licks.answers import PlayedNote, score_answer
from tempotui.music.licks.lick import EIGHTH, Lick

SPREAD_SECONDS = 0.025  # of an amateur's notes
BEGINNER_SPREAD_SECONDS = 0.045
MIDI_TRIES = 4
START_SECONDS = 6.0  # of beat one, by when the count-in has shown the echo
BEND_SECONDS = 0.15
OVERLAP_SECONDS = 0.03  # for which a note rings into the next
BAND_DECIBELS = 12  # by which the band is louder than the player, in the microphone

Answers = list[tuple[Lick, list[PlayedNote]]]


def bent_pluck(pitch: int, bend: int, seconds: float, random: np.random.Generator) -> Samples:
    time = np.arange(int(seconds * RATE)) / RATE
    places = np.cumsum(2 ** (bend * np.minimum(1, time / BEND_SECONDS) / 12))
    string = pluck(pitch, places[-1] / RATE, random)
    return np.asarray(np.interp(places, np.arange(len(string)), string), np.float32)


def heard_answer(lick: Lick, random: np.random.Generator) -> list[PlayedNote]:
    """Play a lick as sound, with the band, and return the notes that the jam hears."""
    period = 60 / lick.tempo
    sound = np.zeros(round((START_SECONDS + lick.beats * period + 1) * RATE), np.float32)
    for played, note in zip(answer(lick, lick.tempo, SPREAD_SECONDS, random), lick.notes, strict=True):
        beats = lick.played_at(note.position + note.beats) - lick.played_at(note.position)
        string = bent_pluck(note.pitch, note.bend, beats * period + OVERLAP_SECONDS, random)
        at = round((START_SECONDS + played.position * period) * RATE)
        sound[at : at + len(string)] += string * random.uniform(0.5, 1)
    setup = setup_for(genre=lick.genre, key=str(lick.key), tempo=lick.tempo, start=START_SECONDS)
    outcome = jam_at_laptop(sound, setup.with_band(follow=Follow.STEADY), USUAL_LAPTOP, BAND_DECIBELS)
    assert outcome.take
    notes = as_heard(outcome.take).notes
    return [PlayedNote((note.time - START_SECONDS) / period, note.pitch) for note in notes]


def asked_for(lick: Lick, licks: Sequence[Lick], random: np.random.Generator) -> Iterator[tuple[str, Lick]]:
    """Licks that might have been asked for when this one was played, each with how the answer then is."""
    yield "right", lick
    yield "one wrong note", with_wrong_notes(lick, 1, random)
    yield "two wrong notes", with_wrong_notes(lick, 2, random)
    yield "other rhythm", evened_out(lick)
    yield "second half out", delayed(lick, EIGHTH, first=len(lick.notes) // 2)
    yield "an eighth out", delayed(lick, EIGHTH)
    yield "a beat out", delayed(lick, Fraction(1))
    yield from (("other lick", other) for other in licks if other != lick and other.genre == lick.genre)


def passes(name: str, answers: Answers, licks: Sequence[Lick], by_microphone: bool) -> Iterator[Row]:
    """For each answer, the percentage of each kind of lick for which it passes."""
    random = np.random.default_rng(0)
    for lick, played in answers:
        passed = defaultdict(list)
        for kind, asked in asked_for(lick, licks, random):
            passed[kind].append(score_answer(asked, played, lick.tempo, by_microphone).passed)
        yield name, {kind: 100 * statistics.fmean(each) for kind, each in passed.items()}


def rows(seed: int) -> Iterator[Row]:
    random = np.random.default_rng(seed)
    licks = all_licks(print)
    for spread in (SPREAD_SECONDS, BEGINNER_SPREAD_SECONDS):
        answers = [(lick, answer(lick, lick.tempo, spread, random)) for lick in licks * MIDI_TRIES]
        yield from passes(f"MIDI, ±{1000 * spread:.0f} ms", answers, licks, by_microphone=False)
    answers = [(lick, heard_answer(lick, random)) for lick in licks]
    yield from passes("microphone", answers, licks, by_microphone=True)


if __name__ == "__main__":
    print_table([*rows(int(sys.argv[1]) if sys.argv[1:] else 2)])

"""A player who answers a lick, rightly or not."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from tempotui.music.licks.answers import PlayedNote
from tempotui.music.licks.lick import EIGHTH, Lick

LAG_SECONDS = (-0.04, 0.06)  # the least and the most by which a player sits behind the beat
SWINGS = (0.58, 0.7)  # the earliest place of their off-beat, and the latest


def answer(lick: Lick, bpm: float, spread: float, random: np.random.Generator) -> list[PlayedNote]:
    """Play a lick with a lag and a swing of one's own, and so many seconds of `spread`."""
    lag = random.uniform(*LAG_SECONDS)
    swing = random.uniform(*SWINGS)
    positions = [
        lick.played_at(note.position, swing) + random.normal(lag, spread) * bpm / 60 for note in lick.notes
    ]
    # However uneven the hands, they play the notes in their order.
    return [PlayedNote(at, note.pitch) for at, note in zip(sorted(positions), lick.notes, strict=True)]


def evened_out(lick: Lick) -> Lick:
    """Its notes in another rhythm: all quarters if most are shorter and they fit so, or else all eighths."""
    is_slow = sum(note.beats >= 1 for note in lick.notes) > len(lick.notes) / 2
    step = EIGHTH if is_slow or len(lick.notes) > lick.beats else Fraction(1)
    notes = (note._replace(position=index * step, beats=step) for index, note in enumerate(lick.notes))
    return replace(lick, notes=tuple(notes))


def delayed(lick: Lick, beats: Fraction, first: int = 0) -> Lick:
    """Its notes come so much later, from the one with this index on."""
    later = (note._replace(position=note.position + beats) for note in lick.notes[first:])
    return replace(lick, notes=(*lick.notes[:first], *later))


def with_wrong_notes(lick: Lick, count: int, random: np.random.Generator) -> Lick:
    """So many of its notes are a tone below where they should be."""
    wrong = set(random.choice(len(lick.notes), count, replace=False))
    notes = (
        note._replace(pitch=note.pitch - 2, bend=0) if index in wrong else note
        for index, note in enumerate(lick.notes)
    )
    return replace(lick, notes=tuple(notes))

"""Learners: simple pieces, and any playing as it would go with someone who does not yet know it.

They are uneven, they misjudge long notes, and they stop before a hard chord, which they may fluff.
"""

import bisect
import math
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from simulation.players import Strike, Voicing
from simulation.practice.pieces import (
    BEATS,
    OCTAVE_DEGREES,
    Cells,
    Piece,
    draw,
    drawn_rhythm,
    dynamics,
    in_scale,
    played_score,
    steady_beats,
)
from tempotui.music.meter import Meter, parse_meter
from tempotui.music.notes import Note, Release
from tempotui.tracking.arrays import Floats

PHRASE_BARS = 4
FASTEST_EIGHTHS_BPM = 170

ON_BEAT_BEATS = 0.12  # within which a note is on a beat
LONG_NOTE_BEATS = 1.75
LONG_NOTE_ERROR_BEATS = 0.05  # the standard deviation that each further beat of one adds
MID_BAR_SHARE = 0.2  # A hesitation is so much as likely on any other beat as on a bar line.
USUAL_HESITATION_BEATS = 0.55  # the median
HESITATION_LOG_SPREAD = 0.8
LONGEST_HESITATION_BEATS = 4.0
LIMP_CHANCE = 0.15  # that a learner stretches the last beat of every bar, to find the next chord
USUAL_LIMP_SHARE = 0.12
FLUFF_CHANCE = 0.3  # in a hesitation that has room for one
LEAST_FLUFF_SECONDS = 0.25  # before the right chord

_METERS = {"4/4": 6.0, "3/4": 3, "2/4": 1}
_SLOW_TUNE: Cells = {(0,): 8, (): 3, (0, 1 / 2): 2.5, (1 / 2,): 1.2, (0, 3 / 4): 0.4}
_FAST_TUNE: Cells = {(0,): 8, (): 4, (0, 1 / 2): 0.3}
# These are the beats of a bar on which a left hand plays.
_LEFT_HANDS: Cells = {
    (0,): 4,
    (0, 1, 2, 3): 4,
    (0, 2): 3,
    (1, 2): 0.7,
    (1, 3): 0.7,
    (1,): 0.5,
    (0, 1.5): 0.7,
    (0, 1.5, 2): 0.5,
    (0, 3): 0.4,
    (): 1.5,
}


class Pause(NamedTuple):
    position: int  # of the beat that came late
    beats: float  # by so many


class Stumbling(NamedTuple):
    """A learner's playing. The pulse reaches each `position` at its `time`, and some lie between beats."""

    played: list[Note | Release]
    time: Floats
    position: Floats
    hesitations: list[Pause]


def primer_piece(random: Generator, bpm: float, swung: bool) -> Piece:
    """Play a plain tune over a plain left hand, in strict time. Phrases may end long, and have pickups."""
    meter = parse_meter(draw(random, _METERS))
    cells = _SLOW_TUNE if bpm < FASTEST_EIGHTHS_BPM else _FAST_TUNE
    tune = drawn_rhythm(random, cells, meter, variety=random.uniform(0.3, 1), sameness=0.0)
    left_rhythm = [at for at in draw(random, _LEFT_HANDS) if at < meter.beats]
    left_hand = [float(start + at) for start in range(0, BEATS, meter.beats) for at in left_rhythm]
    if swung:
        tune = _swung(tune)
        left_hand = _swung(left_hand)
    phrase_beats = PHRASE_BARS * meter.beats
    held_beats = random.choice([0, 2, meter.beats, meter.beats + 2, 2 * meter.beats])
    pickup_beats = random.choice([0, 0, 1, 2, meter.beats - 1])

    def is_held(at: float) -> bool:
        return bool(pickup_beats < phrase_beats - at % phrase_beats < held_beats)

    tune = [at for at in tune if not is_held(at)]
    if random.random() < 0.6:
        left_hand = [at for at in left_hand if not is_held(at)]
    voice = _tune_and_chords(random, meter, set(tune), set(left_hand))
    beats = steady_beats(bpm)
    played = played_score(random, sorted({*tune, *left_hand}), beats, voice, timing=0.008)
    return Piece(played, beats, meter, in_threes=swung)


def as_learner(
    played: Sequence[Note | Release],
    beats: Floats,
    meter: Meter,
    random: Generator,
    hard: Collection[int] | None = None,
) -> Stumbling:
    """Play this as a learner would. The first of its `beats` begins a bar.

    They hesitate before the beats that are `hard`, or if none are named, here and there.
    """
    counted = np.arange(len(beats), dtype=float)
    places = np.interp([event.time for event in played], beats, counted).tolist()
    note_places = sorted(at for at, event in zip(places, played, strict=True) if isinstance(event, Note))
    periods = np.diff(beats) * np.exp(_unsteadiness(len(beats) - 1, random))
    if random.random() < LIMP_CHANCE:
        periods[meter.beats - 1 :: meter.beats] *= 1 + random.exponential(USUAL_LIMP_SHARE)
    haste = random.uniform(-0.02, 0.06)  # the share by which each further beat of a long note is cut
    hesitation_chance = 0.3 * random.random() ** 1.5  # at a bar line

    position = [0.0]
    time = [float(beats[0])]
    hesitations = []
    for beat, period in enumerate(periods.tolist(), start=1):
        last_note = _last_note_before(beat, note_places)
        chance = hesitation_chance * (MID_BAR_SHARE if beat % meter.beats else 1)
        is_hard = random.random() < chance if hard is None else beat in hard
        due = time[-1] + period
        if last_note is not None and is_hard:
            # The notes that lead up to the hard one are still in time.
            if last_note > beat - 1:
                position.append(last_note)
                time.append(due - (beat - last_note) * period)
            length = USUAL_HESITATION_BEATS * math.exp(random.normal(0, HESITATION_LOG_SPREAD))
            hesitations.append(Pause(beat, min(length, LONGEST_HESITATION_BEATS)))
            due += hesitations[-1].beats * period
        elif last_note is not None and beat - last_note > LONG_NOTE_BEATS:
            further = min(beat - last_note - 1, meter.beats)
            due -= further * random.normal(haste, LONG_NOTE_ERROR_BEATS) * period
        position.append(float(beat))
        time.append(due)

    stumbling = Stumbling([], np.array(time), np.array(position), hesitations)
    notes = _along(stumbling, played, places, periods, random)
    notes += _fluffs(stumbling, notes, periods, random)
    return stumbling._replace(played=sorted(notes, key=lambda event: event.time))


def _swung(positions: list[float]) -> list[float]:
    return [at // 1 + 2 / 3 if at % 1 else at for at in positions]


def _tune_and_chords(random: Generator, meter: Meter, tune: set[float], left_hand: set[float]) -> Voicing:
    velocity_at = dynamics(random, meter)
    tonic = int(random.integers(45, 55))
    roots = random.choice([0, 0, 0, 3, 4, 4, 5], BEATS)
    chord_beats = random.choice([meter.beats, meter.beats, 2 * meter.beats, 2 if meter.beats == 4 else 3])
    # Each figure gives the degrees over the root: on beat one, and then in turn on the other beats.
    figures = (
        ((0, 2, 4), (0, 2, 4)),
        ((0,), (2, 4)),
        ((0,), (4,), (2,), (4,)),
        ((0,), (0,)),
        ((0, 4), (0, 5)),
    )
    first, *others = figures[random.integers(len(figures))]
    walk = iter((random.choice([-2, -1, -1, 0, 1, 1, 2], 2 * BEATS + 1).cumsum() % 16).tolist())

    def voice(at: float) -> Sequence[Strike]:
        root = int(roots[int(at // chord_beats)])
        beat = int(at % meter.beats)
        degrees = []
        if at in left_hand:
            degrees += [root + degree for degree in (others[(beat - 1) % len(others)] if beat else first)]
        if at in tune:
            step = next(walk)
            degrees.append(2 * OCTAVE_DEGREES + min(step, 16 - step))
        return [Strike(in_scale(tonic, degree), velocity_at(at)) for degree in degrees]

    return voice


def _unsteadiness(beats: int, random: Generator) -> Floats:
    """Return each beat's log stretch: a settling on their own tempo, a drift, a sway and unevenness."""
    roughness = random.uniform(0.2, 1.2)
    settling = random.normal(-0.03, 0.07) * (1 - np.exp(-np.arange(beats) / random.uniform(2, 30)))
    drift = random.normal(0, 0.007, beats).cumsum()
    sway = np.convolve(random.normal(0, 0.03, beats), 0.7 ** np.arange(12))[:beats]
    unevenness = random.normal(0, 0.035, beats)
    stretch: Floats = settling + roughness * (drift + sway + unevenness)
    return stretch


def _last_note_before(beat: int, note_places: Sequence[float]) -> float | None:
    """Return the place of the note before the one on this beat, if there are both."""
    index = bisect.bisect(note_places, beat - ON_BEAT_BEATS)
    is_struck = index < len(note_places) and note_places[index] < beat + ON_BEAT_BEATS
    return note_places[index - 1] if is_struck and index else None


def _along(
    pulse: Stumbling,
    played: Sequence[Note | Release],
    places: list[float],
    periods: Floats,
    random: Generator,
) -> list[Note | Release]:
    """Put the events at their places on this pulse, with hands that are not quite together."""
    place = np.array(places)
    # A note that is a little early for a late beat is still played with it, and not in the pause before.
    nearest = np.rint(place)
    anchor = np.where(abs(place - nearest) < ON_BEAT_BEATS, nearest, place)
    period = np.interp(place, np.arange(len(periods)), periods)
    time = np.interp(anchor, pulse.position, pulse.time) + (place - anchor) * period
    time += random.normal(0, random.uniform(0.002, 0.018), len(time))
    return [replace(event, time=at) for event, at in zip(played, time.tolist(), strict=True)]


def _fluffs(
    pulse: Stumbling, played: Sequence[Note | Release], periods: Floats, random: Generator
) -> list[Note | Release]:
    """Return wrong tries at some of the late chords, each in the pause before the right one."""
    fluffs: list[Note | Release] = []
    for position, beats in pulse.hesitations:
        pause = beats * periods[position - 1]
        if pause < LEAST_FLUFF_SECONDS or random.random() > FLUFF_CHANCE:
            continue
        came = float(np.interp(position, pulse.position, pulse.time))
        early = random.uniform(LEAST_FLUFF_SECONDS, pause)
        reach = ON_BEAT_BEATS * periods[position - 1]
        for note in played:
            if isinstance(note, Note) and note.pitch is not None and abs(note.time - came) < reach:
                slip = int(random.choice([-2, -1, 0, 0, 1, 2]))
                fluffs.append(replace(note, time=note.time - early, pitch=note.pitch + slip))
    return fluffs

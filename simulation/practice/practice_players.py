"""Generated playing, for what recordings lack: plain beats, taps, other meters, rests and strays."""

import math
from collections.abc import Callable, Sequence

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
from tempotui.music.drums import DRUM_CHANNEL, Drum
from tempotui.music.meter import Meter, parse_meter

VoiceMaker = Callable[[Generator, Meter], Voicing]

FASTEST_BUSY_BPM = 125  # from here on, nobody practises sixteenths
MOST_NOTES_A_MINUTE = 680  # in a pianist's figures
CLAVE_LUCK = 0.93  # a draw above this gives a clave
CLAVE_BEATS = 8
BACKBEAT_SHARE = 0.4  # of the compers who play nothing on beat one
PUSHING_SHARE = 0.35  # of the compers, who play on each off-beat what belongs to the next beat
NO_BASS_NOTES = 1000  # beats between a comper's bass notes, so that only the first chord has one

_STRAIGHT: Cells = {(0,): 5, (0, 1 / 2): 5, (1 / 2,): 2, (): 2, (0, 1 / 3, 2 / 3): 0.4}
_BUSY: Cells = {
    **_STRAIGHT,
    (0, 3 / 4): 2,
    (0, 1 / 4, 1 / 2, 3 / 4): 2,
    (0, 1 / 2, 3 / 4): 1,
    (0, 1 / 4, 1 / 2): 1,
    (3 / 4,): 1,
    (1 / 4, 3 / 4): 0.5,
    (0, 1 / 4): 0.5,
}
_SWUNG: Cells = {(0,): 4, (0, 2 / 3): 7, (2 / 3,): 2, (): 2, (0, 1 / 3, 2 / 3): 1.5}
_COMPOUND: Cells = {(0,): 3, (0, 2 / 3): 3, (0, 1 / 3, 2 / 3): 6, (): 0.5, (0, 1 / 3, 1 / 2, 2 / 3): 0.5}
_PIANO_FIGURES: Cells = {
    (0, 1 / 4, 1 / 2, 3 / 4): 5,
    (0, 1 / 2): 3,
    (0, 1 / 3, 2 / 3): 2,
    (0,): 1.5,
    (0, 3 / 4): 0.6,
    tuple(n / 6 for n in range(6)): 0.6,
    tuple(n / 8 for n in range(8)): 0.3,
    (0, 1 / 2, 3 / 4): 0.6,
}
_CLAVES = (
    [0, 1.5, 3, 5, 6],
    [1, 2, 4, 5.5, 7],
    [0, 1.5, 3.5, 5, 6],
    [0, 1.5, 3, 5, 6.5],
    [0, 1.5, 3, 4, 5.5, 7],
)
# Each gives the semitones over the root, by beat.
_RIFFS = ((7, 9), (7, 9), (7, 9, 10, 9), (0, 4, 7, 9), (0, 7, 10, 7), (7,))
_PRACTICE_METERS = {"4/4": 14, "3/4": 2.5, "2/4": 1, "6/8": 1, "12/8": 1}
_PIANO_METERS = {"4/4": 5.0, "3/4": 3, "2/4": 2, "6/8": 1}


def practising(random: Generator, bpm: float, swung: bool) -> Piece:
    """Play as someone who keeps fair time, and repeats themselves more or less."""
    meter = parse_meter(draw(random, _PRACTICE_METERS))
    kind = draw(random, {_tapper: 2, _soloist: 4, _comper: 4, _riffer: 2.5, _drummer: 1.5})
    luck = random.random()
    score = _practice_score(random, luck, kind, meter, bpm, swung)
    if swung and not meter.compound:
        swing = random.uniform(0.59, 0.72)
        score = [at // 1 + swing if abs(at % 1 - 2 / 3) < 0.01 else at for at in score]
    voice = kind(random, meter)
    if kind in (_soloist, _comper) and random.random() < 0.2:
        solo = _soloist(random, meter)
        chords = _comper(random, meter)
        voice = _in_turn(solo, chords, _phrase_beats(random, meter))
    beats = steady_beats(bpm)
    played = played_score(random, score, beats, voice, timing=random.uniform(0.004, 0.025))
    in_threes = meter.compound or (swung and luck <= CLAVE_LUCK)
    return Piece(played, beats, meter, in_threes)


def pianist(random: Generator, bpm: float) -> Piece:
    """Play running figures under a tune, in strict time."""
    meter = parse_meter(draw(random, _PIANO_METERS))
    if meter.compound:
        cells = _COMPOUND
    else:
        cells = {
            cell: weight for cell, weight in _PIANO_FIGURES.items() if len(cell) * bpm < MOST_NOTES_A_MINUTE
        }
    score = drawn_rhythm(
        random, cells, meter, variety=random.uniform(0, 0.5), sameness=random.uniform(0.5, 0.97)
    )
    voice = _two_hands(random, meter)
    beats = steady_beats(bpm)
    played = played_score(random, score, beats, voice, timing=random.uniform(0.006, 0.018))
    return Piece(played, beats, meter)


def aimless(random: Generator, bpm: float) -> Piece:
    """Play notes at random, with no beat to find."""
    meter = parse_meter("4/4")
    evenness = random.uniform(1, 3)
    mean_gap = random.uniform(0.3, 1.2)
    score = random.gamma(evenness, mean_gap / evenness, 4 * BEATS).cumsum()
    kind = draw(random, {_tapper: 1, _soloist: 3, _comper: 1})
    voice = kind(random, meter)
    beats = steady_beats(bpm)
    played = played_score(random, score[score < BEATS].tolist(), beats, voice, timing=0.01)
    return Piece(played, beats, meter)


def _phrase_beats(random: Generator, meter: Meter) -> int:
    return meter.beats * int(random.choice([1, 2, 4]))


def _beats_between_strong_ones(meter: Meter) -> int:
    return 2 if meter.beats % 2 == 0 else 1


def _backbeats(meter: Meter) -> range:
    """The beats of the bar, from 0, on which the chords of an oom-pah fall."""
    return range(1, meter.beats, _beats_between_strong_ones(meter))


def _practice_score(
    random: Generator, luck: float, kind: VoiceMaker, meter: Meter, bpm: float, swung: bool
) -> list[float]:
    """Choose the positions that a kind of player strikes. `luck`, from 0 to 1, picks the sort of rhythm."""
    off_beat = 2 / 3 if swung or meter.compound else 1 / 2
    chance_of_plain_beats = 0.7 if kind is _tapper else 0.15
    if luck < chance_of_plain_beats:
        return [float(beat) for beat in range(BEATS)]
    if luck < 0.45 and kind is _comper:
        return _chops(random, off_beat, meter)
    if luck < 0.7 and kind is _riffer:
        return [beat + at for beat in range(BEATS) for at in (0, off_beat)]
    if luck > CLAVE_LUCK and meter.beats == 4 and not meter.compound:
        clave = _CLAVES[random.integers(len(_CLAVES))]
        return [first + at for first in range(0, BEATS, CLAVE_BEATS) for at in clave]
    if luck > 0.8 and kind in (_comper, _soloist) and random.random() < 0.7:
        note_beats = random.choice([meter.beats, _beats_between_strong_ones(meter)])
        return [float(beat) for beat in range(0, BEATS, note_beats)]
    variety = random.choice([0, 0, 0.1, 0.3, 1])
    sameness = random.choice([0, 0, 0.9])
    return drawn_rhythm(random, _practice_cells(meter, bpm, swung), meter, variety, sameness)


def _practice_cells(meter: Meter, bpm: float, swung: bool) -> Cells:
    if meter.compound:
        return _COMPOUND
    if swung:
        return _SWUNG
    return _BUSY if bpm < FASTEST_BUSY_BPM else _STRAIGHT


def _chops(random: Generator, off_beat: float, meter: Meter) -> list[float]:
    """Put chords on the backbeats, or on the off-beats as in reggae: all through, or in some phrases."""
    if random.random() < BACKBEAT_SHARE:
        return [float(beat) for beat in range(BEATS) if beat % meter.beats in _backbeats(meter)]
    share = random.choice([1, 1, 0.5])
    phrase_beats = _phrase_beats(random, meter)
    delay_by_phrase = np.where(random.random(BEATS) < share, off_beat, 0.0)
    return [beat + delay_by_phrase[beat // phrase_beats] for beat in range(BEATS)]


def _in_turn(first: Voicing, second: Voicing, beats: int) -> Voicing:
    return lambda at: second(at) if at // beats % 2 else first(at)


def _tapper(random: Generator, meter: Meter) -> Voicing:
    strikes = (Strike(None, 80), Strike(None, 80), Strike(60, 80), Strike(Drum.SNARE.value, 90, DRUM_CHANNEL))
    strike = strikes[random.integers(len(strikes))]
    return lambda _: [strike]


def _soloist(random: Generator, meter: Meter) -> Voicing:
    """Wander up and down a scale, turning back at either end of twelve degrees."""
    velocity_at = dynamics(random, meter)
    tonic = int(random.integers(40, 70))
    walk = random.choice([-3, -2, -1, -1, 0, 1, 1, 2, 3], 8 * BEATS).cumsum() % 24
    degrees = iter(np.minimum(walk, 24 - walk).tolist())
    return lambda at: [Strike(in_scale(tonic, next(degrees)), velocity_at(at))]


def _comper(random: Generator, meter: Meter) -> Voicing:
    velocity_at = dynamics(random, meter)
    tonic = int(random.integers(48, 60))
    roots = random.choice([0, 0, 3, 4, 5, 1], BEATS)
    root_by_bar = roots.repeat(random.choice([1, 1, 2, 4]))
    bass_every = random.choice([meter.beats, meter.beats, _beats_between_strong_ones(meter), NO_BASS_NOTES])
    chord_size = random.integers(2, 7)
    pushes = random.random() < PUSHING_SHARE

    def voice(at: float) -> Sequence[Strike]:
        if pushes and at % 1 >= 0.5:
            at = math.ceil(at)
        root = int(root_by_bar[int(at // meter.beats)])
        degrees = [root + 2 * third for third in range(chord_size)]
        if at % bass_every == 0:
            degrees.insert(0, root - OCTAVE_DEGREES)
        return [Strike(in_scale(tonic, degree), velocity_at(at)) for degree in degrees]

    return voice


def _riffer(random: Generator, meter: Meter) -> Voicing:
    """Play a boogie figure over a twelve-bar blues, in which little but the changes shows the bar line."""
    velocity_at = dynamics(random, meter)
    tonic = int(random.integers(36, 55))
    quick_change = random.choice([0, 0, 5])
    turnaround = random.choice([0, 7])
    root_by_bar = (0, quick_change, 0, 0, 5, 5, 0, 0, 7, 5, 0, turnaround)
    figure = _RIFFS[random.integers(len(_RIFFS))]
    sounds_root = random.random() < 0.6

    def voice(at: float) -> Sequence[Strike]:
        root = tonic + int(root_by_bar[int(at // meter.beats) % len(root_by_bar)])
        interval = figure[int(at % meter.beats) % len(figure)]
        pitches = [root, root + (interval or 12)] if sounds_root else [root + interval]
        return [Strike(pitch, velocity_at(at)) for pitch in pitches]

    return voice


def _drummer(random: Generator, meter: Meter) -> Voicing:
    velocity_at = dynamics(random, meter)
    cymbal = int(random.choice([Drum.CLOSED_HAT, Drum.RIDE]))
    kick_beats = (0, 2) if meter.beats == 4 else (0,)

    def voice(at: float) -> Sequence[Strike]:
        strikes = [Strike(cymbal, velocity_at(at), DRUM_CHANNEL)]
        if at % 1 == 0:
            drum = Drum.KICK if at % meter.beats in kick_beats else Drum.SNARE
            strikes.append(Strike(drum.value, 100, DRUM_CHANNEL))
        return strikes

    return voice


def _two_hands(random: Generator, meter: Meter) -> Voicing:
    """Play scales or broken chords, with now and then a bass note below and a note of the tune above."""
    velocity_at = dynamics(random, meter)
    tonic = int(random.integers(52, 64))
    roots = random.choice([0, 0, 3, 4, 4, 5, 1], BEATS)
    root_by_beat = roots.repeat(random.choice([1, meter.beats, meter.beats]))
    scales = _soloist(random, meter) if random.random() < 0.5 else None
    broken_chord = random.choice([0, 2, 4, 7, 9], 8)  # a degree for each eighth of a beat
    bass_every = random.choice([0.5, 1, 1, 2, meter.beats])
    bass_chance = random.uniform(0.1, 1)
    tune_chance = random.uniform(0, 1)

    def voice(at: float) -> Sequence[Strike]:
        root = int(root_by_beat[int(at)])
        velocity = velocity_at(at)
        if scales:
            strikes = list(scales(at))
        else:
            degree = root + broken_chord[int(at % 1 * 8)]
            strikes = [Strike(in_scale(tonic, degree), velocity - 12)]
        if random.random() < (bass_chance if at % bass_every == 0 else 0.04):
            degree = root + random.choice([0, 0, 2])
            if at % 2 == 0:
                degree -= OCTAVE_DEGREES
            strikes.append(Strike(in_scale(tonic - 12, degree), velocity))
        if random.random() < tune_chance * _metrical_weight(at):
            degree = root + int(random.integers(OCTAVE_DEGREES))
            strikes.append(Strike(in_scale(tonic + 12, degree), velocity + 8))
        return strikes

    return voice


def _metrical_weight(position: float) -> float:
    if position % 1 == 0:
        return 1
    if position % 0.5 == 0:
        return 0.3
    return 0.08

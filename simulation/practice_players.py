"""Generated playing, for what recordings lack: plain beats, taps, other meters, rests and strays.

A piece is a score, which says when the player strikes, and a voice, which says what they strike there.
Positions are in beats since the start. The tables give weights, by which one of their keys is drawn.
"""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from simulation.players import Strike, Voicing
from tempotui.music.drums import DRUM_CHANNEL, Drum
from tempotui.music.meter import Meter, parse_meter
from tempotui.music.notes import Note, Release
from tempotui.tracking.arrays import Floats

Cells = dict[tuple[float, ...], float]  # rhythms of one beat, each with its weight
VoiceMaker = Callable[[Generator, Meter], Voicing]
Item = TypeVar("Item")

BEATS = 96  # in a piece
FASTEST_BUSY_BPM = 125  # from here on, nobody practises sixteenths
MOST_NOTES_A_MINUTE = 680  # in a pianist's figures
CLAVE_LUCK = 0.93  # a draw above this gives a clave
CLAVE_BEATS = 8
NO_BASS_NOTES = 1000  # beats between a comper's bass notes, so that only the first chord has one
SHORTEST_NOTE_SECONDS = 0.05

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
_MAJOR_SCALE = (0, 2, 4, 5, 7, 9, 11)
_OCTAVE_DEGREES = len(_MAJOR_SCALE)


class Piece(NamedTuple):
    """Beat n falls at beats[n], and beat 0 begins a bar."""

    played: list[Note | Release]
    beats: Floats
    meter: Meter
    in_threes: bool = False  # whether it is known to divide the beat so


def practising(random: Generator, bpm: float, swung: bool) -> Piece:
    """Play as someone who keeps fair time, and repeats themselves more or less."""
    meter = parse_meter(_draw(random, _PRACTICE_METERS))
    kind = _draw(random, {_tapper: 2, _soloist: 4, _comper: 4, _riffer: 2.5, _drummer: 1.5})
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
    beats = _steady_beats(bpm)
    played = _perform(random, score, beats, voice, timing=random.uniform(0.004, 0.025))
    in_threes = meter.compound or (swung and luck <= CLAVE_LUCK)
    return Piece(played, beats, meter, in_threes)


def pianist(random: Generator, bpm: float) -> Piece:
    """Play running figures under a tune, in strict time."""
    meter = parse_meter(_draw(random, _PIANO_METERS))
    if meter.compound:
        cells = _COMPOUND
    else:
        cells = {
            cell: weight for cell, weight in _PIANO_FIGURES.items() if len(cell) * bpm < MOST_NOTES_A_MINUTE
        }
    score = _rhythm(random, cells, meter, variety=random.uniform(0, 0.5), sameness=random.uniform(0.5, 0.97))
    voice = _two_hands(random, meter)
    beats = _steady_beats(bpm)
    played = _perform(random, score, beats, voice, timing=random.uniform(0.006, 0.018))
    return Piece(played, beats, meter)


def aimless(random: Generator, bpm: float) -> Piece:
    """Play notes at random, with no beat to find."""
    meter = parse_meter("4/4")
    evenness = random.uniform(1, 3)
    mean_gap = random.uniform(0.3, 1.2)
    score = random.gamma(evenness, mean_gap / evenness, 4 * BEATS).cumsum()
    kind = _draw(random, {_tapper: 1, _soloist: 3, _comper: 1})
    voice = kind(random, meter)
    beats = _steady_beats(bpm)
    played = _perform(random, score[score < BEATS].tolist(), beats, voice, timing=0.01)
    return Piece(played, beats, meter)


def _draw(random: Generator, weights: Mapping[Item, float]) -> Item:
    chance = np.array(list(weights.values()), float)
    return list(weights)[random.choice(len(weights), p=chance / chance.sum())]


def _steady_beats(bpm: float) -> Floats:
    return 1 + 60 / bpm * np.arange(BEATS + 1)


def _phrase_beats(random: Generator, meter: Meter) -> int:
    return meter.beats * int(random.choice([1, 2, 4]))


def _beats_between_strong_ones(meter: Meter) -> int:
    return 2 if meter.beats % 2 == 0 else 1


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
    return _rhythm(random, _practice_cells(meter, bpm, swung), meter, variety, sameness)


def _practice_cells(meter: Meter, bpm: float, swung: bool) -> Cells:
    if meter.compound:
        return _COMPOUND
    if swung:
        return _SWUNG
    return _BUSY if bpm < FASTEST_BUSY_BPM else _STRAIGHT


def _rhythm(random: Generator, cells: Cells, meter: Meter, variety: float, sameness: float) -> list[float]:
    """Draw a cell for each beat, and return the positions.

    A beat is as it was a bar ago, but for the chance `variety`. Then it repeats the beat before with the
    chance `sameness`, and is otherwise drawn afresh.
    """
    on_the_beat = {cell: weight for cell, weight in cells.items() if 0 in cell}
    chosen = [_draw(random, on_the_beat)]
    for beat in range(1, BEATS):
        if beat >= meter.beats and random.random() >= variety:
            chosen.append(chosen[-meter.beats])
        elif chosen[-1] and random.random() < sameness:
            chosen.append(chosen[-1])
        else:
            chosen.append(_draw(random, cells))
    return [beat + at for beat, cell in enumerate(chosen) for at in cell]


def _chops(random: Generator, off_beat: float, meter: Meter) -> list[float]:
    """Put chords on the off-beats alone, as in reggae: all through, or for some bars at a time."""
    share = random.choice([1, 1, 0.5])
    phrase_beats = _phrase_beats(random, meter)
    delay_by_phrase = np.where(random.random(BEATS) < share, off_beat, 0.0)
    return [beat + delay_by_phrase[beat // phrase_beats] for beat in range(BEATS)]


def _perform(
    random: Generator, score: list[float], beats: Floats, voice: Voicing, timing: float
) -> list[Note | Release]:
    """Play the score, with errors whose standard deviation is `timing` seconds."""
    times = np.interp(score, np.arange(len(beats)), beats) + random.normal(0, timing, len(score))
    gaps = np.diff(times, append=times[-1] + 1)
    held_share = random.uniform(0.15, 1.05)
    velocity_noise = random.choice([0, 4, 9])
    strum_seconds = random.uniform(0.001, random.choice([0.006, 0.006, 0.016]))
    played: list[Note | Release] = []
    for position, time, gap in zip(score, times.tolist(), gaps, strict=True):
        for index, (pitch, velocity, channel) in enumerate(voice(position)):
            velocity = int(np.clip(velocity + velocity_noise * random.normal(), 1, 127))
            played.append(Note(time + index * strum_seconds, pitch, velocity, channel))
            if pitch is not None and index == 0:
                held = min(gap, 2) * held_share * random.uniform(0.85, 1.1)
                played.append(Release(time + max(SHORTEST_NOTE_SECONDS, held), pitch))
    return sorted(played, key=lambda event: event.time)


def _dynamics(random: Generator, meter: Meter) -> Callable[[float], int]:
    """Draw a player's way of stressing bars and beats, as the velocity at each position."""
    bar_stress = random.choice([0, 0, 6, 16])
    beat_stress = random.choice([0, 5, 14, 22])
    level = random.integers(55, 90)

    def velocity_at(position: float) -> int:
        velocity = level
        if position % meter.beats == 0:
            velocity += bar_stress
        if position % 1 == 0:
            velocity += beat_stress
        return int(velocity)

    return velocity_at


def _in_scale(tonic: int, degree: int) -> int:
    octave, step = divmod(degree, _OCTAVE_DEGREES)
    return tonic + 12 * octave + _MAJOR_SCALE[step]


def _in_turn(first: Voicing, second: Voicing, beats: int) -> Voicing:
    return lambda at: second(at) if at // beats % 2 else first(at)


def _tapper(random: Generator, meter: Meter) -> Voicing:
    strikes = (Strike(None, 80), Strike(None, 80), Strike(60, 80), Strike(Drum.SNARE.value, 90, DRUM_CHANNEL))
    strike = strikes[random.integers(len(strikes))]
    return lambda _: [strike]


def _soloist(random: Generator, meter: Meter) -> Voicing:
    """Wander up and down a scale, turning back at either end of twelve degrees."""
    velocity_at = _dynamics(random, meter)
    tonic = int(random.integers(40, 70))
    walk = random.choice([-3, -2, -1, -1, 0, 1, 1, 2, 3], 8 * BEATS).cumsum() % 24
    degrees = iter(np.minimum(walk, 24 - walk).tolist())
    return lambda at: [Strike(_in_scale(tonic, next(degrees)), velocity_at(at))]


def _comper(random: Generator, meter: Meter) -> Voicing:
    velocity_at = _dynamics(random, meter)
    tonic = int(random.integers(48, 60))
    roots = random.choice([0, 0, 3, 4, 5, 1], BEATS)
    root_by_bar = roots.repeat(random.choice([1, 1, 2, 4]))
    bass_every = random.choice([meter.beats, meter.beats, _beats_between_strong_ones(meter), NO_BASS_NOTES])
    chord_size = random.integers(2, 7)

    def voice(at: float) -> Sequence[Strike]:
        root = int(root_by_bar[int(at // meter.beats)])
        degrees = [root + 2 * third for third in range(chord_size)]
        if at % bass_every == 0:
            degrees.insert(0, root - _OCTAVE_DEGREES)
        return [Strike(_in_scale(tonic, degree), velocity_at(at)) for degree in degrees]

    return voice


def _riffer(random: Generator, meter: Meter) -> Voicing:
    """Play a boogie figure over a twelve-bar blues, in which little but the changes shows the bar line."""
    velocity_at = _dynamics(random, meter)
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
    velocity_at = _dynamics(random, meter)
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
    velocity_at = _dynamics(random, meter)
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
            strikes = [Strike(_in_scale(tonic, degree), velocity - 12)]
        if random.random() < (bass_chance if at % bass_every == 0 else 0.04):
            degree = root + random.choice([0, 0, 2])
            if at % 2 == 0:
                degree -= _OCTAVE_DEGREES
            strikes.append(Strike(_in_scale(tonic - 12, degree), velocity))
        if random.random() < tune_chance * _metrical_weight(at):
            degree = root + int(random.integers(_OCTAVE_DEGREES))
            strikes.append(Strike(_in_scale(tonic + 12, degree), velocity + 8))
        return strikes

    return voice


def _metrical_weight(position: float) -> float:
    if position % 1 == 0:
        return 1
    if position % 0.5 == 0:
        return 0.3
    return 0.08

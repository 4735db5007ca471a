"""Generated playing, for what recordings lack: plain beats, taps, other meters, rests and strays."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, TypeVar

import numpy as np
from numpy.random import Generator

from tempotui.music.drums import DRUM_CHANNEL, Drum
from tempotui.music.meter import Meter, parse_meter
from tempotui.music.notes import Note, Release
from tempotui.tracking.arrays import Floats

Strike = tuple[int | None, int, int]  # pitch, velocity, channel
Voice = Callable[[float], Sequence[Strike]]
Cells = dict[tuple[float, ...], float]
Item = TypeVar("Item")

# One beat of rhythm, and how often it is drawn.
_STRAIGHT: Cells = {(0,): 5, (0, 1 / 2): 5, (1 / 2,): 2, (): 2, (0, 1 / 3, 2 / 3): 0.4}
_BUSY = _STRAIGHT | {(0, 3 / 4): 2, (0, 1 / 4, 1 / 2, 3 / 4): 2, (0, 1 / 2, 3 / 4): 1, (0, 1 / 4, 1 / 2): 1}
_BUSY |= {(3 / 4,): 1, (1 / 4, 3 / 4): 0.5, (0, 1 / 4): 0.5}
_SWUNG: Cells = {(0,): 4, (0, 2 / 3): 7, (2 / 3,): 2, (): 2, (0, 1 / 3, 2 / 3): 1.5}
_COMPOUND: Cells = {(0,): 3, (0, 2 / 3): 3, (0, 1 / 3, 2 / 3): 6, (): 0.5, (0, 1 / 3, 1 / 2, 2 / 3): 0.5}
_FIGURES: Cells = {
    (0, 1 / 4, 1 / 2, 3 / 4): 5,
    (0, 1 / 2): 3,
    (0, 1 / 3, 2 / 3): 2,
    (0,): 1.5,
    (0, 3 / 4): 0.6,
}
_FIGURES |= {tuple(n / 6 for n in range(6)): 0.6, tuple(n / 8 for n in range(8)): 0.3, (0, 1 / 2, 3 / 4): 0.6}
_CLAVES = (
    [0, 1.5, 3, 5, 6],
    [1, 2, 4, 5.5, 7],
    [0, 1.5, 3.5, 5, 6],
    [0, 1.5, 3, 5, 6.5],
    [0, 1.5, 3, 4, 5.5, 7],
)
_RIFFS = (
    (7, 9),
    (7, 9),
    (7, 9, 10, 9),
    (0, 4, 7, 9),
    (0, 7, 10, 7),
    (7,),
)  # semitones over the root, by beat
_METERS = {"4/4": 14, "3/4": 2.5, "2/4": 1, "6/8": 1, "12/8": 1}
_SCALE = (0, 2, 4, 5, 7, 9, 11)
BEATS = 96


class Piece(NamedTuple):
    """Beat n falls at beats[n], and beat 0 begins a bar."""

    played: list[Note | Release]
    beats: Floats
    meter: Meter
    in_threes: bool = False  # whether it is known to divide the beat so


def practising(random: Generator, bpm: float, swung: bool) -> Piece:
    """Someone who keeps fair time, and repeats themselves more or less."""
    meter = parse_meter(_draw(random, _METERS))
    kind = _draw(random, {_tapper: 2, _soloist: 4, _comper: 4, _riffer: 2.5, _drummer: 1.5})
    cells = _COMPOUND if meter.compound else _SWUNG if swung else _BUSY if bpm < 125 else _STRAIGHT
    luck = random.random()
    if luck < (0.7 if kind is _tapper else 0.15):
        score = [float(beat) for beat in range(BEATS)]
    elif luck < 0.45 and kind is _comper:
        score = _chops(random, 2 / 3 if swung or meter.compound else 1 / 2, meter)
    elif luck < 0.7 and kind is _riffer:
        score = [
            beat + at for beat in range(BEATS) for at in (0, 2 / 3 if swung or meter.compound else 1 / 2)
        ]
    elif luck > 0.93 and meter.beats == 4 and not meter.compound:
        clave = _CLAVES[random.integers(len(_CLAVES))]
        score = [bar + at for bar in range(0, BEATS, 8) for at in clave]
    elif luck > 0.8 and kind in (_comper, _soloist) and random.random() < 0.7:
        score = [float(beat) for beat in range(0, BEATS, random.choice([meter.beats, 2 - meter.beats % 2]))]
    else:
        score = _rhythm(random, cells, meter, random.choice([0, 0, 0.1, 0.3, 1]), random.choice([0, 0, 0.9]))
    if swung and not meter.compound:
        swing = random.uniform(0.59, 0.72)
        score = [at // 1 + swing if abs(at % 1 - 2 / 3) < 0.01 else at for at in score]
    beats = 1 + 60 / bpm * np.arange(BEATS + 1)
    voice = kind(random, meter)
    if kind in (_soloist, _comper) and random.random() < 0.2:
        voice = _in_turn(
            _soloist(random, meter), _comper(random, meter), meter.beats * int(random.choice([1, 2, 4]))
        )
    played = _perform(random, score, beats, voice, random.uniform(0.004, 0.025))
    return Piece(played, beats, meter, meter.compound or (swung and luck <= 0.93))


def pianist(random: Generator, bpm: float) -> Piece:
    """Running figures under a tune, in strict time."""
    meter = parse_meter(_draw(random, {"4/4": 5, "3/4": 3, "2/4": 2, "6/8": 1}))
    cells = _COMPOUND if meter.compound else {c: w for c, w in _FIGURES.items() if len(c) * bpm < 680}
    score = _rhythm(random, cells, meter, random.uniform(0, 0.5), random.uniform(0.5, 0.97))
    beats = 1 + 60 / bpm * np.arange(BEATS + 1)
    return Piece(
        _perform(random, score, beats, _figures(random, meter), random.uniform(0.006, 0.018)), beats, meter
    )


def aimless(random: Generator, bpm: float) -> Piece:
    """Notes at random, with no beat to find."""
    meter = parse_meter("4/4")
    shape = random.uniform(1, 3)
    score = random.gamma(shape, random.uniform(0.3, 1.2) / shape, 4 * BEATS).cumsum()
    voice = _draw(random, {_tapper: 1, _soloist: 3, _comper: 1})(random, meter)
    beats = 1 + 60 / bpm * np.arange(BEATS + 1)
    return Piece(_perform(random, score[score < BEATS].tolist(), beats, voice, 0.01), beats, meter)


def _draw(random: Generator, weights: Mapping[Item, float]) -> Item:
    chance = np.array(list(weights.values()), float)
    return list(weights)[random.choice(len(weights), p=chance / chance.sum())]


def _rhythm(random: Generator, cells: Cells, meter: Meter, variety: float, sameness: float) -> list[float]:
    """Each beat is as it was a bar ago, or with the chance `variety` another: as the last, or a new one."""
    beats = [_draw(random, {cell: weight for cell, weight in cells.items() if 0 in cell})]
    for beat in range(1, BEATS):
        if beat >= meter.beats and random.random() >= variety:
            beats.append(beats[-meter.beats])
        else:
            beats.append(beats[-1] if beats[-1] and random.random() < sameness else _draw(random, cells))
    return [beat + at for beat, cell in enumerate(beats) for at in cell]


def _chops(random: Generator, off_beat: float, meter: Meter) -> list[float]:
    """Chords on the off-beats alone, as in reggae: all through, or for some bars at a time."""
    share = random.choice([1, 1, 0.5])
    bars = meter.beats * int(random.choice([1, 2, 4]))
    chopped = random.random(BEATS) < share
    return [beat + off_beat * chopped[beat // bars] for beat in range(BEATS)]


def _perform(
    random: Generator, score: list[float], beats: Floats, voice: Voice, timing: float
) -> list[Note | Release]:
    times = np.interp(score, np.arange(len(beats)), beats) + random.normal(0, timing, len(score))
    held = random.uniform(0.15, 1.05)
    touch = random.choice([0, 4, 9])
    spread = random.uniform(0.001, random.choice([0.006, 0.006, 0.016]))
    played: list[Note | Release] = []
    for position, time, gap in zip(score, times.tolist(), np.diff(times, append=times[-1] + 1), strict=True):
        for n, (pitch, velocity, channel) in enumerate(voice(position)):
            velocity = int(np.clip(velocity + touch * random.normal(), 1, 127))
            played.append(Note(time + n * spread, pitch, velocity, channel))
            if pitch is not None and not n:
                played.append(
                    Release(time + max(0.05, min(gap, 2) * held * random.uniform(0.85, 1.1)), pitch)
                )
    return sorted(played, key=lambda event: event.time)


def _accents(random: Generator, meter: Meter) -> Callable[[float], int]:
    one = random.choice([0, 0, 6, 16])
    beat = random.choice([0, 5, 14, 22])
    level = random.integers(55, 90)
    return lambda at: int(level + one * (at % meter.beats == 0) + beat * (at % 1 == 0))


def _in_scale(tonic: int, degree: int) -> int:
    return tonic + 12 * (degree // 7) + _SCALE[degree % 7]


def _in_turn(first: Voice, second: Voice, beats: int) -> Voice:
    return lambda at: second(at) if at // beats % 2 else first(at)


def _tapper(random: Generator, meter: Meter) -> Voice:
    sound = ((None, 80, 0), (None, 80, 0), (60, 80, 0), (38, 90, DRUM_CHANNEL))[random.integers(4)]
    return lambda _: [sound]


def _soloist(random: Generator, meter: Meter) -> Voice:
    accent = _accents(random, meter)
    tonic = int(random.integers(40, 70))
    tune = random.choice([-3, -2, -1, -1, 0, 1, 1, 2, 3], 8 * BEATS).cumsum() % 24
    degrees = iter(np.minimum(tune, 24 - tune).tolist())
    return lambda at: [(_in_scale(tonic, next(degrees)), accent(at), 0)]


def _comper(random: Generator, meter: Meter) -> Voice:
    accent = _accents(random, meter)
    tonic = int(random.integers(48, 60))
    roots = random.choice([0, 0, 3, 4, 5, 1], BEATS).repeat(random.choice([1, 1, 2, 4]))
    bass_every = random.choice([meter.beats, meter.beats, 2 - meter.beats % 2, 1000])
    size = random.integers(2, 7)

    def voice(at: float) -> Sequence[Strike]:
        root = int(roots[int(at // meter.beats)])
        degrees = [root - 7] * int(at % bass_every == 0) + [root + 2 * n for n in range(size)]
        return [(_in_scale(tonic, degree), accent(at), 0) for degree in degrees]

    return voice


def _riffer(random: Generator, meter: Meter) -> Voice:
    """A boogie figure over a twelve-bar blues, in which little but the changes shows the bar line."""
    accent = _accents(random, meter)
    tonic = int(random.integers(36, 55))
    roots = (0, random.choice([0, 0, 5]), 0, 0, 5, 5, 0, 0, 7, 5, 0, random.choice([0, 7]))
    figure = _RIFFS[random.integers(len(_RIFFS))]
    over_root = random.random() < 0.6

    def voice(at: float) -> Sequence[Strike]:
        root = tonic + int(roots[int(at // meter.beats) % len(roots)])
        up = figure[int(at % meter.beats) % len(figure)]
        return [
            (pitch, accent(at), 0) for pitch in ((root, root + (up or 12)) if over_root else (root + up,))
        ]

    return voice


def _drummer(random: Generator, meter: Meter) -> Voice:
    accent = _accents(random, meter)
    cymbal = int(random.choice([Drum.CLOSED_HAT, Drum.RIDE]))

    def voice(at: float) -> Sequence[Strike]:
        beat = at % meter.beats
        drum = Drum.KICK if beat == 0 or (beat, meter.beats) == (2, 4) else Drum.SNARE
        return [(cymbal, accent(at), DRUM_CHANNEL)] + [(drum.value, 100, DRUM_CHANNEL)] * (at % 1 == 0)

    return voice


def _figures(random: Generator, meter: Meter) -> Voice:
    accent = _accents(random, meter)
    tonic = int(random.integers(52, 64))
    roots = random.choice([0, 0, 3, 4, 4, 5, 1], BEATS).repeat(random.choice([1, meter.beats, meter.beats]))
    scales = _soloist(random, meter) if random.random() < 0.5 else None
    figure = random.choice([0, 2, 4, 7, 9], 8)
    left_hand = random.choice([0.5, 1, 1, 2, meter.beats])
    bass = random.uniform(0.1, 1)
    tune = random.uniform(0, 1)

    def voice(at: float) -> Sequence[Strike]:
        root = int(roots[int(at)])
        broken_chord = _in_scale(tonic, root + figure[int(at % 1 * 8)]), accent(at) - 12, 0
        sounds: list[Strike] = list(scales(at)) if scales else [broken_chord]
        if random.random() < (bass if at % left_hand == 0 else 0.04):
            sounds.append(
                (_in_scale(tonic - 12, root + random.choice([0, 0, 2]) - 7 * (at % 2 == 0)), accent(at), 0)
            )
        if random.random() < tune * (1 if at % 1 == 0 else 0.3 if at % 0.5 == 0 else 0.08):
            sounds.append((_in_scale(tonic + 12, root + int(random.integers(7))), accent(at) + 8, 0))
        return sounds

    return voice

"""Songs for a whole band, drawn by lot: real players' parts and stock patterns, on one drifting beat."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from tempotui.files.corpus.corpus_index import Performance
from tempotui.music.drums import Drum
from tempotui.tracking.arrays import Floats
from tools.arranging import in_beats, swing_of
from tools.train_sound.playing.additive import one_of, spread

BEATS_A_BAR = 4
QUARTERS = tuple(np.arange(0, BEATS_A_BAR, 1.0))
EIGHTHS = tuple(np.arange(0, BEATS_A_BAR, 1 / 2))
SIXTEENTHS = tuple(np.arange(0, BEATS_A_BAR, 1 / 4))
TRIPLETS = tuple(np.arange(0, BEATS_A_BAR, 1 / 3))
OFF_BEATS = (0.5, 1.5, 2.5, 3.5)
BACKBEAT = (1, 3)
ONE_AND_THREE = (0, 2)
RIDE = (0, 1, 1.5, 2, 3, 3.5)
LATE_OFF_BEATS_WHEN_SWUNG = 0.7  # the share of them, in a real player's part
Figure = tuple[float, ...]  # positions in a bar; an empty one stands for a syncopation drawn by lot


class Idiom(NamedTuple):
    share: float
    tempo: tuple[float, float]
    swung: float  # the chance of it
    cymbals: tuple[Figure, ...]
    kicks: tuple[Figure, ...]
    basses: tuple[Figure, ...]
    chords: tuple[Figure, ...]


_ANY = (EIGHTHS, EIGHTHS, QUARTERS, ONE_AND_THREE, (0,), (), ())
IDIOMS = {
    "rock": Idiom(
        0.3,
        (66, 185),
        0.05,
        (EIGHTHS, EIGHTHS, QUARTERS),
        (ONE_AND_THREE, (0, 2, 2.5), (0, 1.5, 2), ()),
        _ANY,
        _ANY,
    ),
    "funk": Idiom(0.14, (72, 118), 0, (EIGHTHS, SIXTEENTHS), ((),), ((),), ((), SIXTEENTHS, (0,), BACKBEAT)),
    "dance": Idiom(
        0.1,
        (98, 138),
        0,
        (OFF_BEATS, SIXTEENTHS, EIGHTHS),
        (QUARTERS,),
        (EIGHTHS, OFF_BEATS, ()),
        (*_ANY, OFF_BEATS),
    ),
    "two-beat": Idiom(
        0.08,
        (90, 220),
        0.4,
        (QUARTERS, EIGHTHS),
        (ONE_AND_THREE,),
        (ONE_AND_THREE,),
        (BACKBEAT, QUARTERS, RIDE),
    ),
    "off-beat": Idiom(
        0.06,
        (64, 110),
        0,
        (EIGHTHS, SIXTEENTHS),
        (BACKBEAT, QUARTERS, ONE_AND_THREE),
        ((), QUARTERS),
        (OFF_BEATS,),
    ),
    "shuffle": Idiom(
        0.13,
        (72, 180),
        1,
        (EIGHTHS, RIDE),
        (ONE_AND_THREE, QUARTERS),
        (QUARTERS, EIGHTHS),
        (EIGHTHS, OFF_BEATS, BACKBEAT, ()),
    ),
    "slow blues": Idiom(
        0.06,
        (48, 82),
        1,
        (TRIPLETS,),
        (ONE_AND_THREE, (0, 1.5, 2, 3.5)),
        (QUARTERS, EIGHTHS),
        (TRIPLETS, (0,), EIGHTHS),
    ),
    "swing": Idiom(
        0.13, (70, 250), 1, (RIDE,), ((),), (QUARTERS, QUARTERS, QUARTERS, ONE_AND_THREE), ((), (), QUARTERS)
    ),
}


class BandSong(NamedTuple):
    """Each part has a row for each note: start and end in seconds, pitch and velocity."""

    beats: Floats  # their times
    drums: Floats
    bass: Floats
    guitar: Floats
    keys: Floats
    tune: Floats


def song(corpus: Sequence[Performance], seconds: float, random: Generator) -> BandSong:
    name = str(random.choice(list(IDIOMS), p=[idiom.share for idiom in IDIOMS.values()]))
    idiom = IDIOMS[name]
    bpm = spread(random, *idiom.tempo)
    swung = random.random() < idiom.swung
    bars = int(seconds * bpm / 60 / BEATS_A_BAR * 1.2) + 3
    drift = random.normal(0, random.choice([0, 0.002, 0.006]), bars * BEATS_A_BAR).cumsum()
    drift += random.normal(0, 0.006, bars * BEATS_A_BAR)
    beats = (60 / bpm * np.exp(drift)).cumsum() - random.uniform(1, 1 + BEATS_A_BAR) * 60 / bpm
    off_beat = random.uniform(0.62, 0.7) - max(0, bpm - 160) / 900 if swung else 0.5
    roots = 36 + np.repeat(random.integers(12, size=2 * bars), random.choice([2, 4, 4, 4, 8], 2 * bars))

    def figure(choices: Sequence[Figure]) -> Floats:
        """Play a stock figure, bar after bar, with some notes left out."""
        chosen = one_of(choices, random)
        places = _syncopation(swung, random) if not chosen else np.r_[chosen, np.add(chosen, BEATS_A_BAR)]
        positions = np.add.outer(np.arange(0, bars * BEATS_A_BAR, 2 * BEATS_A_BAR), places).ravel()
        is_played = random.random(len(positions)) > random.uniform(0, 0.12)
        positions = positions[is_played & (positions < bars * BEATS_A_BAR - 1)]
        if chosen == TRIPLETS:
            return positions
        within_beat = np.interp(positions % 1, (0, 0.5, 1), (0, off_beat, 1))
        return np.asarray(positions // 1 + within_beat)

    def real(*collections: str) -> Floats:
        """Loop a real player's part from one of these sets, which is near the song's tempo and swing."""
        swing = LATE_OFF_BEATS_WHEN_SWUNG if swung else 0.0

        def misfit(other: Performance) -> float:
            tempo = abs(np.log((other.bpm or 120) / bpm))
            return float(3 * tempo + 3 * abs(swing_of(other) - swing) + random.random())

        candidates = [
            each for each in corpus if each.collection in collections and each.meter.beats == BEATS_A_BAR
        ]
        notes = in_beats(min(candidates, key=misfit))
        length = max(BEATS_A_BAR, notes[-1, 0] // BEATS_A_BAR * BEATS_A_BAR)
        notes[:, :2] -= random.integers(length // BEATS_A_BAR) * BEATS_A_BAR
        notes = np.vstack(
            [notes + np.array([at, at, 0, 0]) for at in np.arange(0, bars * BEATS_A_BAR + length, length)]
        )
        notes[:, 3] *= 100 / np.percentile(notes[:, 3], 90)
        return notes

    def pitched(positions: Floats, *intervals: Floats | float) -> Floats:
        ends = positions + np.diff(positions, append=positions[-1] + 1) * spread(random, 0.3, 1.2)
        ends = np.minimum(ends, np.append(positions[1:], np.inf))
        pitches = roots[(positions + 0.02).astype(int)]
        touch = random.normal(90, 9, len(positions))
        return np.vstack([np.c_[positions, ends, pitches + up, touch] for up in intervals])

    def timed(notes: Floats, looseness: float) -> Floats:
        notes = notes[(notes[:, 0] >= 0) & (notes[:, 0] < len(beats) - 1)]
        times = np.interp(notes[:, :2], np.arange(len(beats)), beats)
        lean = random.normal(0, looseness / 2)
        times += lean + random.normal(0, looseness * random.random(), (len(notes), 1))
        if random.random() < 0.25:  # a rest, or a late entry
            first = random.uniform(-4, seconds)
            times[(times[:, 0] > first) & (times[:, 0] < first + random.uniform(1, 8))] = -1
        notes = np.c_[times, notes[:, 2:]][(times[:, 0] > 0) & (times[:, 0] < seconds)]
        return np.asarray(notes[notes[:, 0].argsort()])

    def struck(choices: Sequence[Figure], drum: int, velocity: float, beat_stress: float = 0) -> Floats:
        at = figure(choices)
        touch = random.normal(velocity, 7, len(at)) + np.where(at % 1 == 0, beat_stress, 0)
        return np.column_stack((at, at + 0.2, np.full(len(at), drum), touch))

    if name not in ("off-beat", "slow blues", "two-beat") and random.random() < 0.4:
        drums = real("drums")
    elif name == "swing":
        parts = (
            (idiom.cymbals, Drum.RIDE, 75, 12),
            ((BACKBEAT,), Drum.PEDAL_HAT, 85),
            (((),), Drum.SNARE, 50),
            (idiom.kicks, Drum.KICK, 45),
        )
        drums = np.vstack([struck(*part) for part in parts])
    else:
        cymbal = random.choice([Drum.CLOSED_HAT] * 3 + [Drum.RIDE, Drum.OPEN_HAT, Drum.SHAKER])
        snare = random.choice([Drum.SNARE, Drum.SNARE, 40, Drum.SIDE_STICK, Drum.CLAP])
        extra = random.choice(
            [Drum.TAMBOURINE, Drum.SHAKER, Drum.HIGH_CONGA, Drum.OPEN_HAT, Drum.CRASH, Drum.KICK]
        )
        kit = [
            struck(idiom.cymbals, cymbal, random.uniform(50, 100), random.uniform(-12, 25)),
            struck(idiom.kicks, Drum.KICK, random.uniform(75, 120)),
            struck([BACKBEAT], snare, random.uniform(70, 120)),
        ]
        percussion = struck([(), OFF_BEATS, EIGHTHS], extra, 65)
        if random.random() < 0.35:
            kit.append(percussion)
        drums = np.vstack(kit)
    line = figure(idiom.basses)
    bass = pitched(line, random.choice([0, 0, 0, 7, -5, 3, 5, 2], len(line)) - random.integers(5))
    guitar = (
        real("guitar-comp")
        if random.random() < 0.35
        else pitched(figure(idiom.chords), *np.add((7, 12, 19), 12 * random.integers(2)))
    )
    keys = (
        real("pop-piano", "guitar-comp")
        if random.random() < 0.4
        else pitched(figure([*idiom.chords, (0,)]), 24, 28, 31, 34)
    )
    tune = real("guitar-solo", "blues-solo", "jazz-solo")
    return BandSong(
        beats,
        timed(drums, 0.008),
        timed(bass, 0.014),
        timed(guitar, 0.014),
        timed(keys, 0.014),
        timed(tune, 0.03),
    )


def _syncopation(swung: bool, random: Generator) -> Floats:
    """Draw the positions of a rhythm of two bars."""
    places = np.arange(0, 2 * BEATS_A_BAR, 0.25)
    fine = 0 if swung else random.choice([0, 0.2])
    chances = np.tile([0.4, fine / 2, 0.35, fine], 2 * BEATS_A_BAR) * random.uniform(0.5, 1.4)
    chances[:: 4 * BEATS_A_BAR] = 0.85
    return np.union1d(places[random.random(len(places)) < chances], [random.choice([0, 0, 0, 1.5])])

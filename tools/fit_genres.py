"""Write genres/*.toml from labelled performances: python -m tools.fit_genres CORPUS

Positions and intervals are counted and cues are fitted by logistic regression, first on everything and
then for each genre, which is pulled towards the pooled result. The rest is set in GENRES and NOISE.
"""

import argparse
from collections.abc import Iterable, Sequence
from dataclasses import astuple
from fractions import Fraction
from pathlib import Path
from typing import NamedTuple

import numpy as np

from tempotui.files.genres import VERSION
from tempotui.music.genre import BEATS, CUES, INTERVALS, ORIGINS, PLACES, SLOTS, SWUNG_SLOT, Noise, Texture
from tempotui.music.meter import COMMON_TIME
from tempotui.tracking.cues import CueReader
from tempotui.tracking.kalman import Floats, Ints
from tempotui.tracking.prior import (
    FRACTIONS,
    INTERVAL_COLUMN,
    ORIGIN,
    PER_BEAT,
    REACH,
    TAPER,
    places,
    step_before,
)
from tools.corpus import Performance, read_corpus

BAR = COMMON_TIME.beats * PER_BEAT
POOLED_ONSETS = 1500  # the pooled fit counts as this many of a genre's own onsets
MOST_ONSETS = 250  # a performance counts as no more than this, so that busy ones do not rule
# The recordings are busier than people who are practising, so long notes get at least these weights.
_LONG = {"1": 8, "2": 3, "4": 3, "1-2": 0.5, "2-4": 0.3, "rest": 0.2}
LEAST_INTERVAL = np.outer([1, 0.3, 0.1], [_LONG.get(name, 1) for name in INTERVALS])
ANY_MUSIC = np.array([30, 0.3, 1.5, 8, 5, 0.3, 20, 0.3, 10, 8, 1.5, 0.3])  # a rough weight for each slot


class Facts(NamedTuple):
    description: str
    loop: str
    tempo: tuple[int, int]
    swing: float
    rubato: float  # multiplies the noise of phase and tempo
    kin: tuple[str, ...] = ()  # genres whose performances count a little too


GENRES = {
    "blues": Facts("Shuffles, boogies and slow blues", "shuffle", (65, 190), 0.66, 1, ("jazz",)),
    "rock": Facts("Straight eighths and a backbeat", "rock", (75, 160), 0.667, 1),
    "pop": Facts("Songs and ballads", "pop", (58, 135), 0.667, 1),
    "funk": Facts("Syncopated sixteenths", "funk", (78, 130), 0.667, 1),
    "jazz": Facts("Swing, from ballads to bebop", "swing", (85, 240), 0.65, 1),
    "latin": Facts("Bossa nova, samba and son", "bossa-nova", (85, 175), 0.667, 1),
    "classical": Facts("A tempo that breathes", "click", (50, 160), 0.667, 3.5),
    "generic": Facts("Anything: assumes the least", "click", (60, 170), 0.667, 1.2),
}
NOISE = {
    Texture.DRUMS: Noise(timing=0.014, phase=0.009, tempo=0.007),
    Texture.CHORDS: Noise(timing=0.016, phase=0.013, tempo=0.009),
    Texture.LINE: Noise(timing=0.02, phase=0.013, tempo=0.006),
}
STRAY = 0.04


class Labelled(NamedTuple):
    """One onset at its place in the score."""

    genre: str
    texture: Texture
    cues: Floats
    origin: int  # the step, within the bar, of the onset before
    stride: int  # 0 for a stray
    weight: float


def quantise(position: Floats, period: float) -> Ints:
    """The step of each onset: the best path, refined in turn with this player's lag, swing and habits."""
    steps = step_before(position)[:, None] + np.arange(-4, 5)
    slot = steps % PER_BEAT
    # [onset, step of the one before, its own step]
    stride = steps[1:, None, :] - steps[:-1, :, None]
    odd = INTERVAL_COLUMN[slot[:-1, :, None], stride.clip(0, REACH)] == INTERVALS.index("odd")
    gap = np.diff(position)[:, None, None] * period
    counts, fractions, lag = ANY_MUSIC, FRACTIONS.copy(), 0.0
    for _ in range(4):
        error = (position[:, None] - steps // PER_BEAT - fractions[slot]) * period - lag
        # A player who is late tends to stay late, so the change in error counts most.
        change = error[1:, None, :] - 0.6 * error[:-1, :, None]
        cost = (
            3 * np.log1p((change / 0.02) ** 2 / 5)
            - 0.6 * np.log(counts / counts.max())[slot[1:, None, :]]
            + 2 * odd
        )
        cost = np.where(stride > 0, cost, np.where(stride == 0, 2 + gap / 0.03, 100))
        path = np.arange(len(steps)), cheapest_path(cost)
        counts = np.bincount(slot[path], minlength=PER_BEAT) + ANY_MUSIC / 2
        lag += float(np.median(error[path]))
        swung = error[path][slot[path] == SWUNG_SLOT]
        swing = fractions[SWUNG_SLOT] + swung.sum() / (len(swung) + 10) / period
        fractions[SWUNG_SLOT] = np.clip(swing, 0.6, 0.72)
    return np.maximum.accumulate(steps[path])


def cheapest_path(cost: Floats) -> list[int]:
    """Viterbi's algorithm over cost[move, from, to]."""
    total, sources = np.zeros(cost.shape[1]), []
    for move in cost:
        ways = total[:, None] + move
        sources.append(ways.argmin(axis=0))
        total = ways.min(axis=0)
    path = [int(total.argmin())]
    for source in reversed(sources):
        path.append(int(source[path[-1]]))
    return path[::-1]


def label(performance: Performance) -> list[Labelled]:
    beat_times, beat_positions = performance.beats()
    onsets = [onset for onset in performance.onsets() if beat_times[0] - 0.05 < onset.time < beat_times[-1]]
    position = np.interp([onset.time for onset in onsets], beat_times, beat_positions)
    step = quantise(position, float(np.median(np.diff(beat_times))))
    reader = CueReader()
    read = [reader.read(onset) for onset in onsets]
    weight = min(1.0, MOST_ONSETS / len(onsets))
    return [
        Labelled(performance.genre, texture, cues, before % BAR, min(after - before, REACH), weight)
        for (texture, cues), before, after in zip(read[1:], step[:-1], step[1:], strict=True)
    ]


def fit_position(step: Ints, weight: Floats) -> Floats:
    """The share of onsets at each step, smoothed across the beats and towards music in general."""
    counts = np.bincount(step, weight, BAR).reshape(-1, PER_BEAT)
    counts = counts / counts.sum()
    position: Floats = 0.45 * (counts + counts.mean(axis=0)) + 0.1 * ANY_MUSIC / ANY_MUSIC.sum() / len(counts)
    return position.ravel()


def fit_interval(origin: Ints, stride: Ints, weight: Floats, position: Floats) -> Floats:
    """The weights that make each interval as common as it was, by iterative scaling."""
    shape = len(ORIGINS), len(INTERVALS)
    steps = np.arange(BAR)
    cell = (ORIGIN[:, None] * len(INTERVALS) + INTERVAL_COLUMN)[steps % PER_BEAT]
    landing = position[(steps[:, None] + np.arange(REACH + 1)) % BAR] * TAPER[steps % PER_BEAT]
    leaving = np.bincount(origin, weight, BAR)
    seen = np.bincount(cell[origin, stride], weight, shape[0] * shape[1])
    interval = np.ones(len(seen))
    for _ in range(100):
        chance = interval[cell] * landing
        expected = np.bincount(cell.ravel(), (chance * (leaving / chance.sum(axis=1))[:, None]).ravel())
        interval *= (seen + 1) / (expected + 1)
    table = interval.reshape(shape)
    scaled: Floats = np.maximum(100 * table / table.max(axis=1, keepdims=True), LEAST_INTERVAL)
    return scaled


def fit_cues(cues: Floats, step: Ints, weight: Floats) -> Floats:
    """Multinomial logistic regression of the place on the cues, beyond how common each place is."""
    truth = np.eye(len(PLACES))[places(COMMON_TIME)[step]]
    share = weight / weight.sum()
    common = np.log(share @ truth)
    ridge = 0.003
    # The curvature never exceeds this bound, so these Newton steps cannot overshoot.
    inverse = np.linalg.inv(0.5 * (cues.T * share) @ cues + ridge * np.eye(cues.shape[1]))
    odds = np.zeros((cues.shape[1], len(PLACES)))
    for _ in range(60):
        chance = np.exp(common + cues @ odds)
        chance /= chance.sum(axis=1, keepdims=True)
        odds += inverse @ ((cues.T * share) @ (truth - chance) - ridge * odds)
    return odds


def fit_style(name: str, texture: Texture, everything: Sequence[Labelled]) -> str:
    onsets = [onset for onset in everything if onset.texture is texture]
    genre, _, cues, origin, stride, weight = map(np.array, zip(*onsets, strict=True))
    facts = GENRES[name]
    own = (genre == name) + 0.2 * np.isin(genre, facts.kin)
    weight = weight * (own + POOLED_ONSETS / weight.sum())
    cues, origin, stride, weight = (column[stride > 0] for column in (cues, origin, stride, weight))
    step = (origin + stride) % BAR
    position = fit_position(step, weight)
    timing, phase, tempo = astuple(NOISE[texture])
    slots = [str(Fraction(s).limit_denominator(24)) for s in SLOTS]
    return f"""
[{texture}]
noise = {{ timing = {timing:g}, phase = {phase * facts.rubato:g}, tempo = {tempo * facts.rubato:g} }}
stray = {STRAY}

[{texture}.position]  # percent of notes, by beat and by place in the beat
{rows(BEATS, slots, 100 * position.reshape(-1, PER_BEAT))}

[{texture}.interval]  # how strongly each distance to the next note is favoured, in beats
{rows(ORIGINS, INTERVALS, fit_interval(origin, stride, weight, position))}

[{texture}.cues]  # the log odds that each cue adds to each place in the bar
{rows(CUES[texture], PLACES, fit_cues(cues, step, weight))}
"""


def rows(names: Sequence[str], columns: Iterable[str], table: Floats) -> str:
    """TOML arrays, lined up under a comment that names their columns."""
    width = max(map(len, names))
    lines = ["#" + " " * (width + 3) + " ".join(f"{column:>6}" for column in columns)]
    for name, row in zip(names, table.round(2) + 0.0, strict=True):
        numbers = (f"{value:6.{0 if value >= 10 else 2}f}" for value in row)
        lines.append(f"{name:<{width}} = [{','.join(numbers)}]")
    return "\n".join(lines)


def profile(name: str, everything: Sequence[Labelled]) -> str:
    facts = GENRES[name]
    return f"""\
# The tables are statistics of public recordings, credited in docs/measurements.md.
# docs/genres-and-loops.md explains each key, and how to make a genre of your own.
version = {VERSION}
description = "{facts.description}"
loop = "{facts.loop}"
tempo = {list(facts.tempo)}  # the usual range, in beats a minute
swing = {facts.swing}  # where in the beat a swung off-beat falls
""" + "".join(fit_style(name, texture, everything) for texture in Texture)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    corpus = read_corpus(parser.parse_args().corpus)
    everything = [o for p in corpus if p.meter == COMMON_TIME and not p.held_out for o in label(p)]
    for name in GENRES:
        Path("genres", f"{name}.toml").write_text(profile(name, everything), encoding="utf-8")


if __name__ == "__main__":
    main()

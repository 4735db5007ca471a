"""Episodes for the closed loop: an example's notes, and a simulated player whose beat they are played on.

The players are more varied than those that `evaluate` scores with. They may barely correct or over-correct,
forget the tempo, lead by any amount at any speed, sit off the beat, or not listen at all.
"""

import functools
from typing import NamedTuple

import numpy as np
from numpy.random import Generator

from tempotui.files.genres.genre_reader import load_genre
from tempotui.music.choices.genre import Texture
from tempotui.music.meter import Meter
from tempotui.study.scoring.listeners import smoothed
from tempotui.tracking.arrays import Floats
from tempotui.tracking.live.prior import GENRE_FEATURES, lay_out, setting
from tempotui.tracking.sync.sync_grid import STANCES
from tempotui.tracking.sync.sync_network import NOTE_FEATURES
from tools.train.examples import Example, blurred

SEGMENT = 24  # beats that a gradient flows back through
UNHEARD, DEAF, GUESSED = 0.3, 0.18, 0.2  # shares: of silent bands, of players who ignore it, of cold starts
FLOATING = 0.25  # the share of players who phrase freely
# How well each stance describes a player who goes with the band, pushes, pulls, insists or is deaf.
_STANCES = np.array([
    [1, 0,   0,   0,   0],
    [0, 1,   0,   0.3, 0.2],
    [0, 0,   1,   0.3, 0.2],
    [0, 0.2, 0.2, 1,   0.3],
    [0, 0.3, 0.3, 0.3, 1],
])  # fmt: skip


class Intention(NamedTuple):
    """The player, by beat. Tempi are logs of the period."""

    phase_gain: Floats  # the share of an offset that they make up
    period_gain: Floats  # the share that goes into their tempo
    memory: Floats  # the share of the way back to the tempo that they mean
    drift: Floats  # of their tempo, and of the one that they mean
    leads: Floats  # 1 or 0
    led_to: Floats  # while they do: their tempo, against that before
    unrest: Floats  # seconds added to the beat
    has_beat: Floats  # 1 or 0
    stance: Floats  # [beat, stance]


class Episode(NamedTuple):
    place: Floats  # of each onset, in the player's beats
    features: Floats
    intention: Intention
    audible: bool
    guessed: bool
    tempo: float  # the player's first
    band_tempo: float
    ahead: float  # beats, at the start


def episode(example: Example, random: Generator) -> Episode:
    audible = random.random() > UNHEARD
    guessed = random.random() < GUESSED
    deaf = not audible or random.random() < (0.7 if example.genre == "classical" else DEAF)
    beats = SEGMENT * int(random.integers(2, 5) if deaf else random.integers(3, 8))
    first = int(random.integers(len(example.beat_time) - 1)) * (random.random() < 0.7)
    place, features, periods = looped(example, first, beats)
    tempo = np.log(np.median(periods)) + random.normal(0, 0.08)

    place += random.normal(0, 0.02) * np.sin(np.pi * place) ** 2 * (random.random() < 0.5)  # another swing
    place += random.normal(0, 0.04 if random.random() < (0.1 if deaf else 0.25) else 0.012) / np.exp(tempo)
    if random.random() < FLOATING:
        place += _floating(place, random)
    intention = _deaf(np.log(periods), random) if deaf else _listening(beats, random)
    _add_leads(intention, deaf, random)
    intention.has_beat[:] = example.has_beat
    if random.random() < 0.02:  # the playing falls apart
        lost = int(random.integers(beats))
        place += (place > lost) * random.uniform(0, 1.5, len(place))
        intention.has_beat[lost + 2 :] = 0

    miscount = random.normal(0, 0.005)
    ahead = 0.0
    if deaf or guessed:
        miscount = random.uniform(-1, 1) * random.choice([0.02, 0.02, 0.02, 0.06])
        ahead = random.normal(0, 0.01)
    if random.random() < (0.4 if guessed else 0.05):
        miscount += random.choice(
            [random.normal(0, 0.03)] * 3 + [random.choice([-1, 1]) * random.uniform(0.15, 0.45)]
        )
        ahead = random.choice(
            [random.normal(0, 0.07), random.normal(0, 0.07), random.uniform(-0.5, 0.5), 0.5]
        )
    order = place.argsort(kind="stable")
    return Episode(
        place[order],
        blurred(features[order], random),
        intention,
        audible,
        guessed,
        tempo,
        tempo + miscount,
        ahead,
    )


def looped(example: Example, first: int, beats: int) -> tuple[Floats, Floats, Floats]:
    """Each onset's place and features, and each beat's period, for so many beats from the `first`."""
    times = example.beat_time if example.genre == "classical" else smoothed(example.beat_time)
    place = np.interp(example.time, np.append(2 * times[0] - times[1], times), np.arange(len(times) + 1) - 1)
    length = len(times) - 1
    length -= length % example.meter.beats * (length > example.meter.beats)
    (kept,) = (place < length - 0.2).nonzero()
    rounds = np.arange((first + beats + 8) // length + 1)
    place = (place[kept] + length * rounds[:, None]).ravel() - first
    rows = np.tile(kept, len(rounds))
    within = (place > -0.3) & (place < beats + 8)
    rows = rows[within]
    periods = np.diff(times)[(first + np.arange(beats)) % length]
    features = np.hstack(
        [example.features[rows], _genre_features(example.genre, example.meter)[example.texture[rows]]]
    )
    return place[within], features[:, NOTE_FEATURES], periods


def steady(beats: int) -> Intention:
    """A deaf metronome."""
    intention = Intention._make([*np.zeros((len(Intention._fields) - 1, beats)), np.zeros((beats, STANCES))])
    intention.has_beat[:] = 1
    return intention


def _floating(place: Floats, random: Generator) -> Floats:
    """Beats to add to each place, for a player who phrases across the beat and comes back to it."""
    grid = np.arange(-1, place.max(initial=0) + 2, 0.5)
    fade = random.uniform(0.3, 0.85)
    sway = np.convolve(random.normal(0, np.sqrt(1 - fade**2), len(grid) + 40), fade ** np.arange(41), "valid")
    freedom = np.exp(np.interp(grid, grid[::8], random.normal(0, 0.6, len(grid[::8]))))
    floating: Floats = np.interp(place, grid, random.uniform(0.015, 0.06) * freedom * sway)
    return floating


def _listening(beats: int, random: Generator) -> Intention:
    intention = steady(beats)
    uniform = random.uniform
    gain = random.choice([uniform(0.2, 0.6), uniform(0.2, 0.6), uniform(0.03, 0.25), uniform(0.5, 1.1)])
    intention.phase_gain[:], intention.period_gain[:] = gain, uniform(0, min(0.25, 0.4 * gain))
    intention.memory[:] = uniform(0, 0.04) * (random.random() < 0.85)
    intention.unrest[:], intention.stance[:] = random.normal(0, uniform(0.001, 0.008), beats), _STANCES[0]
    return intention


def _deaf(tempi: Floats, random: Generator) -> Intention:
    """With the example's own tempo curve, less any leap where it loops, and perhaps a further drift."""
    beats = len(tempi)
    fade = random.uniform(0.8, 0.98)
    intention = steady(beats)
    drift = np.diff(tempi, prepend=tempi[0])
    intention.drift[:] = np.where(abs(drift) > 0.02 + 8 * np.median(abs(drift)), 0, drift) * (
        random.random() < 0.85
    )
    wander = np.convolve(random.normal(0, np.sqrt(1 - fade**2), beats + 60), fade ** np.arange(61), "valid")
    intention.drift[:] += wander * random.uniform(0, 0.003) * (random.random() < 0.5)
    intention.unrest[:], intention.stance[:] = (
        random.normal(0, random.uniform(0.0005, 0.005), beats),
        _STANCES[-1],
    )
    return intention


def _add_leads(intention: Intention, deaf: bool, random: Generator) -> None:
    beat = int(random.integers(4, 90))
    beats = len(intention.leads)
    uniform = random.uniform
    while beat < beats - 8 and random.random() < (0.25 if deaf else 0.75):
        ramp = int(random.choice([uniform(16, 48), uniform(16, 48), uniform(1, 16)]))
        span = np.arange(beat, min(beats, beat + ramp + int(uniform(8, 48))))
        size = uniform(0.04, 0.14)
        change = random.choice([-size, size]) * np.minimum(1, (span - beat + 1) / ramp)
        if deaf:
            intention.drift[span] += np.diff(change, prepend=0)
        else:
            intention.leads[span], intention.led_to[span] = 1, change
            intention.phase_gain[span] = min(intention.phase_gain[beat], uniform(0.04, 0.28))
            intention.stance[span] = _STANCES[np.where(span - beat < ramp, 1 if change[0] < 0 else 2, 3)]
        beat = span[-1] + int(random.integers(16, 90))


@functools.cache
def _genre_features(name: str, meter: Meter) -> Floats:
    genre = load_genre(name)
    priors = (lay_out(genre.textures[texture], meter, genre.swing) for texture in Texture)
    return np.array([setting(prior, (0, 0), counted=False)[:GENRE_FEATURES] for prior in priors])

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
from tools.train.examples import Example
from tools.train.varied_playing import FREE_TIME_GENRE, blurred, fading_noise

SEGMENT_BEATS = 24  # that a gradient flows back through
SILENT_BAND_SHARE = 0.3
DEAF_SHARE = 0.18  # of the players with an audible band, who ignore it
DEAF_SHARE_IN_FREE_TIME = 0.7
COLD_START_SHARE = 0.2
FLOATING_SHARE = 0.25  # of the players, who phrase freely
FALLING_APART_SHARE = 0.02
SPARE_BEATS = 8  # of onsets after an episode's last beat, for a player who runs ahead of the band
# How well each stance describes a player who goes with the band, pushes, pulls, insists or is deaf.
_STANCES = np.array([
    [1, 0,   0,   0,   0],
    [0, 1,   0,   0.3, 0.2],
    [0, 0,   1,   0.3, 0.2],
    [0, 0.2, 0.2, 1,   0.3],
    [0, 0.3, 0.3, 0.3, 1],
])  # fmt: skip
_GOES_ALONG, _PUSHES, _PULLS, _INSISTS, _IS_DEAF = range(len(_STANCES))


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
    features: Floats  # [onset, feature]
    intention: Intention
    audible: bool
    guessed: bool  # whether the band's first beat is a guess, rather than counted in
    tempo: float  # the player's first
    band_tempo: float
    ahead: float  # beats, at the start


class _Passage(NamedTuple):
    place: Floats  # of each onset, in beats
    features: Floats  # [onset, feature]
    periods: Floats  # of each beat


def episode(example: Example, random: Generator) -> Episode:
    """Draw a stretch of the example, a player for it, and how far from them the band begins."""
    audible = random.random() > SILENT_BAND_SHARE
    guessed = random.random() < COLD_START_SHARE
    deaf_share = DEAF_SHARE_IN_FREE_TIME if example.genre == FREE_TIME_GENRE else DEAF_SHARE
    deaf = not audible or random.random() < deaf_share
    segments = random.integers(2, 5) if deaf else random.integers(3, 8)
    beats = SEGMENT_BEATS * int(segments)
    any_beat = int(random.integers(len(example.beat_time) - 1))
    first = any_beat if random.random() < 0.7 else 0
    passage = _looped(example, first, beats)
    tempo = np.log(np.median(passage.periods)) + random.normal(0, 0.08)

    place = _with_another_feel(passage.place, np.exp(tempo), deaf, random)
    intention = _deaf(np.log(passage.periods), random) if deaf else _listening(beats, random)
    _add_leads(intention, deaf, random)
    intention.has_beat[:] = example.has_beat
    if random.random() < FALLING_APART_SHARE:
        lost = int(random.integers(beats))
        place += np.where(place > lost, random.uniform(0, 1.5, len(place)), 0)
        intention.has_beat[lost + 2 :] = 0

    miscount, ahead = _band_errors(deaf, guessed, random)
    order = place.argsort(kind="stable")
    return Episode(
        place=place[order],
        features=blurred(passage.features[order], random),
        intention=intention,
        audible=audible,
        guessed=guessed,
        tempo=tempo,
        band_tempo=tempo + miscount,
        ahead=ahead,
    )


def _looped(example: Example, first: int, beats: int) -> _Passage:
    """Return so many beats from the `first`, going round the example's whole bars as often as it takes."""
    times = example.beat_time if example.genre == FREE_TIME_GENRE else smoothed(example.beat_time)
    with_pickup = np.append(2 * times[0] - times[1], times)
    place = np.interp(example.time, with_pickup, np.arange(len(with_pickup)) - 1)
    length = len(times) - 1
    if length > example.meter.beats:
        length -= length % example.meter.beats
    in_loop = np.flatnonzero(place < length - 0.2)
    rounds = np.arange((first + beats + SPARE_BEATS) // length + 1)
    place = (place[in_loop] + length * rounds[:, None]).ravel() - first
    is_wanted = (place > -0.3) & (place < beats + SPARE_BEATS)
    onsets = np.tile(in_loop, len(rounds))[is_wanted]
    of_genre = _genre_features(example.genre, example.meter)[example.texture[onsets]]
    features = np.hstack([example.features[onsets], of_genre])
    periods = np.diff(times)[(first + np.arange(beats)) % length]
    return _Passage(place[is_wanted], features[:, NOTE_FEATURES], periods)


def _with_another_feel(place: Floats, period: float, deaf: bool, random: Generator) -> Floats:
    """Move the places as a player with another swing, another lean and perhaps free phrasing would."""
    swing = random.normal(0, 0.02)
    if random.random() < 0.5:
        place = place + swing * np.sin(np.pi * place) ** 2
    leans_far = random.random() < (0.1 if deaf else 0.25)
    lean_seconds = random.normal(0, 0.04 if leans_far else 0.012)
    place = place + lean_seconds / period
    if random.random() < FLOATING_SHARE:
        place = place + _floating(place, random)
    return place


def _floating(place: Floats, random: Generator) -> Floats:
    """Return beats to add to each place, for a player who phrases across the beat and comes back to it."""
    grid = np.arange(-1, place.max(initial=0) + 2, 0.5)
    fade = random.uniform(0.3, 0.85)
    sway = fading_noise(len(grid), size=np.sqrt(1 - fade**2), fade=fade, taps=41, random=random)
    bar_lines = grid[::8]
    freedom = np.exp(np.interp(grid, bar_lines, random.normal(0, 0.6, len(bar_lines))))
    floating: Floats = np.interp(place, grid, random.uniform(0.015, 0.06) * freedom * sway)
    return floating


def _band_errors(deaf: bool, guessed: bool, random: Generator) -> tuple[float, float]:
    """Draw how far the band's first log period is from the player's, and by how many beats they are ahead."""
    miscount = random.normal(0, 0.005)
    ahead = 0.0
    if deaf or guessed:
        miscount = random.uniform(-1, 1) * random.choice([0.02, 0.02, 0.02, 0.06])
        ahead = random.normal(0, 0.01)
    starts_badly = random.random() < (0.4 if guessed else 0.05)
    if starts_badly:
        slight = random.normal(0, 0.03)
        gross = random.choice([-1, 1]) * random.uniform(0.15, 0.45)
        miscount += random.choice([slight, slight, slight, gross])
        ahead = random.choice(
            [random.normal(0, 0.07), random.normal(0, 0.07), random.uniform(-0.5, 0.5), 0.5]
        )
    return miscount, ahead


def _metronome(beats: int) -> Intention:
    """Return the intention of a player who keeps strict time, and takes no notice of the band."""
    by_beat = {name: np.zeros(beats) for name in Intention._fields}
    return Intention(**by_beat)._replace(has_beat=np.ones(beats), stance=np.zeros((beats, STANCES)))


def _listening(beats: int, random: Generator) -> Intention:
    """Draw a player who goes with the band. Half of them correct by an ordinary amount."""
    intention = _metronome(beats)
    uniform = random.uniform
    gain = random.choice([uniform(0.2, 0.6), uniform(0.2, 0.6), uniform(0.03, 0.25), uniform(0.5, 1.1)])
    intention.phase_gain[:] = gain
    intention.period_gain[:] = uniform(0, min(0.25, 0.4 * gain))
    memory = uniform(0, 0.04)
    if random.random() < 0.85:
        intention.memory[:] = memory
    intention.unrest[:] = random.normal(0, uniform(0.001, 0.008), beats)
    intention.stance[:] = _STANCES[_GOES_ALONG]
    return intention


def _deaf(tempi: Floats, random: Generator) -> Intention:
    """Draw a player who ignores the band. Most keep to the example's own `tempi`, and half wander too."""
    beats = len(tempi)
    fade = random.uniform(0.8, 0.98)
    intention = _metronome(beats)
    if random.random() < 0.85:
        drift = np.diff(tempi, prepend=tempi[0])
        # The tempo leaps where the example loops, which no player would do.
        is_leap = abs(drift) > 0.02 + 8 * np.median(abs(drift))
        intention.drift[:] = np.where(is_leap, 0, drift)
    wander = fading_noise(beats, size=np.sqrt(1 - fade**2), fade=fade, taps=61, random=random)
    wander_size = random.uniform(0, 0.003)
    if random.random() < 0.5:
        intention.drift[:] += wander * wander_size
    intention.unrest[:] = random.normal(0, random.uniform(0.0005, 0.005), beats)
    intention.stance[:] = _STANCES[_IS_DEAF]
    return intention


def _add_leads(intention: Intention, deaf: bool, random: Generator) -> None:
    """Have the player change the tempo on purpose now and then: over a ramp, and then keeping to it."""
    beat = int(random.integers(4, 90))
    beats = len(intention.leads)
    uniform = random.uniform
    lead_chance = 0.25 if deaf else 0.75
    while beat < beats - 8 and random.random() < lead_chance:
        ramp_beats = int(random.choice([uniform(16, 48), uniform(16, 48), uniform(1, 16)]))
        held_beats = int(uniform(8, 48))
        span = np.arange(beat, min(beats, beat + ramp_beats + held_beats))
        size = uniform(0.04, 0.14)
        change = random.choice([-size, size]) * np.minimum(1, (span - beat + 1) / ramp_beats)
        if deaf:
            intention.drift[span] += np.diff(change, prepend=0)
        else:
            intention.leads[span] = 1
            intention.led_to[span] = change
            intention.phase_gain[span] = min(intention.phase_gain[beat], uniform(0.04, 0.28))
            on_ramp = _PUSHES if change[0] < 0 else _PULLS
            intention.stance[span] = _STANCES[np.where(span - beat < ramp_beats, on_ramp, _INSISTS)]
        beat = span[-1] + int(random.integers(16, 90))


@functools.cache
def _genre_features(name: str, meter: Meter) -> Floats:
    """Return the network's inputs that describe a genre, as [texture, feature]."""
    genre = load_genre(name)
    priors = (lay_out(genre.textures[texture], meter, genre.swing) for texture in Texture)
    return np.array([setting(prior, (0, 0), counted=False)[:GENRE_FEATURES] for prior in priors])

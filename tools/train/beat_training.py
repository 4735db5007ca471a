"""Trains the beat network through both sweeps of its grid, to put the belief on the true beat."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np
from numpy.random import Generator

from tempotui.files.genres.genre_reader import load_genre
from tempotui.music.choices.genre import Texture
from tempotui.tracking.arrays import Floats, wrapped
from tempotui.tracking.hindsight.beats import beat_grid, beat_network
from tempotui.tracking.hindsight.beats.beat_grid import FRAME, PHASES, TEMPO_STEP
from tempotui.tracking.hindsight.beats.beat_network import SHAPES, BeatNetwork
from tools.train.examples import Example, ExampleGroup, draw_example
from tools.train.optimiser import fit, is_matrix, stacked
from tools.train.varied_playing import blurred

EPISODES_IN_BATCH = 8
ONSETS_IN_EPISODE = 128
FRAMES_IN_EPISODE = 96
# The tempi, in steps from about the true one. The far ones teach it to know a player who has left the band.
TEMPI = np.array([-17, -10, -5, -3.5, -2.5, -1.5, -0.5, 0.5, 1.5, 2.5, 3.5, 5, 10, 17])
LEARNING_RATE = 4e-3
UPDATES = 6_000  # With more, it learns the fitted soloists by heart.
# These two also keep it from that.
MOST_FEATURE_DROPOUT = 0.2  # the chance of losing a feature
MOST_JITTER_SECONDS = 0.012
TARGET_WIDTH_SECONDS = 0.03  # the standard deviation of the target round the true beat
RIGHT_WITHIN_SECONDS = 0.07
LEAST_CHANCE = 0.002  # It bounds the loss of a frame that is hopeless.
PADDING_GAP_SECONDS = 9  # between the onsets that fill an episode up
FIGURES = ("right",)

_load_genre = functools.cache(load_genre)


class BeatEpisode(NamedTuple):
    """A stretch of an example. Times count from its first frame."""

    time: Floats  # of each onset
    features: Floats  # [onset, feature]
    in_frame: Floats  # [frame, onset]: 1 where the onset is in the frame
    period: Floats  # of each tempo
    frame_time: Floats
    phase: Floats  # the true one at each frame
    frame_weight: Floats  # 1 for each frame among the onsets, and 0 for padding


def train_beat_network(groups: Sequence[ExampleGroup], updates: int) -> BeatNetwork:
    random = np.random.default_rng(2)
    shares = np.array([group.source.beat_share for group in groups])

    def next_batch(_: None) -> tuple[None, BeatEpisode]:
        chosen = random.choice(len(groups), EPISODES_IN_BATCH, p=shares / shares.sum())
        return None, stacked([_episode(draw_example(groups[index], random), random) for index in chosen])

    trained: BeatNetwork = fit("beat", _untrained(random), _loss, next_batch, updates, LEARNING_RATE, FIGURES)
    return trained


def _loss(network: BeatNetwork, _: None, batch: BeatEpisode) -> Any:
    sums = jax.vmap(functools.partial(_score, network))(batch)
    means = sums.sum(axis=0) / batch.frame_weight.sum()
    return means[0], (None, means[1:])


def _score(network: BeatNetwork, episode: BeatEpisode) -> Any:
    """Return the loss summed over the frames, and the number of frames whose likeliest phase is right."""
    by_phase = _belief_by_phase(network, episode)
    seconds_off = wrapped(PHASES - episode.phase[:, None]) * episode.period.mean()
    target = jnp.exp(-0.5 * (seconds_off / TARGET_WIDTH_SECONDS) ** 2)
    on_target = (by_phase * target).sum(axis=1)
    likeliest_off = jnp.take_along_axis(seconds_off, by_phase.argmax(axis=1)[:, None], 1)[:, 0]
    is_right = abs(likeliest_off) < RIGHT_WITHIN_SECONDS
    return jnp.stack([-jnp.log(on_target + LEAST_CHANCE), is_right]) @ episode.frame_weight


def _belief_by_phase(network: BeatNetwork, episode: BeatEpisode) -> Any:
    """Return the chance of each phase at each frame, given all the onsets, as [frame, phase]."""
    context = beat_network.context_of(network, episode.features)
    odds = beat_network.odds_of_phases(network, context, episode.time, episode.period[None])
    beats_after_frame = (episode.time - episode.frame_time @ episode.in_frame)[:, None] / episode.period
    odds_by_frame = jnp.tensordot(episode.in_frame, beat_grid.at_frame(odds, beats_after_frame), 1)
    likelihoods = beat_grid.likelihoods(odds_by_frame)
    unrest = network.unrest + episode.in_frame @ context @ network.context_to_unrest
    beats = episode.frame_time[:, None] / episode.period
    between_frames = unrest[:-1]
    with_past = _sweep(likelihoods, beats, between_frames) * likelihoods
    from_future = _sweep(likelihoods[::-1], beats[::-1], between_frames[::-1])[::-1]
    by_phase = (with_past * from_future).sum(axis=1)
    return by_phase / by_phase.sum(axis=1, keepdims=True)


def _sweep(likelihoods: Floats, beats: Floats, unrest: Floats) -> Any:
    """Return what the frames before each one predict of it, as [frame, tempo, phase]."""

    def step(belief: Floats, frame: Any) -> Any:
        likelihood, transition = frame
        predicted = beat_grid.predict(belief * likelihood, transition)
        return predicted, predicted

    frames = (likelihoods[:-1], beat_grid.transitions(beats, unrest))
    _, predictions = jax.lax.scan(step, jnp.ones_like(likelihoods[0]), frames)
    return jnp.concatenate([jnp.ones_like(likelihoods[:1]), predictions])


def _episode(example: Example, random: Generator) -> BeatEpisode:
    first = int(random.integers(max(1, len(example.time) - ONSETS_IN_EPISODE // 2)))
    speed = np.exp(random.normal(0, 0.06))
    beat_time = example.beat_time / speed
    time = example.time[first:][:ONSETS_IN_EPISODE] / speed
    jitter = random.uniform(0, MOST_JITTER_SECONDS)
    time = np.sort(time + random.normal(0, jitter, len(time)))
    time = time[time < time[0] + (FRAMES_IN_EPISODE - 1) * FRAME]

    first_position, last_position = np.interp(time[[0, -1]], beat_time, example.beat)
    # The small terms give a lone onset a period of half a second.
    true_period = (time[-1] - time[0] + 1e-3) / (last_position - first_position + 2e-3)
    middle_period = true_period * np.exp(random.uniform(-2, 2) * TEMPO_STEP)
    frame_time = np.arange(FRAMES_IN_EPISODE) * FRAME
    began = time[0] - random.uniform(-0.5, 0.5) * FRAME
    features = _features(example, first, len(time), random)

    padding = ONSETS_IN_EPISODE - len(time)
    padding_time = time[-1] - began + PADDING_GAP_SECONDS * np.arange(1, padding + 1)
    frame_of_onset = np.pad(np.rint((time - began) / FRAME), (0, padding), constant_values=FRAMES_IN_EPISODE)
    is_judged = (began + frame_time >= beat_time[0]) & (began + frame_time <= time[-1])
    return BeatEpisode(
        time=np.append(time - began, padding_time),
        features=np.pad(features, ((0, padding), (0, 0))),
        in_frame=(frame_of_onset == np.arange(FRAMES_IN_EPISODE)[:, None]).astype(float),
        period=middle_period * np.exp(TEMPO_STEP * TEMPI),
        frame_time=frame_time,
        phase=np.interp(began + frame_time, beat_time, example.beat) % 1,
        frame_weight=is_judged.astype(float),
    )


def _features(example: Example, first: int, count: int, random: Generator) -> Floats:
    """Return the features of so many onsets from the `first`, with noise added and perhaps some lost."""
    features = blurred(example.features[first:][:count], random)
    luck = random.random(features.shape[1])
    dropout = MOST_FEATURE_DROPOUT * random.integers(3) / 2
    features = np.where(luck > dropout, features, 0)
    texture = list(Texture)[np.bincount(example.texture).argmax()]
    return beat_network.with_genre(features, _load_genre(example.genre), texture, example.meter)


def _untrained(random: Generator) -> BeatNetwork:
    """Draw weights that have almost no effect."""
    weights = {}
    for name, shape in SHAPES.items():
        inputs = shape[-2] if len(shape) > 1 else shape[0]
        drawn = random.normal(0, inputs**-0.5, shape)
        weights[name] = drawn if is_matrix(name) else np.zeros(shape)
    weights["around_to_context"] *= 0.4
    weights["second_to_odds"] *= 0.03
    weights["context_to_unrest"] *= 0.03
    weights["unrest"] = np.array([-3.0, -3.0, -8.0])
    return BeatNetwork(**weights)

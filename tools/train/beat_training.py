"""Trains the beat network through both sweeps of its grid, to put the belief on the true beat."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from tempotui.files.genres.genre_reader import load_genre
from tempotui.music.choices.genre import Texture
from tempotui.tracking.arrays import Floats, wrapped
from tempotui.tracking.hindsight.beats import beat_grid, beat_network
from tempotui.tracking.hindsight.beats.beat_grid import FRAME, PHASES, TEMPO_STEP
from tempotui.tracking.hindsight.beats.beat_network import SHAPES, BeatNetwork
from tools.train.examples import Example, ExampleSource, blurred
from tools.train.optimiser import fit, stacked

EPISODES, ONSETS, FRAMES = 8, 128, 96  # in a batch; and the sizes of each
# The tempi, in steps from about the true one. The far ones teach it to know a player who has left the band.
TEMPI = np.array([-17, -10, -5, -3.5, -2.5, -1.5, -0.5, 0.5, 1.5, 2.5, 3.5, 5, 10, 17])
UPDATES, RATE = 6_000, 4e-3  # with more, it learns the fitted soloists by heart
# Against the same: the chance of losing a feature, and the most seconds of noise.
DROPOUT = 0.2
JITTER = 0.012
EXACTNESS = 0.03  # seconds: the standard deviation of the target round the true beat
FIGURES = ("beat loss", "right")

_load_genre = functools.cache(load_genre)


class BeatEpisode(NamedTuple):
    """A stretch of an example. Times count from its first frame."""

    time: Floats
    features: Floats
    in_frame: Floats  # [frame, onset]: 1 where it is
    period: Floats  # of each tempo
    frame_time: Floats
    phase: Floats  # the true one at each frame
    counts: Floats  # 1 for each frame among the onsets, and 0 for padding


def train_beat_network(sources: Sequence[tuple[ExampleSource, list[Example]]], updates: int) -> BeatNetwork:
    random = np.random.default_rng(2)
    shares = np.array([source.beat_share for source, _ in sources])

    def next_batch(_: None) -> Any:
        chosen = (sources[n][1] for n in random.choice(len(sources), EPISODES, p=shares / shares.sum()))
        return None, stacked([_episode(some[random.integers(len(some))], random) for some in chosen])

    def loss(network: BeatNetwork, _: None, batch: BeatEpisode) -> Any:
        figures = jax.vmap(functools.partial(_judge, network))(batch).sum(axis=0) / batch.counts.sum()
        return figures[0], (None, figures)

    trained: BeatNetwork = fit(_untrained(random), loss, next_batch, updates, RATE, FIGURES)
    return trained


def _judge(network: BeatNetwork, episode: BeatEpisode) -> Any:
    context = beat_network.context_of(network, episode.features)
    odds = beat_network.odds_of_phases(network, context, episode.time, episode.period[None])
    after = (episode.time - episode.frame_time @ episode.in_frame)[:, None] / episode.period
    seen = beat_grid.likelihoods(jnp.tensordot(episode.in_frame, beat_grid.at_frame(odds, after), 1))
    unrest = network.unrest + episode.in_frame @ context @ network.context_to_unrest
    beats = episode.frame_time[:, None] / episode.period

    def sweep(seen: Floats, beats: Floats, unrest: Floats) -> Any:
        def step(belief: Floats, frame: Any) -> Any:
            return (predicted := beat_grid.predict(belief * frame[0], frame[1])), predicted

        steps = seen[:-1], beat_grid.transitions(beats, unrest)
        return jnp.concatenate(
            [jnp.ones_like(seen[:1]), jax.lax.scan(step, jnp.ones_like(seen[0]), steps)[1]]
        )

    between = unrest[:-1]
    by_phase = (sweep(seen, beats, between) * seen * sweep(seen[::-1], beats[::-1], between[::-1])[::-1]).sum(
        1
    )
    by_phase /= by_phase.sum(axis=1, keepdims=True)
    off = wrapped(PHASES - episode.phase[:, None]) * episode.period.mean()
    near = (by_phase * jnp.exp(-0.5 * (off / EXACTNESS) ** 2)).sum(axis=1)
    right = abs(jnp.take_along_axis(off, by_phase.argmax(axis=1)[:, None], 1)[:, 0]) < 0.07
    return jnp.stack([-jnp.log(near + 0.002), right]) @ episode.counts


def _episode(example: Example, random: np.random.Generator) -> BeatEpisode:
    first = int(random.integers(max(1, len(example.time) - ONSETS // 2)))
    speed = np.exp(random.normal(0, 0.06))
    beat_time = example.beat_time / speed
    time = example.time[first:][:ONSETS] / speed
    time = np.sort(time + random.normal(0, random.uniform(0, JITTER), len(time)))
    time = time[time < time[0] + (FRAMES - 1) * FRAME]
    ends = np.interp(time[[0, -1]], beat_time, example.beat)
    middle = (
        (time[-1] - time[0] + 1e-3) / (ends[1] - ends[0] + 2e-3) * np.exp(random.uniform(-2, 2) * TEMPO_STEP)
    )
    frame_time = np.arange(FRAMES) * FRAME
    began = time[0] - random.uniform(-0.5, 0.5) * FRAME
    features = blurred(example.features[first:][: len(time)], random)
    features = features * (random.random(features.shape[1]) > DROPOUT * random.integers(3) / 2)
    texture = list(Texture)[np.bincount(example.texture).argmax()]
    features = beat_network.with_genre(features, _load_genre(example.genre), texture, example.meter)
    padding = ONSETS - len(time)
    frame = np.pad(np.rint((time - began) / FRAME), (0, padding), constant_values=FRAMES)
    return BeatEpisode(
        time=np.append(time - began, time[-1] - began + 9 * np.arange(1, padding + 1)),
        features=np.pad(features, ((0, padding), (0, 0))),
        in_frame=1.0 * (frame == np.arange(FRAMES)[:, None]),
        period=middle * np.exp(TEMPO_STEP * TEMPI),
        frame_time=frame_time,
        phase=np.interp(began + frame_time, beat_time, example.beat) % 1,
        counts=1.0 * (began + frame_time <= time[-1]) * (began + frame_time >= beat_time[0]),
    )


def _untrained(random: np.random.Generator) -> BeatNetwork:
    """Random weights with almost no effect."""
    weights = {
        name: random.normal(0, shape[-2:][0] ** -0.5, shape) * ("_to_" in name)
        for name, shape in SHAPES.items()
    }
    for name, scale in (("around_to_context", 0.4), ("second_to_odds", 0.03), ("context_to_unrest", 0.03)):
        weights[name] *= scale
    return BeatNetwork(**weights)._replace(unrest=np.array([-3.0, -3.0, -8.0]))

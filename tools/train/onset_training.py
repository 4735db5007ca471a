"""Trains the network through the particle filter itself, to put the belief on the true beat."""

import functools
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from tempotui.tracking.live.onset_network import CONTEXT, MEMORY, SHAPES, OnsetNetwork
from tools.train.examples import Example, ExampleSource
from tools.train.onset_episodes import EpisodeSampler
from tools.train.onset_loss import filter_step
from tools.train.optimiser import fit, stacked

STREAMS = 24  # episodes in a batch
UPDATES = 20_000
RATE = 4e-3
FIGURES = ("loss", "beat", "bar", "rhythm", "doubt", "right")


def train_onset_network(sources: Sequence[tuple[ExampleSource, list[Example]]], updates: int) -> OnsetNetwork:
    random = np.random.default_rng(1)
    sampler = EpisodeSampler([(source.onset_share, examples) for source, examples in sources], random)
    priors = jax.tree.map(jnp.asarray, sampler.priors)
    streams = [sampler.segments() for _ in range(STREAMS)]

    def segment(network: OnsetNetwork, belief: Any, begins: Any, start: Any, onsets: Any) -> Any:
        belief = jax.tree.map(
            lambda new, old: jnp.where(begins, new, old), (start, jnp.zeros(CONTEXT)), belief
        )
        return jax.lax.scan(functools.partial(filter_step, network, priors), belief, onsets)

    def loss(network: OnsetNetwork, beliefs: Any, batch: Any) -> Any:
        beliefs, figures = jax.vmap(functools.partial(segment, _settled(network)))(beliefs, *batch)
        means = figures.mean(axis=(0, 1))
        return means[0], (beliefs, means[:-1] / means[-1])

    def next_batch(beliefs: Any) -> Any:
        batch = stacked([next(stream) for stream in streams])
        return beliefs or (batch[1], np.zeros((STREAMS, CONTEXT), np.float32)), batch

    return _settled(fit(_untrained(random), loss, next_batch, updates, RATE, FIGURES))


def _settled(network: OnsetNetwork) -> OnsetNetwork:
    """The memory's rates are trained as log odds, so that they stay between 0 and 1."""
    return network._replace(
        memory_rate=jax.nn.sigmoid(network.memory_rate), context_rate=jax.nn.sigmoid(network.context_rate)
    )


def _untrained(random: np.random.Generator) -> OnsetNetwork:
    """Random weights with almost no effect, so that training starts from the genres' own tables."""
    network = OnsetNetwork(
        **{name: random.normal(0, 0.7 / max(shape[0], 8) ** 0.5, shape) for name, shape in SHAPES.items()}
    )
    network.hidden_to_outputs[:-MEMORY] /= 10
    return network._replace(
        step_to_memory=3 * network.step_to_memory,
        memory_rate=np.linspace(-3.5, 2.0, MEMORY),
        context_rate=np.linspace(-3, 3, CONTEXT),
    )

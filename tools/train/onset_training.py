"""Trains the onset network through the particle filter itself, to put the belief on the true beat."""

import functools
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from tempotui.tracking.arrays import Floats
from tempotui.tracking.live.onset_network import CONTEXT, MEMORY, SHAPES, OnsetNetwork
from tools.train.examples import ExampleGroup
from tools.train.onset_episodes import EpisodeSampler, OnsetSegment
from tools.train.onset_loss import FilterState, filter_step
from tools.train.optimiser import fit, stacked

STREAMS = 24  # episodes in a batch
UPDATES = 20_000
RESUMED_UPDATES = 8_000
LEARNING_RATE = 4e-3
RESUMED_LEARNING_RATE = 1.5e-3
LEAST_RATE = 1e-3  # of a memory, and of its forgetting, so that its log odds are finite
FIRST_MEMORY_LOG_ODDS = np.linspace(-3.5, 2.0, MEMORY)  # of its rates, from a long memory to a short one
FIGURES = ("beat", "bar", "rhythm", "doubt", "right")


def train_onset_network(
    groups: Sequence[ExampleGroup], updates: int, resumed: OnsetNetwork | None = None
) -> OnsetNetwork:
    random = np.random.default_rng(1)
    sampler = EpisodeSampler(groups, random)
    priors = jax.tree.map(jnp.asarray, sampler.priors)
    streams = [sampler.segments() for _ in range(STREAMS)]

    def follow(network: OnsetNetwork, belief: FilterState, segment: OnsetSegment) -> Any:
        """Run the filter over one stream's segment, from its last belief or from a new episode's first."""
        first = FilterState(segment.first_hypotheses, jnp.zeros(CONTEXT))
        belief = jax.tree.map(lambda new, old: jnp.where(segment.begins_episode, new, old), first, belief)
        return jax.lax.scan(functools.partial(filter_step, network, priors), belief, segment.onsets)

    def loss(network: OnsetNetwork, beliefs: FilterState, batch: OnsetSegment) -> Any:
        beliefs, rows = jax.vmap(functools.partial(follow, _settled(network)))(beliefs, batch)
        means = rows.mean(axis=(0, 1))
        mean_weight = means[-1]
        return means[0], (beliefs, means[1:-1] / mean_weight)

    def next_batch(beliefs: FilterState | None) -> tuple[FilterState, OnsetSegment]:
        batch = stacked([next(stream) for stream in streams])
        if beliefs is None:
            beliefs = FilterState(batch.first_hypotheses, np.zeros((STREAMS, CONTEXT), np.float32))
        return beliefs, batch

    first = _unsettled(resumed) if resumed else _untrained(random)
    learning_rate = RESUMED_LEARNING_RATE if resumed else LEARNING_RATE
    return _settled(fit("onset", first, loss, next_batch, updates, learning_rate, FIGURES))


def _unsettled(network: OnsetNetwork) -> OnsetNetwork:
    def log_odds(rate: Floats) -> Any:
        return jax.scipy.special.logit(rate.clip(LEAST_RATE, 1 - LEAST_RATE))

    return network._replace(
        memory_rate=log_odds(network.memory_rate), context_rate=log_odds(network.context_rate)
    )


def _settled(network: OnsetNetwork) -> OnsetNetwork:
    """Turn the memory's rates into shares. They are trained as log odds, to stay between 0 and 1."""
    return network._replace(
        memory_rate=jax.nn.sigmoid(network.memory_rate), context_rate=jax.nn.sigmoid(network.context_rate)
    )


def _untrained(random: np.random.Generator) -> OnsetNetwork:
    """Draw weights that have almost no effect, so that training starts from the genres' own tables."""
    network = OnsetNetwork(
        **{name: random.normal(0, 0.7 / max(shape[0], 8) ** 0.5, shape) for name, shape in SHAPES.items()}
    )
    network.hidden_to_outputs[:-MEMORY] /= 10
    return network._replace(
        step_to_memory=3 * network.step_to_memory,
        memory_rate=FIRST_MEMORY_LOG_ODDS,
        context_rate=np.linspace(-3, 3, CONTEXT),
    )

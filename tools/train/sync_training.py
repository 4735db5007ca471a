"""Trains the network and the dynamics of the filter that hears the player against the band."""

import functools
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from tempotui.tracking.sync.sync_grid import Dynamics, tables_of
from tempotui.tracking.sync.sync_network import MEMORY, MOST_NOTES, SHAPES, SyncNetwork
from tools.train.examples import Example, ExampleSource
from tools.train.optimiser import fit, stacked
from tools.train.sync_episodes import SEGMENT, Episode, Intention, episode
from tools.train.sync_loop import LoopState, SegmentInputs, first_loop, loss_of, play_beat

STREAMS = 32  # episodes in a batch
UPDATES = 10_000
RATE = 4e-3
FIGURES = ("offset", "stance", "doubt", "together")
LOST = 0.2  # in log tempo: a band this far from the player has no more to learn from an episode

SyncWeights = tuple[SyncNetwork, Dynamics]


def train_sync(sources: Sequence[tuple[ExampleSource, list[Example]]], updates: int) -> SyncWeights:
    random = np.random.default_rng(2)
    shares = np.array([source.sync_share for source, _ in sources])
    episodes: dict[int, Episode] = {}

    def next_batch(loops: Any) -> Any:
        """A stage begins at the last onset heard, so each loop's count of onsets starts again."""
        rows = []
        loops = jax.device_get(loops)
        for stream in range(STREAMS):
            loop = loops and jax.tree.map(lambda column, row=stream: column[row], loops)
            if not loop or _is_over(loop, episodes[stream]):
                examples = sources[random.choice(len(shares), p=shares / shares.sum())][1]
                new = episode(examples[random.integers(len(examples))], random)
                episodes[stream], loop = with_silence_before(new), first_loop(new)
            old = episodes[stream]
            played = loop.player.played
            beat = int(loop.beat)
            episodes[stream] = old._replace(place=old.place[played:], features=old.features[played:])
            loop = loop._replace(player=loop.player._replace(played=np.int32(0)))
            intention = Intention._make(column[beat : beat + SEGMENT] for column in old.intention)
            rows.append((loop, (inputs_of(episodes[stream], 7 * SEGMENT), intention)))
        return stacked(rows)

    def loss(weights: SyncWeights, loops: Any, batch: Any) -> Any:
        loops, figures = play(settled(weights), loops, *batch)
        return loss_of(figures), (loops, jnp.array([figures[name].mean() for name in FIGURES]))

    return settled(fit(_untrained(random), loss, next_batch, updates, RATE, FIGURES))


def play(weights: SyncWeights, loops: Any, all_inputs: Any, intentions: Any) -> Any:
    """A batch of loops, each for as many beats as its mind has."""
    network = weights[0]
    tables = jax.vmap(tables_of)(weights[1])

    def one(loop: LoopState, inputs: SegmentInputs, intention: Intention) -> Any:
        its_tables = jax.tree.map(lambda both: both[inputs.audible], tables)
        return jax.lax.scan(functools.partial(play_beat, network, its_tables, inputs), loop, intention)

    return jax.vmap(one)(loops, all_inputs, intentions)


def settled(weights: SyncWeights) -> SyncWeights:
    """The memory's rates are trained as log odds, so that they stay between 0 and 1."""
    return weights[0]._replace(memory_rate=jax.nn.sigmoid(weights[0].memory_rate)), weights[1]


def with_silence_before(whole: Episode) -> Episode:
    return whole._replace(place=np.append(-9, whole.place), features=np.pad(whole.features, ((1, 0), (0, 0))))


def inputs_of(rest: Episode, onsets: int) -> SegmentInputs:
    """An episode's inputs with so many of its onsets, padded with ones that never come."""
    kept = min(len(rest.place), onsets - MOST_NOTES - 1)
    place = np.full(onsets, 1e6)
    features = np.zeros((onsets, rest.features.shape[1]), np.float32)
    place[:kept], features[:kept] = rest.place[:kept], rest.features[:kept]
    return SegmentInputs(place, features, np.int32(rest.audible), np.int32(rest.guessed))


def _is_over(loop: LoopState, its: Episode) -> bool:
    return bool(
        loop.beat >= len(its.intention.leads) or not abs(loop.keeper.tempo - loop.player.tempo) < LOST
    )


def _untrained(random: np.random.Generator) -> SyncWeights:
    """A network with almost no opinion, and dynamics that are roughly those of the simulated players."""
    network = SyncNetwork(
        **{name: random.normal(0, shape[0] ** -0.5, shape) for name, shape in SHAPES.items()}
    )
    network = network._replace(
        context_to_hidden=network.context_to_hidden / 2,
        second_to_odds=network.second_to_odds / 20,
        memory_to_sureness=network.memory_to_sureness / 10,
        biases=0 * network.biases,
        memory_rate=np.linspace(-3.5, 1.0, MEMORY),
    )
    heard = [
        [1000, 3, 3, 1, 0.3],
        [4, 1000, 1, 65, 1],
        [4, 1, 1000, 65, 1],
        [40, 1, 1, 1000, 1],
        [3, 1, 1, 1, 1000],
    ]
    # With no band to hear, the stances are free: steady, speeding up, slowing down, loose and very loose.
    unheard = 1000 * np.eye(5) + np.array([1, 4, 4, 4, 30])[:, None]
    first = np.zeros((2, 5, 2, 5)) + np.array([[0, -1.2, -4, -1.2, -5], [0, -0.6, -1.5, -0.7, -3]])
    first[1, :, :, 0] = np.log([[85, 30], [1, 3], [1, 3], [1, 20], [13, 40]])

    def with_rare_jumps(*steps: list[float]) -> Any:
        return np.stack([steps, np.full((2, 5), -9.0)], axis=-1)

    return network, Dynamics(
        switch=np.log([unheard, np.array(heard)]),
        closing=np.array([[0.0] * 5, [3.8, 1.3, 1.3, 1.5, 0]]),
        trend=np.array([[0, 0.9, -0.9, 0, 0], [0, 2, -2, 0, 0]]),
        yielding=np.array([[0.0] * 5, [2, 0, 0, 0, 0]]),
        slip=with_rare_jumps([-5, -5, -5, -4, -1.5], [-5.0] * 5),
        wander=with_rare_jumps([-6, -5, -5, -3.5, -1.5], [-6, -4, -4, -5.5, -4]),
        first=first,
    )

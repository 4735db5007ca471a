"""Trains the network and the dynamics of the filter that measures the player against the band."""

import functools
from collections.abc import Sequence
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from tempotui.tracking.sync.sync_grid import Dynamics, tables_of
from tempotui.tracking.sync.sync_network import MEMORY, MOST_NOTES, SHAPES, SyncNetwork
from tools.train.examples import ExampleGroup, draw_example, draw_group
from tools.train.optimiser import fit, stacked
from tools.train.sync_episodes import SEGMENT_BEATS, Episode, Intention, episode
from tools.train.sync_loop import LoopState, SegmentInputs, first_loop, loss_of, play_beat

STREAMS = 32  # episodes in a batch
UPDATES = 10_000
LEARNING_RATE = 4e-3
FIGURES = ("offset", "stance", "doubt", "together")
LOST_LOG_TEMPO = 0.2  # A band this far from the player has no more to learn from an episode.
SEGMENT_ONSETS = 7 * SEGMENT_BEATS  # the most that a segment has room for
# Places, in beats, for the onset that is imagined before the first, and for those that fill a segment up.
LONG_AGO = -9
NEVER = 1e6


class SyncWeights(NamedTuple):
    network: SyncNetwork
    dynamics: Dynamics


def train_sync(groups: Sequence[ExampleGroup], updates: int) -> SyncWeights:
    random = np.random.default_rng(2)
    shares = np.array([group.source.sync_share for group in groups])
    episodes: dict[int, Episode] = {}  # by stream: what is left of its episode

    def next_segment(stream: int, loop: LoopState | None) -> Any:
        """Return a stream's state and its next inputs. Where its episode is over, another begins."""
        if loop is None or _is_over(loop, episodes[stream]):
            example = draw_example(draw_group(groups, shares, random), random)
            new = episode(example, random)
            episodes[stream] = _with_silence_before(new)
            loop = first_loop(new)
        # A segment begins at the last onset that was taken in, so the count of onsets starts again.
        played = loop.player.played
        old = episodes[stream]
        rest = old._replace(place=old.place[played:], features=old.features[played:])
        episodes[stream] = rest
        loop = loop._replace(player=loop.player._replace(played=np.int32(0)))
        beat = int(loop.beat)
        intention = Intention._make(column[beat : beat + SEGMENT_BEATS] for column in rest.intention)
        return loop, (_inputs_of(rest), intention)

    def next_batch(loops: LoopState | None) -> Any:
        loops = jax.device_get(loops)
        return stacked([next_segment(stream, _row_of(loops, stream)) for stream in range(STREAMS)])

    return _settled(fit("sync", _untrained(random), _loss, next_batch, updates, LEARNING_RATE, FIGURES))


def _loss(weights: SyncWeights, loops: LoopState, batch: tuple[SegmentInputs, Intention]) -> Any:
    network, dynamics = _settled(weights)
    by_audibility = jax.vmap(tables_of)(dynamics)

    def play_segment(loop: LoopState, inputs: SegmentInputs, intention: Intention) -> Any:
        tables = jax.tree.map(lambda both: both[inputs.audible], by_audibility)
        return jax.lax.scan(functools.partial(play_beat, network, tables, inputs), loop, intention)

    loops, figures = jax.vmap(play_segment)(loops, *batch)
    return loss_of(figures), (loops, jnp.array([figures[name].mean() for name in FIGURES]))


def _settled(weights: SyncWeights) -> SyncWeights:
    """Turn the memory's rates into shares. They are trained as log odds, to stay between 0 and 1."""
    memory_rate = jax.nn.sigmoid(weights.network.memory_rate)
    return weights._replace(network=weights.network._replace(memory_rate=memory_rate))


def _row_of(loops: LoopState | None, stream: int) -> LoopState | None:
    if loops is None:
        return None
    loop: LoopState = jax.tree.map(lambda column: column[stream], loops)
    return loop


def _with_silence_before(whole: Episode) -> Episode:
    place = np.append(LONG_AGO, whole.place)
    features = np.pad(whole.features, ((1, 0), (0, 0)))
    return whole._replace(place=place, features=features)


def _inputs_of(rest: Episode) -> SegmentInputs:
    """Return as many of an episode's next onsets as a segment holds, padded with ones that never come."""
    kept = min(len(rest.place), SEGMENT_ONSETS - MOST_NOTES - 1)
    place = np.full(SEGMENT_ONSETS, NEVER)
    place[:kept] = rest.place[:kept]
    features = np.zeros((SEGMENT_ONSETS, rest.features.shape[1]), np.float32)
    features[:kept] = rest.features[:kept]
    return SegmentInputs(place, features, np.int32(rest.audible), np.int32(rest.guessed))


def _is_over(loop: LoopState, playing: Episode) -> bool:
    has_ended = loop.beat >= len(playing.intention.leads)
    # A tempo that has become NaN fails this test too.
    is_following = abs(loop.keeper.tempo - loop.player.tempo) < LOST_LOG_TEMPO
    return bool(has_ended or not is_following)


def _untrained(random: np.random.Generator) -> SyncWeights:
    """Draw a network that has almost no opinion."""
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
    return SyncWeights(network, _first_dynamics())


def _first_dynamics() -> Dynamics:
    """Return dynamics that are roughly the simulated players', for a silent band and for an audible one."""
    switch_when_audible = [
        [1000, 3, 3, 1, 0.3],
        [4, 1000, 1, 65, 1],
        [4, 1, 1000, 65, 1],
        [40, 1, 1, 1000, 1],
        [3, 1, 1, 1, 1000],
    ]
    # With no band to hear, the stances are free: steady, speeding up, slowing down, loose and very loose.
    switch_when_silent = 1000 * np.eye(5) + np.array([1, 4, 4, 4, 30])[:, None]
    first = np.zeros((2, 5, 2, 5)) + np.array([[0, -1.2, -4, -1.2, -5], [0, -0.6, -1.5, -0.7, -3]])
    first[1, :, :, 0] = np.log([[85, 30], [1, 3], [1, 3], [1, 20], [13, 40]])

    def with_rare_jumps(*steps: list[float]) -> Any:
        return np.stack([steps, np.full((2, 5), -9.0)], axis=-1)

    return Dynamics(
        switch=np.log([switch_when_silent, np.array(switch_when_audible)]),
        closing=np.array([[0.0] * 5, [3.8, 1.3, 1.3, 1.5, 0]]),
        trend=np.array([[0, 0.9, -0.9, 0, 0], [0, 2, -2, 0, 0]]),
        yielding=np.array([[0.0] * 5, [2, 0, 0, 0, 0]]),
        slip=with_rare_jumps([-5, -5, -5, -4, -1.5], [-5.0] * 5),
        wander=with_rare_jumps([-6, -5, -5, -3.5, -1.5], [-6, -4, -4, -5.5, -4]),
        first=first,
    )

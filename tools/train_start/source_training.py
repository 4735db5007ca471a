"""Fits the source network."""

from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from tempotui.audio.detection.accent_network import AccentNetwork, judge, silence
from tempotui.audio.starts.source_network import MEASURES_A_BAND, SHAPES, SourceOutput
from tools.train.optimiser import fit
from tools.train_sound.playing.additive import one_of
from tools.train_start.start_scenes import StartScene
from tools.train_start.variation import varied

LEARNING_RATE = 3e-3
SCENES_IN_BATCH = 4
STROKE_WEIGHT = 4.0  # against a frame that has no stroke of a count
COUNT_WEIGHT = 3.0  # of the count's loss, against that of the sources
FIGURES = ("sources", "counts")


def train_source_network(
    scenes: Sequence[StartScene], updates: int, first: AccentNetwork | None = None
) -> AccentNetwork:
    """Train on from the `first` network, or from nothing."""
    random = np.random.default_rng(0)

    def next_batch(_: None) -> tuple[None, list[Any]]:
        drawn = [one_of(scenes, random) for _ in range(SCENES_IN_BATCH)]
        chosen = [(varied(features, MEASURES_A_BAND, random), *truth) for features, *truth in drawn]
        return None, [np.stack(parts, dtype=np.float32) for parts in zip(*chosen, strict=True)]

    # It is drawn even when it is not used, so that the batches are the same either way.
    untrained = _untrained(random)
    network: AccentNetwork = fit(
        "source", first or untrained, _loss, next_batch, updates, LEARNING_RATE, FIGURES
    )
    return network


def _untrained(random: np.random.Generator) -> AccentNetwork:
    scales = {"features_to_units": 0.15, "units_to_gates": 0.06, "units_to_outputs": 0.05}
    arrays = {name: random.normal(0, scales.get(name, 0), shape) for name, shape in SHAPES.items()}
    return AccentNetwork(**{name: array.astype(np.float32) for name, array in arrays.items()})


def _loss(network: AccentNetwork, _: None, batch: Sequence[Any]) -> tuple[Any, tuple[None, Any]]:
    features, sources, counted = batch
    log_odds = jax.vmap(lambda clip: judge(network, clip, silence())[0])(features)
    log_chances = jax.nn.log_softmax(log_odds[:, : SourceOutput.COUNT], axis=1)
    source_loss = -(sources * log_chances).sum() / sources.sum()
    errors = optax.sigmoid_binary_cross_entropy(log_odds[:, SourceOutput.COUNT], counted)
    count_loss = (errors * (1 + (STROKE_WEIGHT - 1) * counted)).mean()
    return source_loss + COUNT_WEIGHT * count_loss, (None, jnp.array([source_loss, count_loss]))

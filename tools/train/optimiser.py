"""The training loop that every network shares."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

REPORTS = 20  # lines of progress in a run
UPDATES_PER_WARMUP_UPDATE = 30
PEAK_OVER_FINAL_RATE = 50
WEIGHT_DECAY = 0.1
LARGEST_GRADIENT_NORM = 1.0

# It takes the weights, each stream's state and a batch. It returns (loss, (new states, figures to watch)).
Loss = Callable[[Any, Any, Any], tuple[Any, tuple[Any, Any]]]
# It takes the states, which are None at first. It returns the states to go on from, and the next batch.
NextBatch = Callable[[Any], tuple[Any, Any]]


def fit(
    name: str,
    weights: Any,
    loss: Loss,
    next_batch: NextBatch,
    updates: int,
    learning_rate: float,
    figure_names: Sequence[str],
) -> Any:
    """Train the `weights` of the network called `name`, and return them.

    Each line of progress has the means, since the line before, of the loss, the gradient's norm and the
    loss's own figures. `dropped` is the share of the updates whose gradient held a NaN, which is taken as 0.
    """
    optimiser = _optimiser(weights, updates, learning_rate)

    def update(weights: Any, momentum: Any, states: Any, batch: Any) -> Any:
        (value, (states, figures)), gradient = jax.value_and_grad(loss, has_aux=True)(weights, states, batch)
        change, momentum = optimiser.update(gradient, momentum, weights)
        norm = optax.tree.norm(gradient)
        watched = jnp.array([value, norm, jnp.isnan(norm), *figures])
        return optax.apply_updates(weights, change), momentum, states, watched

    compiled_update = jax.jit(update)
    weights = jax.tree.map(jnp.asarray, weights)
    momentum = optimiser.init(weights)
    states = None
    began = time.monotonic()
    updates_a_report = max(1, updates // REPORTS)
    history = []
    for done in range(1, updates + 1):
        states, batch = next_batch(states)
        weights, momentum, states, watched = compiled_update(weights, momentum, states, batch)
        history.append(watched)
        if done % updates_a_report == 0:
            names = ("loss", "gradient", "dropped", *figure_names)
            means = zip(names, np.nanmean(history, axis=0), strict=True)
            figures = " ".join(f"{figure} {mean:.3f}" for figure, mean in means)
            # The line goes out in one piece, since two trainings may be printing at once.
            print(f"{name}: {done:6} {time.monotonic() - began:5.0f} s {figures}\n", end="", flush=True)
            history.clear()
    return jax.device_get(weights)


def stacked(rows: Sequence[Any]) -> Any:
    """Turn tuples of arrays that are alike into one, with a new first axis and in single precision."""

    def stack(*parts: Any) -> Any:
        array = np.stack(parts)
        return array.astype(np.float32) if array.dtype.kind == "f" else array

    return jax.tree.map(stack, *rows)


def is_matrix(array_name: str) -> bool:
    """Say whether one of a network's arrays joins two layers, rather than holding biases or rates."""
    return "_to_" in array_name


def _optimiser(weights: Any, updates: int, learning_rate: float) -> Any:
    schedule = optax.warmup_cosine_decay_schedule(
        init_value=0,
        peak_value=learning_rate,
        warmup_steps=updates // UPDATES_PER_WARMUP_UPDATE,
        decay_steps=updates,
        end_value=learning_rate / PEAK_OVER_FINAL_RATE,
    )
    decays = jax.tree.map_with_path(lambda path, _: is_matrix(path[-1].name), weights)
    adam = optax.adamw(schedule, b2=0.99, weight_decay=WEIGHT_DECAY, mask=decays)
    return optax.chain(optax.zero_nans(), optax.clip_by_global_norm(LARGEST_GRADIENT_NORM), adam)

"""The training loop that both networks share."""

import time
from collections.abc import Callable, Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

REPORTS = 20

# From weights, a state for each stream and a batch: the loss, with the new states and some figures to watch.
Loss = Callable[[Any, Any, Any], tuple[Any, tuple[Any, Any]]]


def fit(
    weights: Any,
    loss: Loss,
    next_batch: Callable[[Any], tuple[Any, Any]],
    updates: int,
    rate: float,
    figures: Sequence[str],
) -> Any:
    """`next_batch` takes the states, at first None, and gives those to go on from with the next batch."""
    schedule = optax.warmup_cosine_decay_schedule(0, rate, updates // 30, updates, rate / 50)
    decays = jax.tree.map_with_path(lambda path, _: "_to_" in path[-1].name, weights)
    adam = optax.adamw(schedule, b2=0.99, weight_decay=0.1, mask=decays)
    optimiser = optax.chain(optax.zero_nans(), optax.clip_by_global_norm(1.0), adam)

    def update(weights: Any, momentum: Any, states: Any, batch: Any) -> Any:
        gradient, (states, watched) = jax.grad(loss, has_aux=True)(weights, states, batch)
        change, momentum = optimiser.update(gradient, momentum, weights)
        return optax.apply_updates(weights, change), momentum, states, watched

    weights = jax.tree.map(jnp.asarray, weights)
    compiled = jax.jit(update)
    began = time.monotonic()
    momentum = optimiser.init(weights)
    states = None
    history = []
    for done in range(1, updates + 1):
        weights, momentum, states, watched = compiled(weights, momentum, *next_batch(states))
        history.append(watched)
        if done % max(1, updates // REPORTS) == 0:
            means = (f"{name} {mean:.3f}" for name, mean in zip(figures, np.nanmean(history, 0), strict=True))
            print(f"{figures[0]}: {done:6} {time.monotonic() - began:5.0f} s", *means, flush=True)
            history.clear()
    return jax.device_get(weights)


def stacked(rows: Sequence[Any]) -> Any:
    """Alike tuples of arrays as one, in single precision."""

    def stack(*parts: Any) -> Any:
        array = np.stack(parts)
        return array.astype(np.float32) if array.dtype.kind == "f" else array

    return jax.tree.map(stack, *rows)

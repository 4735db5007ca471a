import argparse
import functools
from collections.abc import Callable
from pathlib import Path
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np
import optax

from tempotui.files.corpus import read_corpus, select
from tempotui.files.genres import EAR
from tempotui.tracking.ear import CONTEXT, SHAPES, Ear, pack
from tools import train_ear
from tools.train.ear_episodes import Syllabus
from tools.train.lessons import curriculum
from tools.train.loss import hear

STREAMS = 24  # episodes in a batch
RATE, DECAY = 6e-3, 0.1
FIGURES = ("loss", "beat", "bar", "rhythm", "doubt", "right")


def untrained(random: np.random.Generator) -> Ear:
    """Random, but with almost no opinion, so that training starts from the genres' own tables."""
    ear = Ear._make(random.normal(0, 0.7 / max(shape[0], 8) ** 0.5, shape) for shape in SHAPES)
    return ear._replace(
        hidden_to_opinion=ear.hidden_to_opinion / 10,
        role_to_memory=ear.role_to_memory * 3,
        memory_rate=np.linspace(-1.7, 1.0, len(ear.memory_rate)),
        agreement_to_sureness=np.array([0.5]),
    )


def learner(syllabus: Syllabus, optimiser: Any) -> Callable[..., Any]:
    """A compiled update over one segment of each stream."""
    priors = jax.tree.map(jnp.asarray, syllabus.priors)

    def segment(ear: Ear, belief: Any, begins: Any, start: Any, moments: Any) -> Any:
        fresh = start, jnp.zeros(CONTEXT)
        belief = jax.tree.map(lambda new, old: jnp.where(begins, new, old), fresh, belief)
        return jax.lax.scan(functools.partial(hear, ear, priors), belief, moments)

    def loss(ear: Ear, *batch: Any) -> Any:
        beliefs, figures = jax.vmap(functools.partial(segment, ear))(*batch)
        return figures[..., 0].mean(), (beliefs, figures.sum(axis=1))

    def update(ear: Ear, momentum: Any, *batch: Any) -> Any:
        gradient, (beliefs, figures) = jax.grad(loss, has_aux=True)(ear, *batch)
        change, momentum = optimiser.update(gradient, momentum, ear)
        return optax.apply_updates(ear, change), momentum, beliefs, figures

    return jax.jit(update)  # type: ignore[no-any-return]


def train(syllabus: Syllabus, ear: Ear, updates: int, out: Path, rate: float = RATE) -> None:
    schedule = optax.warmup_cosine_decay_schedule(0, rate, updates // 30, updates, rate / 50)
    adam = optax.adamw(schedule, b2=0.99, weight_decay=DECAY)
    optimiser = optax.chain(optax.zero_nans(), optax.clip_by_global_norm(1.0), adam)
    ear = jax.tree.map(jnp.asarray, ear)
    update, momentum = learner(syllabus, optimiser), optimiser.init(ear)
    streams, beliefs, totals = [syllabus.segments() for _ in range(STREAMS)], None, np.zeros(len(FIGURES) + 1)
    for done in range(1, updates + 1):
        batch = jax.tree.map(_stack, *map(next, streams))
        beliefs = beliefs or (batch[1], np.zeros((STREAMS, CONTEXT), np.float32))
        ear, momentum, beliefs, figures = update(ear, momentum, beliefs, *batch)
        totals += np.nansum(figures, axis=0)
        if done % 200 == 0 or done == updates:
            means = (f"{name} {total / totals[-1]:.3f}" for name, total in zip(FIGURES, totals, strict=False))
            print(f"{done:6}", *means, sep="  ", flush=True)
            out.write_bytes(pack(ear))
            totals[:] = 0


def _stack(*parts: Any) -> Any:
    stacked = np.stack(parts)
    return stacked.astype(np.float32) if stacked.dtype.kind == "f" else stacked


def main() -> None:
    parser = argparse.ArgumentParser(description=train_ear.__doc__)
    parser.add_argument("corpus", type=Path, nargs="+")
    parser.add_argument("--updates", type=int, default=8000)
    options, random = parser.parse_args(), np.random.default_rng(0)
    performances = [p for folder in options.corpus for p in select(read_corpus(folder), held_out=False)]
    syllabus = Syllabus(curriculum(performances, random), random)
    train(syllabus, untrained(random), options.updates, Path("genres", EAR))


if __name__ == "__main__":
    main()

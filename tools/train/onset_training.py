"""Trains the ear through the particle filter itself, to put the belief on the true beat."""

import functools
from collections.abc import Sequence
from typing import Any

import jax
import jax.numpy as jnp
import numpy as np

from tempotui.tracking.live.onset_network import CONTEXT, MEMORY, SHAPES, Ear
from tools.train.examples import Course, Lesson
from tools.train.onset_episodes import Syllabus
from tools.train.onset_loss import hear
from tools.train.optimiser import fit, stacked

STREAMS = 24  # episodes in a batch
UPDATES, RATE = 20_000, 4e-3
FIGURES = ("loss", "beat", "bar", "rhythm", "doubt", "right")


def train_ear(courses: Sequence[tuple[Course, list[Lesson]]], updates: int) -> Ear:
    random = np.random.default_rng(1)
    syllabus = Syllabus([(course.ear_share, lessons) for course, lessons in courses], random)
    priors = jax.tree.map(jnp.asarray, syllabus.priors)
    streams = [syllabus.segments() for _ in range(STREAMS)]

    def segment(ear: Ear, belief: Any, begins: Any, start: Any, moments: Any) -> Any:
        belief = jax.tree.map(
            lambda new, old: jnp.where(begins, new, old), (start, jnp.zeros(CONTEXT)), belief
        )
        return jax.lax.scan(functools.partial(hear, ear, priors), belief, moments)

    def loss(ear: Ear, beliefs: Any, batch: Any) -> Any:
        beliefs, figures = jax.vmap(functools.partial(segment, _settled(ear)))(beliefs, *batch)
        means = figures.mean(axis=(0, 1))
        return means[0], (beliefs, means[:-1] / means[-1])

    def next_batch(beliefs: Any) -> Any:
        batch = stacked([next(stream) for stream in streams])
        return beliefs or (batch[1], np.zeros((STREAMS, CONTEXT), np.float32)), batch

    return _settled(fit(_untrained(random), loss, next_batch, updates, RATE, FIGURES))


def _settled(ear: Ear) -> Ear:
    """The memory's rates are trained as log odds, so that they stay between 0 and 1."""
    return ear._replace(
        memory_rate=jax.nn.sigmoid(ear.memory_rate), context_rate=jax.nn.sigmoid(ear.context_rate)
    )


def _untrained(random: np.random.Generator) -> Ear:
    """Random, but with almost no opinion, so that training starts from the genres' own tables."""
    ear = Ear(
        **{name: random.normal(0, 0.7 / max(shape[0], 8) ** 0.5, shape) for name, shape in SHAPES.items()}
    )
    ear.hidden_to_outputs[:-MEMORY] /= 10
    return ear._replace(
        step_to_memory=3 * ear.step_to_memory,
        memory_rate=np.linspace(-3.5, 2.0, MEMORY),
        context_rate=np.linspace(-3, 3, CONTEXT),
    )

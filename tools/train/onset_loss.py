"""The particle filter with fixed shapes, and how far its belief is from the true beat."""

from typing import Any

import jax
import jax.numpy as jnp

from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.live import onset_network
from tempotui.tracking.live.branching import Branches, Observation, branch, descend
from tempotui.tracking.live.hypotheses import Hypotheses
from tempotui.tracking.live.onset_network import OnsetNetwork
from tempotui.tracking.live.prior import Prior
from tempotui.tracking.live.selection import readings
from tools.train.onset_episodes import PARTICLES, OnsetRows

# The log odds by which the one truest hypothesis is kept longer, so that there is a gradient towards it.
# If all true ones were, the network would learn to leave the choosing to that.
FAVOUR = 2.5
TOLERANCE = 0.035  # seconds
BAR_SHARE, SURE_SHARE = 0.4, 0.3  # of the loss, beside the beat's 1

FilterState = tuple[Hypotheses, Floats]  # with the network's context


def filter_step(
    network: OnsetNetwork, priors: Any, belief: FilterState, onset: Any
) -> tuple[FilterState, Floats]:
    """One row of `OnsetRows`: the new belief, and the loss with some figures to watch."""
    old, context = belief
    prior = Prior._make(column[onset.prior] for column in priors)
    context, encoded = onset_network.encode(network, context, onset.features)
    branches = branch(old, Observation(onset.gap, encoded, onset.tempo), prior, network, _evaluate)
    true = _nearness(old.position(prior) + onset.gap * old.rate - onset.position, 1 / old.rate, onset)
    truest = jnp.arange(PARTICLES) == (old.weight * true**3).argmax()
    rows, weight = _select(branches, FAVOUR * truest * onset.has_beat)
    new = descend(old, branches, rows, rows % PARTICLES, weight, prior, network)

    position = new.position(prior) + onset.ahead * new.rate
    period = 1 / new.rate
    off = position - onset.position_ahead
    near = _nearness(off, period, onset)
    beat = -jnp.log(new.weight @ near + 1e-4)
    bar = -jnp.log(new.weight @ (near * (jnp.round(off) % (prior.bar // PER_BEAT) == 0)) + 1e-4) - beat
    written = (new.step - onset.step) % PER_BEAT == 0
    rhythm = -jnp.log(new.weight @ (near * (0.02 + written)) + 1e-4) - beat

    leader = new.weight.argmax()
    agree = _in_step(position - position[leader], period, period[leader], 0.06)
    right = _in_step(off[leader], period[leader], onset.period, 0.07) * onset.has_beat
    votes = jax.lax.stop_gradient(new.weight * agree)
    sure = onset_network.odds_of_being_right(
        votes.sum(), votes @ branches.outputs[onset_network.SURENESS, rows % PARTICLES] / votes.sum()
    )
    doubt = jax.nn.softplus(jnp.where(right, -sure, sure))
    loss = onset.has_beat * (beat + BAR_SHARE * bar + onset.rhythm * rhythm) + SURE_SHARE * doubt
    return (new, context), onset.weight * jnp.stack([loss, beat, bar, rhythm, doubt, right, 1.0])


def _evaluate(network: OnsetNetwork, encoded: Floats, view: Floats, memory: Floats, role: Ints) -> Floats:
    """The view wraps round within a beat, so a gradient through it is mostly noise."""
    return onset_network.evaluate(network, encoded, jax.lax.stop_gradient(view), memory, role)


def _select(branches: Branches, favour: Floats) -> tuple[Ints, Floats]:
    """Merge the branches that have come to the same reading, and keep the best."""
    log_weight = branches.log_weight - jax.lax.stop_gradient(branches.log_weight.max())
    _, best = jax.lax.top_k(jax.lax.stop_gradient(log_weight + favour).ravel(), 2 * PARTICLES)
    reading = readings(branches)[best]
    same = reading[:, None] == reading
    weight = same @ jnp.exp(log_weight.ravel()[best]) * ~jnp.tril(same, -1).any(axis=1)
    _, kept = jax.lax.top_k(jax.lax.stop_gradient(weight * jnp.exp(favour[best % PARTICLES])), PARTICLES)
    # Where there are too few readings to fill the population, the best stands in with no weight.
    weight = weight[kept] / weight[kept].sum()
    return jnp.where(weight > 1e-15, best[kept], best[0]), weight + 1e-15


def _nearness(off: Floats, period: Floats, onset: OnsetRows) -> Floats:
    """How near hypotheses are that are `off` by some beats, from 0 to 1. Long tails give a gradient."""
    seconds = (off - jnp.round(off)) * onset.period
    tempo = jnp.log(period / onset.period)
    nearness: Floats = ((1 + (seconds / TOLERANCE) ** 2 / 3) * (1 + (tempo / 0.14) ** 2)) ** -2
    return nearness


def _in_step(off: Floats, period: Floats, other: Floats, seconds: float) -> Floats:
    agrees: Floats = (abs(off - jnp.round(off)) * other < seconds) & (abs(jnp.log(period / other)) < 0.13)
    return agrees

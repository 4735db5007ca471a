"""The particle filter with fixed shapes, and how far its belief is from the true beat."""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp

from tempotui.tracking.arrays import Floats, Ints
from tempotui.tracking.grid import PER_BEAT
from tempotui.tracking.live import onset_network
from tempotui.tracking.live.branching import Branches, Observation, branch, descend
from tempotui.tracking.live.hypotheses import Hypotheses
from tempotui.tracking.live.onset_network import OnsetNetwork
from tempotui.tracking.live.prior import HESITANT, Prior
from tempotui.tracking.live.selection import readings
from tools.train.onset_episodes import PARTICLES, OnsetRows

# The log odds by which the one truest hypothesis is kept longer, so that there is a gradient towards it.
# If all true ones were, the network would learn to leave the choosing to that.
FAVOUR = 2.5
NEAR_SECONDS = 0.035  # the width of the target round the true beat
NEAR_LOG_TEMPO = 0.14  # and round the true tempo
AGREE_WITHIN_SECONDS = 0.06  # for a hypothesis to count towards the leader's sureness
RIGHT_WITHIN_SECONDS = 0.07
IN_STEP_LOG_TEMPO = 0.13  # the most by which the tempi may differ, for either
# The weights of parts of the loss, beside the beat's 1.
BAR_LOSS_WEIGHT = 0.4
DOUBT_LOSS_WEIGHT = 0.3
# A hesitation would also mend a fluent player's misread beat. But over a whole take it more often loses one
# that was right, which an episode is too short to show. So any belief that they hesitated is a loss.
FLUENT_LOSS_WEIGHT = 3.0
WRONG_SLOT_CREDIT = 0.02  # for a hypothesis that has the beat but not the written rhythm
LEAST_CHANCE = 1e-4  # It bounds the loss of an onset that is hopeless.
LEAST_WEIGHT = 1e-15  # of a hypothesis


class FilterState(NamedTuple):
    hypotheses: Hypotheses
    context: Floats  # the network's


def filter_step(
    network: OnsetNetwork, priors: Any, belief: FilterState, onset: Any
) -> tuple[FilterState, Floats]:
    """Take in one row of `OnsetRows`, and return the new belief with a row of figures.

    The figures are the loss, its four parts, whether the leader is right, and 1, times the onset's weight.
    """
    old = belief.hypotheses
    prior = Prior._make(column[onset.prior] for column in priors)
    context, encoded = onset_network.encode(network, belief.context, onset.features)
    branches = branch(old, Observation(onset.gap, encoded, onset.tempo), prior, network, _evaluate)
    was_near = _nearness(old.position(prior) + onset.gap * old.rate - onset.position, 1 / old.rate, onset)
    is_truest = jnp.arange(PARTICLES) == (old.weight * was_near**3).argmax()
    rows, weight = _select(branches, jnp.where(is_truest, FAVOUR, 0) * onset.has_beat)
    parents = rows % PARTICLES
    new = descend(old, branches, rows, parents, weight, prior, network)

    position = new.position(prior) + onset.ahead * new.rate
    period = 1 / new.rate
    off = position - onset.position_ahead
    near = _nearness(off, period, onset)
    beat_loss = _surprise(new.weight @ near)
    has_bar_line = jnp.round(off) % (prior.bar // PER_BEAT) == 0
    bar_loss = _surprise(new.weight @ jnp.where(has_bar_line, near, 0)) - beat_loss
    has_slot = (new.step - onset.step) % PER_BEAT == 0
    slot_credit = WRONG_SLOT_CREDIT + has_slot.astype(float)
    rhythm_loss = _surprise(new.weight @ (near * slot_credit)) - beat_loss

    leader = new.weight.argmax()
    agrees = _in_step(position - position[leader], period, period[leader], AGREE_WITHIN_SECONDS)
    is_right = _in_step(off[leader], period[leader], onset.period, RIGHT_WITHIN_SECONDS) & (
        onset.has_beat > 0
    )
    votes = jax.lax.stop_gradient(jnp.where(agrees, new.weight, 0))
    sureness = votes @ branches.outputs[onset_network.SURENESS, parents] / votes.sum()
    odds = onset_network.odds_of_being_right(votes.sum(), sureness)
    doubt_loss = jax.nn.softplus(jnp.where(is_right, -odds, odds))

    reading_loss = beat_loss + BAR_LOSS_WEIGHT * bar_loss + onset.rhythm_trust * rhythm_loss
    hesitation_chance = jax.nn.softmax(branches.log_weight, axis=None)[HESITANT].sum()
    fluent_loss = onset.is_fluent * _surprise(1 - hesitation_chance)
    loss = onset.has_beat * reading_loss + DOUBT_LOSS_WEIGHT * doubt_loss + FLUENT_LOSS_WEIGHT * fluent_loss
    figures = jnp.stack([loss, beat_loss, bar_loss, rhythm_loss, doubt_loss, is_right, 1.0])
    return FilterState(new, context), onset.weight * figures


def _evaluate(network: OnsetNetwork, encoded: Floats, view: Floats, memory: Floats, role: Ints) -> Floats:
    """Run the network with no gradient through its view, which wraps round in a beat and gives only noise."""
    return onset_network.evaluate(network, encoded, jax.lax.stop_gradient(view), memory, role)


def _select(branches: Branches, favour: Floats) -> tuple[Ints, Floats]:
    """Merge the branches that have come to the same reading, and return the rows and weights of the best."""
    log_weight = branches.log_weight - jax.lax.stop_gradient(branches.log_weight.max())
    _, best = jax.lax.top_k(jax.lax.stop_gradient(log_weight + favour).ravel(), 2 * PARTICLES)
    reading = readings(branches)[best]
    is_same = reading[:, None] == reading
    is_repeat = jnp.tril(is_same, -1).any(axis=1)
    weight = jnp.where(is_repeat, 0, is_same @ jnp.exp(log_weight.ravel()[best]))
    _, kept = jax.lax.top_k(jax.lax.stop_gradient(weight * jnp.exp(favour[best % PARTICLES])), PARTICLES)
    weight = weight[kept] / weight[kept].sum()
    # Where there are too few readings to fill the population, the best stands in with no weight.
    rows = jnp.where(weight > LEAST_WEIGHT, best[kept], best[0])
    return rows, weight + LEAST_WEIGHT


def _surprise(chance: Any) -> Any:
    return -jnp.log(chance + LEAST_CHANCE)


def _nearness(off: Floats, period: Floats, onset: OnsetRows) -> Floats:
    """Score hypotheses that are `off` by some beats, from 0 to 1. The long tails give a gradient."""
    seconds = (off - jnp.round(off)) * onset.period
    log_tempo = jnp.log(period / onset.period)
    phase_miss = 1 + (seconds / NEAR_SECONDS) ** 2 / 3
    tempo_miss = 1 + (log_tempo / NEAR_LOG_TEMPO) ** 2
    nearness: Floats = (phase_miss * tempo_miss) ** -2
    return nearness


def _in_step(off: Floats, period: Floats, other_period: Floats, seconds: float) -> Any:
    """Say whether a pulse that is `off` another by some beats is within so many `seconds`, at its tempo."""
    same_phase = abs(off - jnp.round(off)) * other_period < seconds
    same_tempo = abs(jnp.log(period / other_period)) < IN_STEP_LOG_TEMPO
    return same_phase & same_tempo

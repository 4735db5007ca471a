"""One beat of the closed loop, with fixed shapes: the player, the filter and the band, and the filter's loss.

The band plays its own choices, and no gradient flows through them.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from tempotui.band.timing.timekeeper import DECIDES_AT, SUPPORTIVE, UNHEARD, Timekeeper, keep_time
from tempotui.music.band_events import LOOKAHEAD
from tempotui.music.timeline import Sync
from tempotui.tracking.onsets import CHORD_WINDOW
from tempotui.tracking.sync import sync_grid, sync_network
from tempotui.tracking.sync.sync_grid import OFFSETS, STANCES, TEMPI, Tables
from tempotui.tracking.sync.sync_network import (
    GAPS,
    MOST_NOTES,
    NEW_BEATS,
    TOGETHER,
    Memory,
    Notes,
    SyncNetwork,
)
from tools.train.sync_episodes import Episode, Intention

STANCE_SHARE, SURE_SHARE = 0.3, 0.3  # of the loss, beside the offset's 1


class PlayerState(NamedTuple):
    """The simulated player at the band's beat. Tempi are logs of the period."""

    position: Any
    rate: Any  # beats a second, on the way there
    tempo: Any
    meant: Any
    usual: Any  # the tempo of late, from which a lead sets out
    played: Any  # how many onsets have been heard
    last: Any  # the times of the latest of them, against the band's beat


class LoopState(NamedTuple):
    beat: Any
    player: PlayerState
    keeper: Timekeeper
    belief: Any
    memory: Memory


class SegmentInputs(NamedTuple):
    """What stays the same all through a segment."""

    place: Any
    features: Any
    audible: Any
    guessed: Any


def first_loop(episode: Episode) -> LoopState:
    tempo = episode.tempo
    last = -3.0 * np.arange(GAPS, 0, -1)
    player = PlayerState(episode.ahead, np.exp(-tempo), tempo, tempo, tempo, np.int32(0), last)
    keeper = Timekeeper(episode.band_tempo, episode.band_tempo, float(episode.guessed))
    return LoopState(0.0, player, keeper, np.zeros((len(TEMPI), STANCES, len(OFFSETS))), sync_network.BLANK)


def play_beat(
    network: SyncNetwork, tables: Tables, inputs: SegmentInputs, loop: LoopState, intention: Intention
) -> tuple[LoopState, dict[str, Any]]:
    period = jnp.exp(loop.keeper.tempo)
    offset = _wrapped(loop.player.position - loop.beat)
    player, notes = _play(loop.player, intention, inputs, offset, period)
    newness = jnp.maximum(0, 1 - loop.beat / NEW_BEATS)
    setting = jnp.array([jnp.log(2 * period), inputs.audible, newness])
    belief = jnp.where(loop.beat == 0, tables.first[inputs.guessed], loop.belief)
    belief, memory = sync_network.observe(network, belief, loop.memory, notes, setting)
    odds = sync_network.odds_of_being_together(network, memory, period)

    ahead, faster, leading, ignoring = jax.lax.stop_gradient(sync_network.estimate(memory))
    confidence: Any = jax.lax.stop_gradient(jax.nn.sigmoid(odds))
    leading = jnp.where(inputs.audible, leading, 1.0)
    sync = Sync(ahead, faster, leading, ignoring * inputs.audible, confidence, notes.counts[0])
    gains = jax.tree.map(
        lambda heard, unheard: jnp.where(inputs.audible, heard, unheard), SUPPORTIVE, UNHEARD
    )
    keeper, stretch = keep_time(loop.keeper, sync, gains)
    length = period * (1 + stretch)
    gap_in_tempo = loop.keeper.tempo - player.tempo

    near_offset = _nearness(_wrapped(OFFSETS - offset) / jnp.maximum(0.022 / period, 0.02))
    near = _nearness((TEMPI - gap_in_tempo) / 0.025) @ belief.sum(axis=1) @ near_offset
    counts = intention.has_beat * (abs(gap_in_tempo) < 0.15)
    together = (abs(offset) * period < TOGETHER) & (abs(gap_in_tempo) < 0.1) & (intention.has_beat > 0)
    figures = {
        "offset": -counts * jnp.log(near + 1e-4),
        "stance": -counts * inputs.audible * jnp.log(memory.summary[:STANCES] @ intention.stance + 1e-3),
        "doubt": jax.nn.softplus(jnp.where(together, -odds, odds)),
        "together": together * 1.0,
        "ahead": player.position - loop.beat,
        "length": length,
        "rate": player.rate,
    }
    belief = sync_grid.predict(belief, tables, 1 + stretch, keeper.tempo - loop.keeper.tempo)
    player = player._replace(position=player.position + player.rate * length, last=player.last - length)
    return LoopState(loop.beat + 1, player, keeper, belief, memory), figures


def loss_of(figures: dict[str, Any]) -> Any:
    return (figures["offset"] + STANCE_SHARE * figures["stance"] + SURE_SHARE * figures["doubt"]).mean()


def _play(
    player: PlayerState, intention: Intention, inputs: SegmentInputs, offset: Any, period: Any
) -> tuple[PlayerState, Notes]:
    """The player's answer to the band's beat, and the notes that are heard before the next is settled."""
    drawn = player.tempo + intention.period_gain * offset + intention.memory * (player.meant - player.tempo)
    tempo = jnp.where(intention.leads, player.usual + intention.led_to, drawn + intention.drift)
    meant = jnp.where(intention.leads, tempo, player.meant + intention.drift)
    usual = player.usual + (1 - intention.leads) * 0.12 * (player.tempo - player.usual)
    rate = jnp.exp(-tempo) - (intention.phase_gain * offset + intention.unrest / period) / period

    heard_to = player.position + rate * (DECIDES_AT * period - CHORD_WINDOW - LOOKAHEAD)
    played = jnp.maximum((inputs.place[1:] <= heard_to).sum(), player.played)
    count = jnp.minimum(played - player.played, MOST_NOTES)
    counts = (jnp.arange(MOST_NOTES) < count) * 1.0
    beats = jax.lax.dynamic_slice_in_dim(inputs.place, player.played + 1, MOST_NOTES) - player.position
    time = jnp.append(player.last, jnp.where(counts, beats / jnp.where(beats > 0, rate, player.rate), 2.0))
    features = jax.lax.dynamic_slice_in_dim(inputs.features, player.played, MOST_NOTES + 1)
    notes = Notes(time[GAPS:] / period, sync_network.gaps_of(time) / period, features, counts)
    last = jax.lax.dynamic_slice_in_dim(time, count, GAPS)
    return PlayerState(player.position, rate, tempo, meant, usual, played, last), notes


def _wrapped(beats: Any) -> Any:
    return beats - jnp.round(beats)


def _nearness(error: Any) -> Any:
    """How near an error is to nothing, from 0 to 1. Long tails give a gradient."""
    return (1 + error**2 / 3) ** -2

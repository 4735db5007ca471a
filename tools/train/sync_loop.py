"""One beat of the closed loop, with fixed shapes: the player, the filter and the band, and the filter's loss.

The band plays its own choices, and no gradient flows through them.
"""

from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import numpy as np

from tempotui.band.timing.timekeeper import DECIDES_AT, INAUDIBLE, SUPPORTIVE, Timekeeper, keep_time
from tempotui.music.band_events import LOOKAHEAD
from tempotui.music.notes import CHORD_WINDOW_SECONDS
from tempotui.music.timeline import Sync
from tempotui.tracking.sync import sync_grid, sync_network
from tempotui.tracking.sync.sync_grid import OFFSETS, STANCES, TEMPI, Tables
from tempotui.tracking.sync.sync_network import (
    GAPS,
    MOST_NOTES,
    NEW_BEATS,
    TOGETHER_SECONDS,
    Memory,
    Notes,
    SyncNetwork,
)
from tools.train.sync_episodes import Episode, Intention

# The weights of parts of the loss, beside the offset's 1.
STANCE_LOSS_WEIGHT = 0.3
DOUBT_LOSS_WEIGHT = 0.3
# The widths of the target round the true offset and tempo.
NEAR_SECONDS = 0.022
LEAST_NEAR_BEATS = 0.02
NEAR_LOG_TEMPO = 0.025
JUDGED_WITHIN_LOG_TEMPO = 0.15  # A band that is further from the player is not scored.
TOGETHER_WITHIN_LOG_TEMPO = 0.1
USUAL_TEMPO_RATE = 0.12  # the share of the way that the usual tempo goes to the player's in a beat
SILENT_GAP_SECONDS = 3.0  # between the onsets that are imagined before the first
PADDING_SECONDS = 2.0  # the time that is given to the notes that fill a beat up


class PlayerState(NamedTuple):
    """The simulated player at the band's beat. Tempi are logs of the period."""

    position: Any
    rate: Any  # beats a second, on the way there
    tempo: Any
    meant: Any
    usual: Any  # the tempo of late, from which a lead sets out
    played: Any  # how many onsets have been taken in
    last: Any  # the times of the latest of them, against the band's beat


class LoopState(NamedTuple):
    beat: Any
    player: PlayerState
    keeper: Timekeeper
    belief: Any
    memory: Memory


class SegmentInputs(NamedTuple):
    """What stays the same all through a segment."""

    place: Any  # of the last onset that was taken in, and of those to come
    features: Any  # of the same onsets
    audible: Any  # 1 or 0
    guessed: Any  # 1 or 0


def first_loop(episode: Episode) -> LoopState:
    tempo = episode.tempo
    last = -SILENT_GAP_SECONDS * np.arange(GAPS, 0, -1)
    player = PlayerState(
        position=episode.ahead,
        rate=np.exp(-tempo),
        tempo=tempo,
        meant=tempo,
        usual=tempo,
        played=np.int32(0),
        last=last,
    )
    keeper = Timekeeper(episode.band_tempo, episode.band_tempo, float(episode.guessed))
    no_belief = np.zeros((len(TEMPI), STANCES, len(OFFSETS)))
    return LoopState(0.0, player, keeper, no_belief, sync_network.BLANK)


def play_beat(
    network: SyncNetwork, tables: Tables, inputs: SegmentInputs, loop: LoopState, intention: Intention
) -> tuple[LoopState, dict[str, Any]]:
    """Play one of the band's beats, and return the state after it with the parts of the filter's loss."""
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
    ignoring = jnp.where(inputs.audible, ignoring, 0.0)
    sync = Sync(ahead, faster, leading, ignoring, confidence, notes.counts[0])
    gains = jax.tree.map(
        lambda audible, silent: jnp.where(inputs.audible, audible, silent), SUPPORTIVE, INAUDIBLE
    )
    keeper, stretch = keep_time(loop.keeper, sync, gains)
    length = period * (1 + stretch)
    gap_in_tempo = loop.keeper.tempo - player.tempo

    near_beats = jnp.maximum(NEAR_SECONDS / period, LEAST_NEAR_BEATS)
    near_offset = _nearness(_wrapped(OFFSETS - offset) / near_beats)
    near_tempo = _nearness((TEMPI - gap_in_tempo) / NEAR_LOG_TEMPO)
    on_target = near_tempo @ belief.sum(axis=1) @ near_offset
    weight = jnp.where(abs(gap_in_tempo) < JUDGED_WITHIN_LOG_TEMPO, intention.has_beat, 0.0)
    stance_weight = jnp.where(inputs.audible, weight, 0.0)
    on_true_stance = memory.summary[:STANCES] @ intention.stance
    same_phase = abs(offset) * period < TOGETHER_SECONDS
    same_tempo = abs(gap_in_tempo) < TOGETHER_WITHIN_LOG_TEMPO
    together = same_phase & same_tempo & (intention.has_beat > 0)
    figures = {
        "offset": -weight * jnp.log(on_target + 1e-4),
        "stance": -stance_weight * jnp.log(on_true_stance + 1e-3),
        "doubt": jax.nn.softplus(jnp.where(together, -odds, odds)),
        "together": together.astype(float),
    }
    belief = sync_grid.predict(belief, tables, 1 + stretch, keeper.tempo - loop.keeper.tempo)
    player = player._replace(position=player.position + player.rate * length, last=player.last - length)
    return LoopState(loop.beat + 1, player, keeper, belief, memory), figures


def loss_of(figures: dict[str, Any]) -> Any:
    by_beat = (
        figures["offset"] + STANCE_LOSS_WEIGHT * figures["stance"] + DOUBT_LOSS_WEIGHT * figures["doubt"]
    )
    return by_beat.mean()


def _play(
    player: PlayerState, intention: Intention, inputs: SegmentInputs, offset: Any, period: Any
) -> tuple[PlayerState, Notes]:
    """Have the player answer the band's beat. Return them, and their notes until the next is settled."""
    drawn = player.tempo + intention.period_gain * offset + intention.memory * (player.meant - player.tempo)
    tempo = jnp.where(intention.leads, player.usual + intention.led_to, drawn + intention.drift)
    meant = jnp.where(intention.leads, tempo, player.meant + intention.drift)
    usual = player.usual + (1 - intention.leads) * USUAL_TEMPO_RATE * (player.tempo - player.usual)
    rate = jnp.exp(-tempo) - (intention.phase_gain * offset + intention.unrest / period) / period

    played_to = player.position + rate * (DECIDES_AT * period - CHORD_WINDOW_SECONDS - LOOKAHEAD)
    played = jnp.maximum((inputs.place[1:] <= played_to).sum(), player.played)
    count = jnp.minimum(played - player.played, MOST_NOTES)
    is_real = jnp.arange(MOST_NOTES) < count
    beats = jax.lax.dynamic_slice_in_dim(inputs.place, player.played + 1, MOST_NOTES) - player.position
    seconds = beats / jnp.where(beats > 0, rate, player.rate)
    time = jnp.append(player.last, jnp.where(is_real, seconds, PADDING_SECONDS))
    features = jax.lax.dynamic_slice_in_dim(inputs.features, player.played, MOST_NOTES + 1)
    notes = Notes(time[GAPS:] / period, sync_network.gaps_of(time) / period, features, is_real.astype(float))
    last = jax.lax.dynamic_slice_in_dim(time, count, GAPS)
    return PlayerState(player.position, rate, tempo, meant, usual, played, last), notes


def _wrapped(beats: Any) -> Any:
    return beats - jnp.round(beats)


def _nearness(error: Any) -> Any:
    """Score how near an error is to nothing, from 0 to 1. The long tails give a gradient."""
    return (1 + error**2 / 3) ** -2

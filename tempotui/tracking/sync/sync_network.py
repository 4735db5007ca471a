"""The network that hears a beat's notes against the band's beat, and corrects the belief of the `sync_grid`.

For each onset it gives the log odds of every place in the beat, as a sum of harmonics. Turned by the onset's
phase against the band, those are log odds of the player's offset. It never answers with one offset, so a note
that is either laid back or a swung eighth ahead leaves both open. tools/train fits it in the closed loop.
"""

import math
from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, library_of, single
from tempotui.tracking.features import FEATURES, IN_SECONDS
from tempotui.tracking.live.prior import GENRE_FEATURES
from tempotui.tracking.sync.sync_grid import IGNORING, OFFSETS, STANCES, TEMPI, WITH_BAND

HARMONICS = 8
HIDDEN = 48
MEMORY = 12
MOST_NOTES = 8  # in a beat; any more go unheard
GAPS = 3  # before each onset, that it is told of
NOTE_FEATURES = np.delete(
    np.arange(FEATURES + GENRE_FEATURES), IN_SECONDS
)  # it hears time in the band's beats instead
HABIT_FADES = np.array([[0.98], [0.75]], np.float32)  # in each beat: for the player, and for this phrase
TEMPLATES = 4  # of which a note's log odds are made: cosines, sines, and those two
SUMMARY = STANCES + 8  # numbers that describe a belief
NEW_BEATS = 48  # for which the band counts as new
TOGETHER = 0.07  # seconds within which the band is with the player

_TURNS = (2j * math.pi * np.arange(1, HARMONICS + 1)).astype(np.complex64)
_GAP_TURNS = np.array([0.5, 1, 2, 3, 4], np.complex64) * (2j * math.pi - 0.25)  # a long gap is less exact
_WAVES = np.exp(_TURNS[:, None] * OFFSETS).astype(np.complex64)
_TEMPO_SHAPES = np.array([10 * TEMPI, (8 * TEMPI) ** 2], np.float32)
_PLAIN = np.array([[1] * HARMONICS, [1j] * HARMONICS], np.complex64)
# What is averaged over the belief: by tempo and stance, then by offset.
_BY_ROW = np.vstack(
    [np.tile(np.eye(STANCES), len(TEMPI)), np.array([30 * TEMPI, 200 * TEMPI**2]).repeat(STANCES, 1)],
    dtype=np.float32,
)
_BY_OFFSET = np.array([*_WAVES[:2].real, *2 * _WAVES[:2].imag, 10 * OFFSETS, 30 * OFFSETS**2], np.float32)
_ONES = np.ones(len(TEMPI) * STANCES * len(OFFSETS), np.float32)  # a product with these is a quicker sum
_DISTANCE = single(abs(OFFSETS))
_CONTEXT = MEMORY + SUMMARY + 2 * HARMONICS * (TEMPLATES - 2) + 3


class SyncNetwork(NamedTuple):
    """The network's weights."""

    note_to_hidden: Floats
    context_to_hidden: Floats
    hidden_to_second: Floats
    second_to_odds: Floats
    beat_to_memory: Floats
    memory_to_sureness: Floats
    biases: Floats
    memory_rate: Floats


SHAPES = {
    "note_to_hidden": (2 * len(NOTE_FEATURES) + GAPS * (1 + 2 * len(_GAP_TURNS)), HIDDEN),
    "context_to_hidden": (_CONTEXT, HIDDEN),
    "hidden_to_second": (HIDDEN, HIDDEN),
    "second_to_odds": (HIDDEN, TEMPLATES * HARMONICS + len(_TEMPO_SHAPES)),
    "beat_to_memory": (HIDDEN + SUMMARY + _CONTEXT, MEMORY),
    "memory_to_sureness": (MEMORY,),
    "biases": (2, HIDDEN),
    "memory_rate": (MEMORY,),
}


class Notes(NamedTuple):
    """The onsets since the last step. Times are in the band's beats."""

    phase: Floats  # after the band's beat
    gaps: Floats  # before each, and before the GAPS − 1 onsets before them
    features: Floats  # of each, and of the onset before them
    counts: Floats  # 1 for each; 0 where training has padded them


class Memory(NamedTuple):
    """What is kept from beat to beat, beside the belief."""

    units: Floats
    summary: Floats  # of the belief
    by_offset: Floats  # the chance of each
    habits: Floats  # [fade, harmonic]: a fading sum of where notes fell against the player's pulse
    heard: Floats  # [fade, 1]: the fading count of those notes


BLANK = Memory(
    np.zeros(MEMORY, np.float32),
    np.zeros(SUMMARY, np.float32),
    np.zeros(len(OFFSETS), np.float32),
    np.zeros((len(HABIT_FADES), HARMONICS), np.complex64),
    np.zeros((len(HABIT_FADES), 1), np.float32),
)


def observe(
    network: SyncNetwork, belief: Floats, memory: Memory, notes: Notes, setting: Floats
) -> tuple[Floats, Memory]:
    """The belief and the memory after a beat's notes.

    `setting` is the log of twice the band's period, whether it can be heard, and how new it is, from 1 to 0.
    """
    xp = library_of(belief)
    learned = memory.habits * (3 / (memory.heard + 3))
    context = xp.concatenate(
        [memory.units, memory.summary, learned.real.ravel(), learned.imag.ravel(), setting]
    )
    turned = xp.exp(notes.gaps[:, None] * _GAP_TURNS)
    gaps = xp.concatenate([xp.log(2 * notes.gaps + 0.1)[:, None], turned.real, turned.imag], 1)
    inputs = xp.concatenate([notes.features[1:], notes.features[:-1], gaps[2:], gaps[1:-1], gaps[:-2]], 1)
    shared = context.dot(network.context_to_hidden) + network.biases[0]
    hidden = xp.maximum(inputs.dot(network.note_to_hidden) + shared, 0)
    second = xp.maximum(hidden.dot(network.hidden_to_second) + network.biases[1], 0)
    pooled = notes.counts.dot(second)

    waves = xp.exp(notes.phase[:, None] * _TURNS) * notes.counts[:, None]
    gains = second.dot(network.second_to_odds[:, :-2]).reshape(-1, TEMPLATES, HARMONICS)
    harmonics = xp.vecdot(xp.vecdot(gains, xp.concatenate([_PLAIN, learned]), axis=-2), waves, axis=0)
    of_offset = xp.exp(25 * xp.tanh(harmonics.dot(_WAVES).real / 25))
    tempo_odds = pooled.dot(network.second_to_odds)[-2:].dot(_TEMPO_SHAPES)
    of_tempo = xp.exp(xp.minimum(xp.maximum(tempo_odds, -10), 10))
    belief = (belief + 1e-10) * (of_tempo[:, None] * of_offset)[:, None]
    belief = belief / belief.ravel().dot(_ONES)

    rows = belief.reshape(-1, len(OFFSETS))
    by_offset = rows.T.dot(_ONES[: len(rows)])
    by_row = rows.dot(_ONES[: len(OFFSETS)])
    summary = xp.concatenate([by_row.dot(_BY_ROW.T), by_offset.dot(_BY_OFFSET.T)])
    news = xp.tanh(xp.concatenate([pooled / 2, summary, context]).dot(network.beat_to_memory))
    placed = notes.counts.dot(waves) * by_offset.dot(_WAVES.T)
    return belief, Memory(
        memory.units + network.memory_rate * (news - memory.units),
        summary,
        by_offset,
        HABIT_FADES * memory.habits + placed,
        HABIT_FADES * memory.heard + notes.counts.dot(notes.counts),
    )


def gaps_of(times: Floats) -> Floats:
    """Seconds between onsets, within the range that it was trained on."""
    xp = library_of(times)
    gaps: Floats = xp.minimum(xp.maximum(times[1:] - times[:-1], 0.02), 8.0)
    return gaps


def estimate(memory: Memory) -> tuple[Floats, Floats, Floats, Floats]:
    """The first four fields of a `Sync`."""
    summary = memory.summary
    return summary[-2] / 10, summary[STANCES] / 30, 1 - summary[WITH_BAND], summary[IGNORING]


def odds_of_being_together(network: SyncNetwork, memory: Memory, period: float) -> Floats:
    """The log odds that the player has a beat, and that the band is on it."""
    xp = library_of(memory.units)
    near = memory.by_offset.dot(1 + xp.tanh((TOGETHER - _DISTANCE * period) / 0.016)) / 2
    odds: Floats = 0.8 * xp.log((near + 0.003) / (1.003 - near)) + 2 * memory.units.dot(
        network.memory_to_sureness
    )
    return odds

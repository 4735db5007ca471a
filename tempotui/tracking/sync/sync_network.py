"""The network that weighs a beat's notes against the band's beat, and corrects the `sync_grid`'s belief.

For each onset it gives the log odds of every place in the player's beat, as a sum of harmonics. Turned by the
onset's phase against the band, those are log odds of the player's offset. It never answers with one offset,
so a note that is either laid back or a swung eighth ahead leaves both open.

A curve over one beat is held as [HARMONICS] complex numbers, so that turning it is one multiplication.
Numbers with no name only bring an input or an output within about ±1. tools/train fits the network in the
closed loop, with exactly these numbers, so any change to them needs a new training.
"""

import math
from typing import NamedTuple

import numpy as np

from tempotui.tracking.arrays import Floats, library_of, single
from tempotui.tracking.features import FEATURES, IN_SECONDS
from tempotui.tracking.live.prior import GENRE_FEATURES
from tempotui.tracking.sync.sync_grid import IGNORING, OFFSETS, STANCES, TEMPI, WITH_BAND

HARMONICS = 8
HIDDEN = 48  # units in each of the two layers
MEMORY = 12  # units

MOST_NOTES = 8  # in a beat; of any more, the earliest are left out
GAPS = 3  # before each onset, that the network is told of
SHORTEST_GAP_SECONDS = 0.02
LONGEST_GAP_SECONDS = 8.0
# The indices of the features that it takes. Those in seconds are left out, as it times in the band's beats.
NOTE_FEATURES = np.delete(np.arange(FEATURES + GENRE_FEATURES), IN_SECONDS)
SETTING = 3  # numbers that describe the band
NEW_BEATS = 48  # for which the band counts as new

HABIT_FADES = np.array([[0.98], [0.75]], np.float32)  # in each beat: of the player's habit, and this phrase's
HABIT_DOUBT_NOTES = 3  # A habit has half its strength after so many notes.
TEMPLATES = 2 + len(HABIT_FADES)  # of which a note's log odds are mixed: cosines, sines and each habit

MOST_OFFSET_LOG_ODDS = 25  # that one beat's notes can give
MOST_TEMPO_LOG_ODDS = 10
LEAST_CHANCE = 1e-10  # of each cell, so that none is ever ruled out
TOGETHER_SECONDS = 0.07  # seconds within which the band is with the player
TOGETHER_EDGE_SECONDS = 0.016  # over which that fades, so that it has a gradient

_HARMONIC_TURNS = (2j * math.pi * np.arange(1, HARMONICS + 1)).astype(np.complex64)  # in one beat
_OFFSET_WAVES = np.exp(_HARMONIC_TURNS[:, None] * OFFSETS).astype(np.complex64)  # [harmonic, offset]
_COSINES_AND_SINES = np.array([[1] * HARMONICS, [1j] * HARMONICS], np.complex64)
# A gap is given as waves of so many cycles in a beat. They die away, since a long gap is less exact.
_GAP_TURNS = np.array([0.5, 1, 2, 3, 4], np.complex64) * (2j * math.pi - 0.25)
_GAP_INPUTS = 1 + 2 * len(_GAP_TURNS)

# The last outputs mix these into the log odds of each tempo: a slope and a bowl.
_TEMPO_SHAPES = np.array([10 * TEMPI, (8 * TEMPI) ** 2], np.float32)
_TEMPO_OUTPUTS = slice(-len(_TEMPO_SHAPES), None)
_TEMPLATE_OUTPUTS = slice(-len(_TEMPO_SHAPES))

# A belief's summary is the means of these. The first are functions of its tempo and stance, as
# [number, tempo × stance], and the rest are functions of its offset, as [number, offset].
_TEMPO_SCALE = 30
_OFFSET_SCALE = 10
_SUMMARY_OF_ROWS = np.vstack(
    [
        np.tile(np.eye(STANCES), len(TEMPI)),  # the chance of each stance
        (_TEMPO_SCALE * TEMPI).repeat(STANCES),
        (200 * TEMPI**2).repeat(STANCES),
    ],
    dtype=np.float32,
)
_SUMMARY_OF_OFFSETS = np.vstack(
    [_OFFSET_WAVES[:2].real, 2 * _OFFSET_WAVES[:2].imag, _OFFSET_SCALE * OFFSETS, 30 * OFFSETS**2],
    dtype=np.float32,
)
SUMMARY = len(_SUMMARY_OF_ROWS) + len(_SUMMARY_OF_OFFSETS)
_MEAN_TEMPO = STANCES  # its index in a summary
_MEAN_OFFSET = SUMMARY - 2

_CONTEXT = MEMORY + SUMMARY + 2 * HARMONICS * len(HABIT_FADES) + SETTING
_ONES = np.ones(len(TEMPI) * STANCES * len(OFFSETS), np.float32)  # A product with these is a quicker sum.
_OFFSET_SIZES = single(abs(OFFSETS))


class SyncNetwork(NamedTuple):
    """The network's weights, whose shapes are in `SHAPES`."""

    note_to_hidden: Floats
    context_to_hidden: Floats
    hidden_to_second: Floats
    second_to_odds: Floats
    beat_to_memory: Floats
    memory_to_sureness: Floats
    biases: Floats  # of each layer
    memory_rate: Floats  # the share of each unit that a beat replaces


SHAPES = {
    "note_to_hidden": (2 * len(NOTE_FEATURES) + GAPS * _GAP_INPUTS, HIDDEN),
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

    phase: Floats  # [note]: how long after the band's beat it came
    gaps: Floats  # [GAPS − 1 + note]: the gap before each, starting with so many earlier onsets
    features: Floats  # [1 + note, NOTE_FEATURES], starting with the onset before them
    counts: Floats  # [note]: 1 for each, or 0 where training has padded them


class Memory(NamedTuple):
    """What is kept from beat to beat, beside the belief."""

    units: Floats  # [MEMORY]
    summary: Floats  # [SUMMARY], of the belief
    by_offset: Floats  # the chance of each offset
    habits: Floats  # [fade, harmonic]: a fading sum of where notes fell against the player's pulse
    habit_notes: Floats  # [fade, 1]: the fading count of those notes


BLANK = Memory(
    units=np.zeros(MEMORY, np.float32),
    summary=np.zeros(SUMMARY, np.float32),
    by_offset=np.zeros(len(OFFSETS), np.float32),
    habits=np.zeros((len(HABIT_FADES), HARMONICS), np.complex64),
    habit_notes=np.zeros((len(HABIT_FADES), 1), np.float32),
)


def observe(
    network: SyncNetwork, belief: Floats, memory: Memory, notes: Notes, setting: Floats
) -> tuple[Floats, Memory]:
    """The belief, as [tempo, stance, offset], and the memory after a beat's notes.

    `setting` is the log of twice the band's period, whether it is audible, and how new it is, from 1 to 0.
    """
    xp = library_of(belief)

    # 1. Put each note through the layers, in the context of all that came before this beat.
    habits = memory.habits * (HABIT_DOUBT_NOTES / (memory.habit_notes + HABIT_DOUBT_NOTES))
    context = xp.concatenate(
        [memory.units, memory.summary, habits.real.ravel(), habits.imag.ravel(), setting]
    )
    encoded = _encode(network, notes, context)
    pooled = notes.counts.dot(encoded)

    # 2. Multiply the belief by the odds that they give to each offset and each tempo.
    phase_waves = xp.exp(notes.phase[:, None] * _HARMONIC_TURNS) * notes.counts[:, None]  # [note, harmonic]
    offset_odds = _offset_odds(network, encoded, habits, phase_waves)
    tempo_odds = _tempo_odds(network, pooled)
    belief = (belief + LEAST_CHANCE) * (tempo_odds[:, None] * offset_odds)[:, None]
    belief = belief / belief.ravel().dot(_ONES)

    # 3. Summarise the new belief.
    rows = belief.reshape(-1, len(OFFSETS))
    by_offset = rows.T.dot(_ONES[: len(rows)])
    by_row = rows.dot(_ONES[: len(OFFSETS)])
    summary = xp.concatenate([by_row.dot(_SUMMARY_OF_ROWS.T), by_offset.dot(_SUMMARY_OF_OFFSETS.T)])

    # 4. Remember the beat. A note's phase against the band, turned by the offset, is its place in the
    # player's own beat.
    news = xp.tanh(xp.concatenate([pooled / 2, summary, context]).dot(network.beat_to_memory))
    places = notes.counts.dot(phase_waves) * by_offset.dot(_OFFSET_WAVES.T)
    return belief, Memory(
        memory.units + network.memory_rate * (news - memory.units),
        summary,
        by_offset,
        HABIT_FADES * memory.habits + places,
        HABIT_FADES * memory.habit_notes + notes.counts.dot(notes.counts),
    )


def gaps_of(times: Floats) -> Floats:
    """The seconds between these times, kept within the range that the network was trained on."""
    xp = library_of(times)
    gaps: Floats = xp.minimum(xp.maximum(times[1:] - times[:-1], SHORTEST_GAP_SECONDS), LONGEST_GAP_SECONDS)
    return gaps


def estimate(memory: Memory) -> tuple[Floats, Floats, Floats, Floats]:
    """The first four fields of a `Sync`, which are means over the belief."""
    ahead = memory.summary[_MEAN_OFFSET] / _OFFSET_SCALE
    faster = memory.summary[_MEAN_TEMPO] / _TEMPO_SCALE
    leading = 1 - memory.summary[WITH_BAND]
    ignoring = memory.summary[IGNORING]
    return ahead, faster, leading, ignoring


def odds_of_being_together(network: SyncNetwork, memory: Memory, period: float) -> Floats:
    """The log odds that the player has a beat, and that the band is on it."""
    xp = library_of(memory.units)
    seconds_to_spare = TOGETHER_SECONDS - _OFFSET_SIZES * period  # by offset
    chance = memory.by_offset.dot(1 + xp.tanh(seconds_to_spare / TOGETHER_EDGE_SECONDS)) / 2
    from_belief = xp.log((chance + 0.003) / (1.003 - chance))  # They stay finite at a chance of 0 or 1.
    from_memory = memory.units.dot(network.memory_to_sureness)
    log_odds: Floats = 0.8 * from_belief + 2 * from_memory
    return log_odds


def _encode(network: SyncNetwork, notes: Notes, context: Floats) -> Floats:
    """The second layer, as [note, HIDDEN], from each note's features, the last one's, and its three gaps."""
    xp = library_of(context)
    gap_waves = xp.exp(notes.gaps[:, None] * _GAP_TURNS)
    log_gaps = xp.log(2 * notes.gaps + 0.1)[:, None]
    gaps = xp.concatenate([log_gaps, gap_waves.real, gap_waves.imag], 1)
    inputs = xp.concatenate([notes.features[1:], notes.features[:-1], gaps[2:], gaps[1:-1], gaps[:-2]], 1)
    from_context = context.dot(network.context_to_hidden) + network.biases[0]
    hidden = xp.maximum(inputs.dot(network.note_to_hidden) + from_context, 0)
    second: Floats = xp.maximum(hidden.dot(network.hidden_to_second) + network.biases[1], 0)
    return second


def _offset_odds(network: SyncNetwork, encoded: Floats, habits: Floats, phase_waves: Floats) -> Floats:
    """The odds that all the notes together give to each offset."""
    xp = library_of(encoded)
    templates = xp.concatenate([_COSINES_AND_SINES, habits])  # [template, harmonic]
    gains = encoded.dot(network.second_to_odds[:, _TEMPLATE_OUTPUTS]).reshape(-1, TEMPLATES, HARMONICS)
    over_places = xp.vecdot(gains, templates, axis=-2)  # [note, harmonic]
    over_offsets = xp.vecdot(over_places, phase_waves, axis=0)  # [harmonic]
    log_odds = over_offsets.dot(_OFFSET_WAVES).real
    odds: Floats = xp.exp(MOST_OFFSET_LOG_ODDS * xp.tanh(log_odds / MOST_OFFSET_LOG_ODDS))
    return odds


def _tempo_odds(network: SyncNetwork, pooled: Floats) -> Floats:
    """The odds of each tempo, from the sum of the notes' second layers."""
    xp = library_of(pooled)
    log_odds = pooled.dot(network.second_to_odds)[_TEMPO_OUTPUTS].dot(_TEMPO_SHAPES)
    odds: Floats = xp.exp(xp.minimum(xp.maximum(log_odds, -MOST_TEMPO_LOG_ODDS), MOST_TEMPO_LOG_ODDS))
    return odds

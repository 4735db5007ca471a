"""The ear: a small network that judges what an onset means under each hypothesis.

One recurrent layer listens to the cues, for all hypotheses together. Each hypothesis adds its own view of
the onset and its own memory, and gets back an `Opinion` that corrects the genre's tables and noise.
With every weight at zero it has no opinion. tools/train_ear fits the weights.
"""

import functools
import math
from typing import NamedTuple

import numpy as np

from tempotui.music.genre import BEATS, INTERVALS
from tempotui.tracking.arrays import Floats, Ints, library_of
from tempotui.tracking.cues import CUES
from tempotui.tracking.grid import ORIGIN, PER_BEAT

CONTEXT, HIDDEN, MEMORY = 32, 64, 24  # units
SETTING, VIEW = 4, 17  # inputs: numbers that describe the genre and meter, and one hypothesis's view
ROLES = len(BEATS) * PER_BEAT

# For each step of a 4/4 bar, which of these it is: 1, &, 2, &, 3, &, 4, &, or none of them.
_PLACE = np.where(ORIGIN < 2, 2 * np.arange(len(BEATS))[:, None] + ORIGIN, 2 * len(BEATS)).ravel()
_OUTPUTS = (PER_BEAT, _PLACE.max() + 1, len(INTERVALS) + 1, PER_BEAT, 3, 4, 1, 1, MEMORY)
(
    _SLOT_AT,
    _PLACE_AT,
    _INTERVAL_AT,
    _OFFSET_AT,
    _TIMING_AT,
    _DRIFT_AT,
    _TRUST_AT,
    _SURE_AT,
    _MEMORY_AT,
    _END,
) = np.cumsum([0, *_OUTPUTS]).tolist()
_BOUNDED = slice(_OFFSET_AT, _SURE_AT)
_SOFTNESS = 1 / np.repeat([4, 5, 4], [PER_BEAT, _TRUST_AT - _TIMING_AT, 1])[:, None]
# By step of a 4/4 bar: its two rows among the outputs, then its two among the bounded ones.
_SLOT = np.arange(ROLES) % PER_BEAT
_ROWS = np.array([_SLOT_AT + _SLOT, _PLACE_AT + _PLACE, _SLOT, PER_BEAT + ORIGIN[_SLOT]])
LONGEST_OFFSET = 0.06  # seconds
WIDEST = 2.5  # the log of the greatest factor for a noise


class Ear(NamedTuple):
    """The weights."""

    cues_to_gates: Floats
    context_to_gates: Floats
    heard_to_hidden: Floats
    view_to_hidden: Floats
    memory_to_hidden: Floats
    role_to_hidden: Floats
    hidden_to_opinion: Floats
    role_to_memory: Floats
    interval_to_memory: Floats
    error_to_memory: Floats
    memory_rate: Floats
    agreement_to_sureness: Floats


SHAPES = (
    (CUES + SETTING, 2 * CONTEXT),
    (CONTEXT, 2 * CONTEXT),
    (CUES + SETTING + CONTEXT, HIDDEN),
    (VIEW, HIDDEN),
    (MEMORY, HIDDEN),
    (ROLES, HIDDEN),
    (HIDDEN, _END),
    (ROLES, MEMORY),
    (len(INTERVALS) + 1, MEMORY),
    (2, MEMORY),
    (MEMORY,),
    (1,),
)


@functools.cache
def unpack(weights: bytes) -> Ear:
    """From half-precision floats, in the order of the fields. No bytes give an ear with no opinion."""
    ends = np.cumsum([math.prod(shape) for shape in SHAPES])
    flat = np.frombuffer(weights, "<f2").astype(float) if weights else np.zeros(ends[-1])
    return Ear(*map(np.reshape, np.split(flat, ends[:-1]), SHAPES))


def pack(ear: Ear) -> bytes:
    return np.concatenate([np.ravel(part) for part in ear]).astype("<f2").tobytes()


def listen(ear: Ear, context: Floats, cues: Floats) -> tuple[Floats, Floats]:
    """The new context, and what every hypothesis is told of this onset."""
    xp = library_of(context)
    gates = xp.tanh(cues @ ear.cues_to_gates + context @ ear.context_to_gates)
    context = context + (1 + gates[:CONTEXT]) / 2 * (gates[CONTEXT:] - context)
    return context, xp.concatenate([cues, context]) @ ear.heard_to_hidden


class Opinion(NamedTuple):
    """What the ear makes of an onset, for each hypothesis."""

    outputs: Floats  # [output, hypothesis]
    bounded: Floats  # those of `_BOUNDED`, from -1 to 1

    def of_steps(self, role: Ints, interval: Ints) -> tuple[Floats, Floats, Floats]:
        """By [try, hypothesis]: log odds added, seconds late expected, and a factor for timing noise."""
        xp, count = library_of(role), role.shape[1]
        each = np.arange(count)
        slot, place, offset, timing = xp.asarray(_ROWS * count).take(role, axis=1) + each
        favour = self.outputs.take(slot) + self.outputs.take(place)
        favour += self.outputs[_INTERVAL_AT:].take(interval * count + each)
        return favour, LONGEST_OFFSET * self.bounded.take(offset), xp.exp(WIDEST * self.bounded.take(timing))

    @property
    def unrest(self) -> Floats:
        """A factor for each other noise, as [source, hypothesis]."""
        unrest: Floats = library_of(self.bounded).exp(WIDEST * self.bounded[_DRIFT_AT - _OFFSET_AT : -1])
        return unrest

    @property
    def trust(self) -> Floats:
        """The power to which the chance from the tables and the player's habits is raised."""
        trust: Floats = 1 + self.bounded[-1]
        return trust

    @property
    def sureness(self) -> Floats:
        """Log odds that the player has a beat to follow, and that this is it."""
        sureness: Floats = self.outputs[_SURE_AT]
        return sureness

    @property
    def note(self) -> Floats:
        """What it would have each hypothesis remember, as [hypothesis, unit]."""
        return self.outputs[_MEMORY_AT:].T


def judge(ear: Ear, heard: Floats, view: Floats, memory: Floats, role: Ints) -> Opinion:
    """`role` is that of each hypothesis's last step."""
    xp = library_of(view)
    hidden = view.T @ ear.view_to_hidden + memory @ ear.memory_to_hidden + (ear.role_to_hidden + heard)[role]
    outputs = ear.hidden_to_opinion.T @ xp.maximum(hidden, 0.0).T
    return Opinion(outputs, xp.tanh(outputs[_BOUNDED] * _SOFTNESS))


def remember(ear: Ear, memory: Floats, note: Floats, role: Ints, interval: Ints, error: Floats) -> Floats:
    """Each hypothesis's memory, once it has placed an onset that came `error` seconds late."""
    xp = library_of(memory)
    miss = xp.tanh(error / 0.06)
    news = note + ear.role_to_memory[role] + ear.interval_to_memory[interval]
    news += xp.array([2 * miss, 3 * abs(miss) - 1]).T @ ear.error_to_memory
    faded: Floats = memory + (1 + xp.tanh(ear.memory_rate)) / 2 * (news / (1 + abs(news)) - memory)
    return faded


def odds_of_being_right(ear: Ear, agreement: Floats, sureness: Floats) -> Floats:
    """Log odds that a beat is right, from the weight and mean sureness of the hypotheses that have it."""
    agreed = library_of(sureness).log(agreement / (1.01 - agreement))
    odds: Floats = sureness + ear.agreement_to_sureness[0] * agreed
    return odds

"""The onset network, which judges what an onset means under each hypothesis.

Each hypothesis adds its own view of the onset and its own memory to the features, and gets back outputs that
correct the genre's tables and noise. With every weight at zero it corrects nothing. tools/train fits it.
"""

from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import BEATS, INTERVALS
from tempotui.tracking.arrays import Floats, Ints, Number, assigned, library_of, maths_for, single
from tempotui.tracking.features import FEATURES
from tempotui.tracking.grid import ORIGIN, PER_BEAT

CONTEXT, HIDDEN, MEMORY = 24, 64, 24  # units
SETTING, VIEW = 7, 16  # inputs: numbers that describe the genre, meter and count-in; one hypothesis's view
ROLES = len(BEATS) * PER_BEAT
BATCH = 50  # hypotheses: any more would start the threads of BLAS, which cost far more than they save

# For each step of a 4/4 bar, which of these it is: 1, &, 2, &, 3, &, 4, &, or none of them.
_PLACE = np.where(ORIGIN < 2, 2 * np.arange(len(BEATS))[:, None] + ORIGIN, 2 * len(BEATS)).ravel()
_SLOT = np.arange(ROLES) % PER_BEAT
# The outputs. The first four kinds are log odds, and the next four are within the `_LIMITS`.
_SIZES = (PER_BEAT, _PLACE.max() + 1, len(INTERVALS) + 1, 1, PER_BEAT, 3, 4, 1, MEMORY)
_SLOTS, _PLACES, INTERVAL, SURENESS, _OFFSETS, TIMING, DRIFT, TRUST, NOTE, OUTPUTS = np.cumsum(
    [0, *_SIZES]
).tolist()
# An offset is in seconds, the timing and the drifts are logs of factors for variances, and the trust is a
# change in the power to which the genre's tables are raised.
_LIMITS = single(np.repeat([0.06, 5.0, 5.0, 0.8], _SIZES[4:-1]))[:, None]
_LIMITED = slice(_OFFSETS, NOTE)
# For each step of a 4/4 bar, the outputs that favour it, that expect a note there late, and that loosen it.
OUTPUTS_OF_ROLE = np.array([_SLOTS + _SLOT, _PLACES + _PLACE, _OFFSETS + _SLOT, TIMING + ORIGIN[_SLOT]])


class OnsetNetwork(NamedTuple):
    """The network's weights."""

    features_to_context: Floats
    view_to_hidden: Floats
    memory_to_hidden: Floats
    role_to_hidden: Floats
    hidden_to_outputs: Floats
    step_to_memory: Floats
    memory_rate: Floats
    context_rate: Floats


SHAPES = {
    "features_to_context": (FEATURES + SETTING + CONTEXT, HIDDEN + CONTEXT),
    "view_to_hidden": (VIEW, HIDDEN),
    "memory_to_hidden": (MEMORY, HIDDEN),
    "role_to_hidden": (ROLES, HIDDEN),
    "hidden_to_outputs": (OUTPUTS, HIDDEN),
    "step_to_memory": (ROLES + 1, MEMORY),
    "memory_rate": (MEMORY,),
    "context_rate": (CONTEXT,),
}


def encode(network: OnsetNetwork, context: Floats, features: Floats) -> tuple[Floats, Floats]:
    """The context for the next onset, and what every hypothesis is told of this one and its setting."""
    xp = library_of(context)
    both = xp.concatenate([features, context]).dot(network.features_to_context)
    return context + network.context_rate * (xp.tanh(both[HIDDEN:]) - context), both[:HIDDEN]


def evaluate(network: OnsetNetwork, encoded: Floats, view: Floats, memory: Floats, role: Ints) -> Floats:
    """The network's outputs, as [output, hypothesis]. `role` is that of each hypothesis's last step."""
    xp = library_of(view)
    if len(role) > BATCH:
        batches = (slice(first, first + BATCH) for first in range(0, len(role), BATCH))
        return np.hstack(
            [evaluate(network, encoded, view[:, some], memory[some], role[some]) for some in batches]
        )
    hidden = view.T.dot(network.view_to_hidden)
    hidden += memory.dot(network.memory_to_hidden)
    hidden += network.role_to_hidden.take(role, 0)
    hidden += encoded
    outputs: Floats = network.hidden_to_outputs.dot(xp.maximum(hidden, 0.0).T)
    return assigned(outputs, _LIMITED, _LIMITS * xp.tanh(0.25 * outputs[_LIMITED]))


def next_memory(network: OnsetNetwork, memory: Floats, note: Floats, role: Ints) -> Floats:
    """Each hypothesis's memory, given the network's latest `note` and the `role` of the step that it took."""
    news = library_of(memory).tanh(note + network.step_to_memory.take(role, 0))
    faded: Floats = memory + network.memory_rate * (news - memory)
    return faded


def odds_of_being_right(agreement: Number, sureness: Number) -> Number:
    """Log odds that a beat is right, from the weight and mean sureness of the hypotheses that have it."""
    odds: Number = sureness + 0.5 * maths_for(agreement).log(agreement / (1.01 - agreement))
    return odds

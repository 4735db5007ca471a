"""The onset network, which judges what an onset means under each hypothesis. tools/train fits it.

Its outputs correct the genre's tables and noise, so with every weight at zero it corrects nothing. It is a
small recurrent network, and an onset goes through it in four stages:

1. `encode` mixes the onset's features with the context, which is a memory that all hypotheses share.
2. `view_of` says how the onset looks from each hypothesis: at what tempo, and where in the beat.
3. `evaluate` adds those to each hypothesis's own memory in one hidden layer, and gives the outputs.
4. `next_memory` tells each survivor's memory which step it took.

A role is a step of a 4/4 bar. The steps of other meters take the roles that they are most like, so that one
network serves them all.
"""

import math
from typing import NamedTuple

import numpy as np

from tempotui.music.choices.genre import BEATS, INTERVALS
from tempotui.tracking.arrays import Floats, Ints, Number, assigned, library_of, maths_for, rectified, single
from tempotui.tracking.features import FEATURES
from tempotui.tracking.grid import ELSEWHERE, ORIGIN, PER_BEAT
from tempotui.tracking.live.pulse_model import LEAD, RATE, SWAY

# The sizes of its layers, in units.
CONTEXT = 24
HIDDEN = 64
MEMORY = 24
# The sizes of its inputs, beside the features.
SETTING = 7  # numbers that describe the genre, the meter and the count-in
VIEW = 16  # numbers that describe one hypothesis
ROLES = len(BEATS) * PER_BEAT
HESITATIONS = 3  # A player goes on with the next beat, the one after that, or the next bar.

MOST_HYPOTHESES_AT_ONCE = 50  # Any more would start the threads of BLAS, which cost far more than they save.

_EIGHTHS = 2 * len(BEATS)  # in a bar

# The first row of each kind of output. They lie end to end.
_SLOT_ODDS = 0  # the log odds of each slot
_EIGHTH_ODDS = _SLOT_ODDS + PER_BEAT  # of each eighth of the bar, and then of none of them
INTERVAL = _EIGHTH_ODDS + _EIGHTHS + 1  # of each of the INTERVALS, and then of no interval
HESITATION = INTERVAL + len(INTERVALS) + 1  # of each way to go on after a hesitation
SURENESS = HESITATION + HESITATIONS  # of there being a beat, and of this hypothesis having it
_OFFSET = SURENESS + 1  # the seconds by which a note in each slot is expected after the pulse
_LOOSENESS = _OFFSET + PER_BEAT  # the log of a factor for a note's variance, by the kind of its slot
DRIFT = _LOOSENESS + 3  # the same for each source of noise in the pulse
TRUST = DRIFT + 4  # a change in the power to which the genre's tables are raised
NOTE = TRUST + 1  # what to write to the hypothesis's memory
OUTPUTS = NOTE + MEMORY

NO_INTERVAL = INTERVAL + len(INTERVALS)  # the output that favours a stray

# The outputs from the offsets to the trust are kept within plus or minus these.
_LIMITED = slice(_OFFSET, NOTE)
_LIMITS = single([0.06] * PER_BEAT + [5.0] * (TRUST - _LOOSENESS) + [0.8])[:, None]
_LIMITED_SLOPE = single(0.25)  # near 0, as a share of the limit


def _outputs_of_role() -> Ints:
    beat, slot = np.divmod(np.arange(ROLES), PER_BEAT)
    kind = ORIGIN[slot]
    eighth = np.where(kind == ELSEWHERE, _EIGHTHS, 2 * beat + kind)
    return np.array([_SLOT_ODDS + slot, _EIGHTH_ODDS + eighth, _OFFSET + slot, _LOOSENESS + kind])


# [4, role]: the output rows for a note there: its slot's odds, its eighth's, its offset and looseness.
OUTPUTS_OF_ROLE = _outputs_of_role()

# A view is the logs of three sums, the sines of twelve more, and how unusual the tempo is. The sums are one
# product of matrices, which is far quicker than a line for each. A quarter of a turn makes a sine a cosine.
_LOG_SUMS = np.array([
    # rate sway lead variance error since position 1
    [0.5,  0,   0,   0,       0,    0,    0,       0],
    [0,    0,   0,   500,     0,    0,    0,       0.05],
    [0,    0,   0,   0,       0,    2,    0,       0.05],
])  # fmt: skip
_SINE_SUMS = 2 * math.pi * np.array([
    [0,    0,   0,   0,       0,    0,    1,       0],  # where in the beat the onset falls
    [0,    0,   0,   0,       0,    0,    1,       0.25],
    [0,    0,   0,   0,       0,    0,    2,       0],
    [0,    0,   0,   0,       0,    0,    2,       0.25],
    [0,    0,   0,   0,       0,    0,    3,       0.25],
    [0,    0,   0,   0,       0,    0,    4,       0.25],
    [0,    0,   0,   0,       0,    1,    0,       0.25],  # whether it is whole or half beats after the last
    [0,    0,   0,   0,       0,    2,    0,       0.25],
    [0,    1,   0,   0,       0,    0,    0,       0],  # the sway and the lead, too small to wrap round
    [0,    0,   1,   0,       0,    0,    0,       0],
    [0,    0,   0,   0,       2,    0,    0,       0],  # the last error, and its size
    [0,    0,   0,   0,       4,    0,    0,       0.25],
])  # fmt: skip
_VIEW_SUMS = np.vstack([_LOG_SUMS, _SINE_SUMS, np.zeros(8)])
_VIEW_FACTORS = _VIEW_SUMS[:, :-1].copy()
_VIEW_CONSTANTS = _VIEW_SUMS[:, -1:].copy()
_LOG_ROWS = slice(len(_LOG_SUMS))
_SINE_ROWS = slice(len(_LOG_SUMS), -1)
_UNUSUAL_TEMPO_ROW = -1


class OnsetNetwork(NamedTuple):
    """The network's weights, whose shapes are in `SHAPES`."""

    features_to_context: Floats
    view_to_hidden: Floats
    memory_to_hidden: Floats
    role_to_hidden: Floats
    hidden_to_outputs: Floats
    step_to_memory: Floats
    memory_rate: Floats  # the share of each unit that an onset replaces
    context_rate: Floats  # the same


SHAPES = {
    "features_to_context": (FEATURES + SETTING + CONTEXT, HIDDEN + CONTEXT),
    "view_to_hidden": (VIEW, HIDDEN),
    "memory_to_hidden": (MEMORY, HIDDEN),
    "role_to_hidden": (ROLES, HIDDEN),
    "hidden_to_outputs": (OUTPUTS, HIDDEN),
    "step_to_memory": (ROLES + 1, MEMORY),  # the last row is a stray's
    "memory_rate": (MEMORY,),
    "context_rate": (CONTEXT,),
}


def encode(network: OnsetNetwork, context: Floats, features: Floats) -> tuple[Floats, Floats]:
    """Return the [CONTEXT] for the next onset, and the [HIDDEN] that every hypothesis is told of this one.

    `features` are the onset's, followed by the setting.
    """
    xp = library_of(context)
    mixed = xp.concatenate([features, context]).dot(network.features_to_context)
    encoded = mixed[:HIDDEN]
    news = xp.tanh(mixed[HIDDEN:])
    return context + network.context_rate * (news - context), encoded


def view_of(
    mean: Floats,
    phase_variance: Floats,
    last_error: Floats,
    beats_since: Floats,
    position: Floats,
    unusual_tempo: Floats,
) -> Floats:
    """How an onset looks from each hypothesis, as [VIEW, hypothesis].

    `mean` is the state of the `pulse_model` that is predicted for the onset. That puts it `beats_since` the
    last written note, at `position` in the bar.
    """
    xp = library_of(mean)
    terms = xp.array([mean[RATE], mean[SWAY], mean[LEAD], phase_variance, last_error, beats_since, position])
    view: Floats = (xp.asarray(_VIEW_FACTORS).dot(terms) + _VIEW_CONSTANTS).astype(np.float32)
    view = assigned(view, _LOG_ROWS, xp.log(view[_LOG_ROWS]))
    view = assigned(view, _SINE_ROWS, xp.sin(view[_SINE_ROWS]))
    return assigned(view, _UNUSUAL_TEMPO_ROW, xp.tanh(unusual_tempo))


def evaluate(network: OnsetNetwork, encoded: Floats, view: Floats, memory: Floats, role: Ints) -> Floats:
    """The network's outputs, as [OUTPUTS, hypothesis].

    `memory` is [hypothesis, MEMORY], and `role` is that of each hypothesis's last step.
    """
    if len(role) > MOST_HYPOTHESES_AT_ONCE:
        return _evaluate_in_batches(network, encoded, view, memory, role)
    xp = library_of(view)
    hidden = view.T.dot(network.view_to_hidden)
    hidden += memory.dot(network.memory_to_hidden)
    hidden += network.role_to_hidden.take(role, 0)
    hidden += encoded
    outputs: Floats = network.hidden_to_outputs.dot(rectified(hidden).T)
    return assigned(outputs, _LIMITED, _LIMITS * xp.tanh(_LIMITED_SLOPE * outputs[_LIMITED]))


def next_memory(network: OnsetNetwork, memory: Floats, note: Floats, role: Ints) -> Floats:
    """Each hypothesis's memory, once it has taken a step with this `role`.

    `note` is what the `NOTE` outputs said to write. It and the memory are [hypothesis, MEMORY].
    """
    news = library_of(memory).tanh(note + network.step_to_memory.take(role, 0))
    faded: Floats = memory + network.memory_rate * (news - memory)
    return faded


def odds_of_being_right(agreement: Number, sureness: Number) -> Number:
    """Log odds that a beat is right, from the weight and mean sureness of the hypotheses that have it."""
    odds_of_agreement = agreement / (1.01 - agreement)  # They stay finite when all agree.
    odds: Number = sureness + 0.5 * maths_for(agreement).log(odds_of_agreement)
    return odds


def _evaluate_in_batches(
    network: OnsetNetwork, encoded: Floats, view: Floats, memory: Floats, role: Ints
) -> Floats:
    outputs = []
    for first in range(0, len(role), MOST_HYPOTHESES_AT_ONCE):
        batch = slice(first, first + MOST_HYPOTHESES_AT_ONCE)
        outputs.append(evaluate(network, encoded, view[:, batch], memory[batch], role[batch]))
    return np.hstack(outputs)

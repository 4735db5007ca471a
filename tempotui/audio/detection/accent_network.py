"""The accent network, which says how much each frame of a whole band's sound is like a beat.

Dense sound has an attack in nearly every frame, so a list of them says little. It also says whether the sound
is a band's at all. tools/train_sound fits it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.audio import Samples
from tempotui.audio.pitch.pitch_spectrum import BINS, STEPS, WINDOWS

LAG = 2  # frames: its outputs are for the frame so long ago
UNITS = 48
STRIDES = (1, 2, 4, 8, 16, 32, 64, 3)  # frames between the three that each layer sees
PAST = 4  # frames that the features look back
_EDGES = np.arange(0, BINS - 1, 3 * STEPS)  # bands of a minor third
_WIDTHS = np.diff(_EDGES, append=BINS).astype(np.float32)[:, None]
FEATURES = 3 * len(_EDGES)


class AccentNetwork(NamedTuple):
    """The network's weights."""

    features_to_units: Samples
    first_biases: Samples
    units_to_gates: Samples
    biases: Samples
    units_to_outputs: Samples
    output_biases: Samples


SHAPES = {
    "features_to_units": (UNITS, FEATURES),
    "first_biases": (UNITS, 1),
    "units_to_gates": (len(STRIDES), 2 * UNITS, 3 * UNITS),
    "biases": (len(STRIDES), 2 * UNITS, 1),
    "units_to_outputs": (2, UNITS),
    "output_biases": (2, 1),
}


def no_levels() -> Samples:
    """The PAST frames of a pitch spectrograph before any sound."""
    return np.zeros((len(WINDOWS), BINS, PAST), np.float32)


def silence() -> list[Samples]:
    """The network's memory before any sound."""
    return [np.zeros((UNITS, 2 * stride), np.float32) for stride in STRIDES]


def features_of(levels: Samples) -> Samples:
    """Each band's level, its sudden rise and its new partials, for all but the first PAST frames."""
    long, short = levels
    held = long[:, :-PAST].copy()  # a partial that has only slid from next door is not new
    np.maximum(held[1:], long[:-1, :-PAST], out=held[1:])
    np.maximum(held[:-1], long[1:, :-PAST], out=held[:-1])
    now = short[:, PAST:]
    parts = now, 3 * np.maximum(now - short[:, PAST - 1 : -1], 0), 3 * np.maximum(long[:, PAST:] - held, 0)
    return np.concatenate([np.add.reduceat(part, _EDGES) / _WIDTHS for part in parts])


def judge(
    network: AccentNetwork, features: Samples, memory: Sequence[Samples]
) -> tuple[Samples, list[Samples]]:
    """The log odds of a beat and of a whole band, by frame, and the memory to go on with.

    It runs on numpy's arrays when it plays, and on JAX's when it is trained.
    """
    xp = features.__array_namespace__()
    count = features.shape[-1]
    remembered = []
    units = xp.maximum(network.features_to_units @ features + network.first_biases, 0)
    for layer, stride in enumerate(STRIDES):
        recent = xp.concat([memory[layer], units], axis=-1)
        seen = xp.concat([units, recent[:, stride:-stride], recent[:, :count]])
        gates = xp.tanh(network.units_to_gates[layer] @ seen + network.biases[layer])
        units = units + gates[:UNITS] * (1 + gates[UNITS:]) / 2
        remembered.append(recent[:, count:])
    return network.units_to_outputs @ units + network.output_biases, remembered

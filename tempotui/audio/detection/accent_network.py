"""The accent network, which says how much each frame of a whole band's sound is like a beat.

Dense sound has an attack in nearly every frame, so a list of them says little. It also says whether the sound
is a band's at all. tools/train_sound fits it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from tempotui.audio import Samples
from tempotui.audio.pitch.pitch_spectrum import BINS, BINS_A_SEMITONE, WINDOWS

LAG_FRAMES = 2  # by which the outputs are behind the sound
UNITS = 48  # in each layer
STRIDES = (1, 2, 4, 8, 16, 32, 64, 3)  # by layer: the frames between the three that it sees
PAST_FRAMES = 4  # that the features look back over
RISE_GAIN = 3  # It brings a rise to about the size of a level.

_BAND_FIRST_BINS = np.arange(0, BINS - 1, 3 * BINS_A_SEMITONE)  # Each band is a minor third wide.
_BAND_WIDTHS = np.diff(_BAND_FIRST_BINS, append=BINS).astype(np.float32)[:, None]
BANDS = len(_BAND_FIRST_BINS)
FEATURES = 3 * BANDS  # the levels, then the rises, then the new partials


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
    """Return the levels of the PAST_FRAMES before any sound, by window, bin and frame."""
    return np.zeros((len(WINDOWS), BINS, PAST_FRAMES), np.float32)


def silence() -> list[Samples]:
    """Return the network's memory before any sound."""
    return [np.zeros((UNITS, 2 * stride), np.float32) for stride in STRIDES]


def features_of(levels: Samples) -> Samples:
    """Measure each band's level, its sudden rise and its new partials.

    `levels` are a pitch spectrograph's, by window, bin and frame. The result is by feature and frame, and
    leaves out the first PAST_FRAMES.
    """
    long_window, short_window = levels
    level = short_window[:, PAST_FRAMES:]
    level_before = short_window[:, PAST_FRAMES - 1 : -1]
    rise = RISE_GAIN * np.maximum(level - level_before, 0)

    # A partial that has only slid from the next bin is not new.
    earlier = long_window[:, :-PAST_FRAMES]
    held = earlier.copy()
    np.maximum(held[1:], earlier[:-1], out=held[1:])
    np.maximum(held[:-1], earlier[1:], out=held[:-1])
    new_partials = RISE_GAIN * np.maximum(long_window[:, PAST_FRAMES:] - held, 0)

    return np.concatenate([_band_means(level), _band_means(rise), _band_means(new_partials)])


def _band_means(by_bin: Samples) -> Samples:
    sums = np.add.reduceat(by_bin, _BAND_FIRST_BINS)
    return np.asarray(sums / _BAND_WIDTHS, np.float32)


def judge(
    network: AccentNetwork, features: Samples, memory: Sequence[Samples]
) -> tuple[Samples, list[Samples]]:
    """Run the network on the next frames, and return its log odds and the memory to go on with.

    `features` are by feature and frame, and the log odds by output and frame. The accent network's outputs
    are a beat and a whole band. It runs on numpy's arrays when it plays, and on JAX's when it is trained.
    """
    xp = features.__array_namespace__()
    frame_count = features.shape[-1]
    next_memory = []
    units = xp.maximum(network.features_to_units @ features + network.first_biases, 0)
    for layer, stride in enumerate(STRIDES):
        history = xp.concat([memory[layer], units], axis=-1)
        next_memory.append(history[:, frame_count:])
        one_stride_ago = history[:, stride:-stride]
        two_strides_ago = history[:, :frame_count]
        inputs = xp.concat([units, one_stride_ago, two_strides_ago])
        # The first half of the gates are changes, and the second half say how much of each to let through.
        gates = xp.tanh(network.units_to_gates[layer] @ inputs + network.biases[layer])
        units = units + gates[:UNITS] * (1 + gates[UNITS:]) / 2
    return network.units_to_outputs @ units + network.output_biases, next_memory

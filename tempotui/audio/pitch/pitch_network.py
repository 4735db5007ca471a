"""The pitch network, which says which notes begin in each frame, and which are sounding.

Every pitch is judged by the same weights, from the levels where its partials would lie. Each layer then looks
back in time, and across at the other pitches. tools/train_sound fits it.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from tempotui.audio import Samples
from tempotui.audio.pitch.pitch_spectrum import BINS, BINS_A_SEMITONE, LOWEST_PITCH, ROWS

PITCHES = range(23, 100)  # from a bass's low B to a harmonica's top
LAG_FRAMES = 4  # by which the outputs are behind the sound
UNITS = 64  # for each pitch
SHARED_UNITS = 16  # those of them that the other pitches see
STRIDES = (1, 2, 4, 8, 1)  # by layer: the frames between the three that it sees
RISE_FRAMES = 2  # over which a level's rise is measured
RISE_GAIN = 3  # It brings a rise to about the size of a level.

# A pitch is judged by the levels at these multiples of its frequency: its own partials, and those that only
# a lower note would have.
PARTIAL_MULTIPLES = (1 / 3, 1 / 2, 3 / 2, 5 / 2, *range(1, 11))
# It is also judged by the levels so many bins from its first two partials.
FLANKING_BINS = (-6, -3, -2, 2, 3, 6)


def _judged_offsets() -> NDArray[np.int_]:
    """Return the distances in bins from a pitch at which its levels are read, in rising order."""
    octave = 12 * BINS_A_SEMITONE
    partials = np.rint(octave * np.log2(PARTIAL_MULTIPLES)).astype(int)
    at_partials = np.add.outer(partials, (-1, 0, 1))
    at_flanks = np.add.outer((0, octave), FLANKING_BINS)
    return np.union1d(at_partials, at_flanks)


def _judged_bins() -> NDArray[np.int_]:
    """Return the bins that are read, by pitch and offset. Any off the scale is an empty one past its end."""
    pitch_bins = BINS_A_SEMITONE * (np.array(PITCHES) - LOWEST_PITCH)
    bins = np.add.outer(pitch_bins, _judged_offsets())
    return np.where((bins >= 0) & (bins < BINS), bins, BINS)


_JUDGED_BINS = _judged_bins()


class PitchNetwork(NamedTuple):
    """The network's weights."""

    levels_to_units: Samples
    register: Samples  # what each pitch starts from
    units_to_units: Samples
    intervals: Samples  # what each pitch takes from another, by the distance between them
    biases: Samples
    units_to_outputs: Samples
    output_biases: Samples


SHAPES = {
    "levels_to_units": (2 * ROWS * _JUDGED_BINS.shape[1], UNITS),
    "register": (len(PITCHES), UNITS),
    "units_to_units": (len(STRIDES), 3 * UNITS + SHARED_UNITS, UNITS),
    "intervals": (len(STRIDES), SHARED_UNITS, 2 * len(PITCHES) - 1),
    "biases": (len(STRIDES), UNITS),
    "units_to_outputs": (UNITS, 2),
    "output_biases": (2,),
}
# For each two pitches: where their interval lies along the last axis of `intervals`.
_INTERVAL_INDICES = np.subtract.outer(PITCHES, PITCHES) + len(PITCHES) - 1


def silence() -> list[Samples]:
    """Return the network's memory before any sound: the recent levels, and each layer's recent units."""
    layers = (np.zeros((2 * stride, len(PITCHES), UNITS), np.float32) for stride in STRIDES)
    return [np.zeros((RISE_FRAMES, BINS, ROWS), np.float32), *layers]


def between_pitches(network: PitchNetwork) -> Samples:
    """Spread out the weights of the intervals, by layer, shared unit, pitch and other pitch."""
    between: Samples = network.intervals.take(_INTERVAL_INDICES, axis=2)
    return between


def judge(
    network: PitchNetwork, between: Samples, levels: Samples, memory: Sequence[Samples]
) -> tuple[Samples, list[Samples]]:
    """Run the network on the next frames, and return its log odds and the memory to go on with.

    `levels` are by row, bin and frame, and `between` is from `between_pitches`. The log odds are by output,
    pitch and frame. The two outputs are that a note begins, and that one is sounding.

    It runs on numpy's arrays when it plays, and on JAX's when it is trained.
    """
    xp = levels.__array_namespace__()
    # In here frames are the first axis, so that what is remembered lies together and is quick to copy.
    levels = levels.T
    frame_count = len(levels)

    history = xp.concat([memory[0], levels])
    next_memory = [history[frame_count:]]
    rises = RISE_GAIN * xp.maximum(levels - history[:frame_count], 0)
    by_bin = xp.concat([levels, rises], axis=2)
    empty_bin = xp.zeros_like(by_bin[:, :1])
    by_pitch = xp.concat([by_bin, empty_bin], axis=1).take(_JUDGED_BINS, axis=1)
    features = by_pitch.reshape(frame_count, len(PITCHES), -1)
    units = xp.maximum(features @ network.levels_to_units + network.register, 0)

    for layer, stride in enumerate(STRIDES):
        history = xp.concat([memory[layer + 1], units])
        next_memory.append(history[frame_count:])
        one_stride_ago = history[stride:-stride]
        two_strides_ago = history[:frame_count]
        from_other_pitches = (between[layer] @ units[..., :SHARED_UNITS].T).T
        inputs = xp.concat([units, one_stride_ago, two_strides_ago, from_other_pitches], axis=2)
        units = units + xp.maximum(inputs @ network.units_to_units[layer] + network.biases[layer], 0)

    log_odds = units @ network.units_to_outputs + network.output_biases
    return log_odds.T, next_memory

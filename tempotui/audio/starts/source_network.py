"""The source network, which says what is making a sound, and where each stroke or word of a count falls.

It has the accent network's layers, with features and weights of its own. tools/train_start fits it.
"""

from enum import IntEnum

import numpy as np

from tempotui.audio import Samples
from tempotui.audio.detection import accent_network
from tempotui.audio.detection.accent_network import PAST_FRAMES, UNITS
from tempotui.audio.pitch.pitch_spectrum import BINS, BINS_A_SEMITONE


class SourceOutput(IntEnum):
    """The network gives the log odds of each. All but the last compete with one another."""

    PLAYING = 0
    CLAP = 1
    TALK = 2
    NOISE = 3
    COUNT = 4  # a stroke or a word of a count


COUNT_LAG = 6  # frames by which the output for a count is behind the sound
GLIDE_FRAMES = 2  # over which the movement of a partial is measured

_BAND_WIDTH = 3 * BINS_A_SEMITONE  # bins
_BANDS = (BINS - 2) // _BAND_WIDTH
MEASURES_A_BAND = 5  # of each band
# This matrix, by band and bin, takes the mean of each band.
_BAND_MEANS = np.kron(np.eye(_BANDS), np.full(_BAND_WIDTH, 1 / _BAND_WIDTH)).astype(np.float32)
_GAINS = np.array([1, 3, 8, 6, 60], np.float32)[:, None, None]  # They bring the measures to about one size.
FEATURES = MEASURES_A_BAND * _BANDS

SHAPES = accent_network.SHAPES | {
    "features_to_units": (UNITS, FEATURES),
    "units_to_outputs": (len(SourceOutput), UNITS),
    "output_biases": (len(SourceOutput), 1),
}


def features_of(levels: Samples) -> Samples:
    """Measure each band of a pitch spectrograph, in all but the first PAST_FRAMES.

    The measures are its level, its sudden rise, how sharp its partials are, how much they have changed, and
    which way they glide. A note holds its pitch, and a spoken syllable does not.

    `levels` are by window, bin and frame. The result is by feature and frame.
    """
    long_window, short_window = levels
    bins = slice(1, 1 + _BANDS * _BAND_WIDTH)  # those that have a neighbour on each side
    now = long_window[bins, PAST_FRAMES:]
    below = long_window[bins.start - 1 : bins.stop - 1, PAST_FRAMES:]
    above = long_window[bins.start + 1 : bins.stop + 1, PAST_FRAMES:]
    change = now - long_window[bins, PAST_FRAMES - GLIDE_FRAMES : -GLIDE_FRAMES]
    level = short_window[bins, PAST_FRAMES:]
    rise = np.maximum(level - short_window[bins, PAST_FRAMES - 1 : -1], 0)
    sharpness = np.abs(2 * now - below - above)
    glide = change * (below - above)
    measures = _BAND_MEANS @ np.stack((level, rise, sharpness, np.abs(change), glide))
    features: Samples = (_GAINS * measures).reshape(FEATURES, -1)
    return features

"""Sound as a stream of frames, each the power in some two hundred bands."""

import numpy as np

from tempotui.audio import ANALYSIS_RATE, STEP, Samples
from tempotui.audio.framing import Framer, lopsided_window, power_of, spectra_of

FRAMES_A_STEP = 4
HOP_SAMPLES = STEP // FRAMES_A_STEP  # between frames
ONSET_FRAME_SECONDS = HOP_SAMPLES / ANALYSIS_RATE  # between frames
FRAME_SAMPLES = 1024
# The window rises slowly, to tell low notes apart, and falls fast, so that a new sound shows at once.
WINDOW_FALL_SAMPLES = 192

_WINDOW_SHAPE = lopsided_window(FRAME_SAMPLES - WINDOW_FALL_SAMPLES, WINDOW_FALL_SAMPLES)
_WINDOW = (_WINDOW_SHAPE / _WINDOW_SHAPE.mean()).astype(np.float32)

# Bands are a third of a semitone wide, where the bins allow it, and go no higher than a 22 kHz recording.
_EDGE_HERTZ = np.geomspace(35, 10_500, 295)
_EDGE_BINS = np.unique(np.round(_EDGE_HERTZ * FRAME_SAMPLES / ANALYSIS_RATE).astype(int))
HERTZ = (_EDGE_BINS[:-1] + _EDGE_BINS[1:] - 1) / 2 * ANALYSIS_RATE / FRAME_SAMPLES  # each band's middle
REGISTER_FIRST_BANDS = np.searchsorted(HERTZ, (0, 180, 2500))  # of the bass, the middle and the treble


class Spectrograph:
    """Turns a stream of sound at ANALYSIS_RATE into frames of band power."""

    def __init__(self) -> None:
        self._framer = Framer(FRAME_SAMPLES, HOP_SAMPLES)

    def feed(self, block: Samples) -> Samples:
        """Add a block, and return the power of the frames that it completes, by frame and band."""
        frames = self._framer.feed(block) * _WINDOW
        power = power_of(spectra_of(frames)[:, : _EDGE_BINS[-1]])
        # This is no matrix product, since the rounding of one would depend on how many frames come at once.
        return np.add.reduceat(power, _EDGE_BINS[:-1], axis=1)

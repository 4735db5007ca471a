"""Measures the accents of a whole band's sound for as long as it hears one, or else those of one player."""

from collections import deque

import numpy as np

from tempotui.audio import Samples
from tempotui.audio.detection.accent_network import (
    PAST,
    SHAPES,
    AccentNetwork,
    features_of,
    judge,
    no_levels,
    silence,
)
from tempotui.audio.pitch.pitch_spectrum import FRAME, PitchFrames
from tempotui.music.choices.genre import Weights
from tempotui.music.network_weights import unpack
from tempotui.music.notes import ACCENT_SCALE, ACCENTS, EVEN_ODDS, RISE_ROWS, Accents, LoneAccents

# The running chance from which a sound is a band's, and down to which it stays so.
IS_BAND = 0.7
STILL_BAND = 0.15
MEMORY = 4.0  # seconds
RISE_SCALE = 5  # It brings the sum of a register's rises to a whole number that is seldom over 99.


class AccentMeter:
    def __init__(self, weights: Weights) -> None:
        self._hears_band = False
        self._network = unpack(AccentNetwork, SHAPES, weights, "accent")
        self._memory = silence()
        self._levels = no_levels()
        self._chance = 0.5
        self._untold: deque[int] = deque(maxlen=round(MEMORY / FRAME))

    def feed(self, frames: PitchFrames, with_band: bool = False, with_lone: bool = False) -> list[Accents]:
        """Those that the next frames complete. The first go back over the time that it took to be sure.

        Sound that may be `with_band`, our own, never begins to count as a band's: that would follow itself.
        `with_lone` asks for the accents of a lone player too.
        """
        self._levels = np.concatenate((self._levels, frames.levels), axis=-1)
        count, spare = divmod(self._levels.shape[-1] - PAST, ACCENTS)
        if not count:
            return []
        features = features_of(self._levels[..., : PAST + count * ACCENTS])
        self._levels = self._levels[..., count * ACCENTS :]
        (beats, band), self._memory = judge(self._network, features, self._memory)
        strengths = np.rint(EVEN_ODDS + ACCENT_SCALE * beats).clip(0, 99).astype(int).reshape(count, ACCENTS)
        found = []
        for index, chance in enumerate((1 + np.tanh(band[ACCENTS - 1 :: ACCENTS] / 2)) / 2):
            if self._hears_band or not with_band:
                self._chance += (chance - self._chance) * ACCENTS * FRAME / MEMORY
            self._hears_band = self._chance > (STILL_BAND if self._hears_band else IS_BAND)
            self._untold.extend(strengths[index].tolist())
            ends = round(frames.time - (spare + (count - 1 - index) * ACCENTS) * FRAME, 6)
            if self._hears_band:
                found.append(Accents(ends, tuple(self._untold)))
                self._untold.clear()
            elif with_lone:
                rises = _rises(features[:, index * ACCENTS : (index + 1) * ACCENTS])
                found.append(LoneAccents(ends, tuple(strengths[index].tolist()), rises))
        return found


def _rises(features: Samples) -> tuple[int, ...]:
    """The first third of the features are levels, which are left out."""
    rises = features[len(features) // 3 :].reshape(RISE_ROWS, -1, ACCENTS).sum(axis=1)
    return tuple(np.rint(RISE_SCALE * rises.T).clip(0, 99).astype(int).ravel().tolist())

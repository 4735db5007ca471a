"""Measures the accents of a whole band's sound for as long as it hears one, or else those of one player."""

from collections import deque

import numpy as np

from tempotui.audio import Samples, chance_of
from tempotui.audio.detection.accent_network import (
    BANDS,
    PAST_FRAMES,
    SHAPES,
    AccentNetwork,
    features_of,
    judge,
    no_levels,
    silence,
)
from tempotui.audio.pitch.pitch_spectrum import PITCH_FRAME_SECONDS, PitchFrames
from tempotui.music.choices.genre import Weights
from tempotui.music.network_weights import unpack
from tempotui.music.notes import (
    ACCENT_SCALE,
    EVEN_ODDS,
    RISE_ROWS,
    STRENGTHS_PER_ACCENTS,
    Accents,
    LoneAccents,
)

# A sound is a band's from when the running chance of that passes the first, until it falls to the second.
BECOMES_BAND_CHANCE = 0.7
STAYS_BAND_CHANCE = 0.15
BAND_MEMORY_SECONDS = 4.0  # over which that chance is averaged
RISE_SCALE = 5  # It brings the sum of a register's rises to a whole number that is seldom over 99.


class AccentMeter:
    """Runs the accent network, on groups of STRENGTHS_PER_ACCENTS frames."""

    def __init__(self, weights: Weights) -> None:
        self._network = unpack(AccentNetwork, SHAPES, weights, "accent")
        self._memory = silence()
        self._levels = no_levels()  # of the PAST_FRAMES, and then of those that wait to fill a group
        self._band_chance = 0.5
        self._hears_band = False
        self._unreported_strengths: deque[int] = deque(
            maxlen=round(BAND_MEMORY_SECONDS / PITCH_FRAME_SECONDS)
        )

    def feed(
        self, frames: PitchFrames, may_hold_own_band: bool = False, wants_lone_accents: bool = False
    ) -> list[Accents]:
        """Add these frames, and return the accents that are now complete.

        A band's first accents reach back over the time that it took to be sure that it is one. Sound that
        may hold our own band never begins to count as a band's, or ours would follow itself.
        """
        self._levels = np.concatenate((self._levels, frames.levels), axis=-1)
        groups, spare_frames = divmod(self._levels.shape[-1] - PAST_FRAMES, STRENGTHS_PER_ACCENTS)
        if not groups:
            return []
        features = features_of(self._levels[..., : PAST_FRAMES + groups * STRENGTHS_PER_ACCENTS])
        self._levels = self._levels[..., groups * STRENGTHS_PER_ACCENTS :]

        (beat_odds, band_odds), self._memory = judge(self._network, features, self._memory)
        strengths = _to_two_digits(EVEN_ODDS + ACCENT_SCALE * beat_odds)
        ends_of_groups = slice(STRENGTHS_PER_ACCENTS - 1, None, STRENGTHS_PER_ACCENTS)
        band_chances = chance_of(band_odds[ends_of_groups])

        found = []
        for index, band_chance in enumerate(band_chances):
            group = slice(index * STRENGTHS_PER_ACCENTS, (index + 1) * STRENGTHS_PER_ACCENTS)
            later_frames = spare_frames + (groups - 1 - index) * STRENGTHS_PER_ACCENTS
            end = round(frames.time - later_frames * PITCH_FRAME_SECONDS, 6)
            self._follow_band_chance(band_chance, may_hold_own_band)
            self._unreported_strengths.extend(strengths[group])
            if self._hears_band:
                found.append(Accents(end, tuple(self._unreported_strengths)))
                self._unreported_strengths.clear()
            elif wants_lone_accents:
                found.append(LoneAccents(end, strengths[group], _rises(features[:, group])))
        return found

    def _follow_band_chance(self, chance: float, may_hold_own_band: bool) -> None:
        if self._hears_band or not may_hold_own_band:
            self._band_chance += (
                (chance - self._band_chance)
                * STRENGTHS_PER_ACCENTS
                * PITCH_FRAME_SECONDS
                / BAND_MEMORY_SECONDS
            )
        least_chance = STAYS_BAND_CHANCE if self._hears_band else BECOMES_BAND_CHANCE
        self._hears_band = self._band_chance > least_chance


def _rises(features: Samples) -> tuple[int, ...]:
    """Sum one group's rises and new partials by register, in the order of `LoneAccents.rises`."""
    without_levels = features[BANDS:]
    rises = without_levels.reshape(RISE_ROWS, -1, STRENGTHS_PER_ACCENTS).sum(axis=1)
    return _to_two_digits(RISE_SCALE * rises.T)


def _to_two_digits(values: Samples) -> tuple[int, ...]:
    """Round each value to a whole number from 0 to 99."""
    return tuple(np.rint(values).clip(0, 99).astype(int).ravel().tolist())
